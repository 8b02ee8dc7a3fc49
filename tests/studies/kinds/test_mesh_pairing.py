"""Which faces of a user's mesh are paired, and what shape they are taken to have."""

import mapped_decks as decks
import numpy as np
import pytest
from gmsh_models import case
from mapped_decks import box, plane_of, ring, said

from osculant.studies import CaseError, run

SOFT, STIFF = {"E": 1e5, "nu": 0}, {"E": 2e5, "nu": 0}
KINDS = ["CPE4", "CAX8", "C3D8"]


def slab(kind, x, y, across=2, up=2):
    solid = kind.startswith("C3D")
    return box((x[0], y[0], 0)[: 2 + solid], (x[1], y[1], 1)[: 2 + solid], *(across, up, 1)[: 2 + solid])


def sets(keyword, **members):
    return "\n".join(f"*{keyword}, {keyword}={name}\n{own}" for name, own in members.items()) + "\n"


def pads(path, kind, more=""):
    """Two columns, each a block on a pad, are shortened by 0.003."""
    blocks = {
        f"{name}{n}": slab(kind, (2 * n, 2 * n + 1), y, across)
        for n in (1, 2)
        for name, y, across in (("pad", (0, 1), 2), ("block", (1, 2), 3))
    }
    sides = {"floor": "pad{}-bottom", "tops": "pad{}-top", "feet": "block{}-bottom", "ram": "block{}-top"}
    more = sets("NSET", **{name: f"{side.format(1)}, {side.format(2)}" for name, side in sides.items()}) + more
    held = {"floor": {"y": 0}, "ram": {"y": -0.003}}
    return case(decks.write(path, kind, blocks, more), {}, [["feet", "tops"]], held, plane=plane_of(kind))


def bodies(**materials):
    return {"body": [{"region": name, "material": material} for name, material in materials.items()]}


@pytest.mark.parametrize("kind", KINDS)
def test_regions_by_material_keep_every_piece_in_contact(tmp_path, kind):
    keys = pads(tmp_path / "pads.inp", kind, sets("ELSET", stiff="pad1, block1, block2", soft="pad2"))
    result = run(keys | bodies(stiff=STIFF, soft=SOFT))
    areas = np.pi * np.array([5, 9]) if kind == "CAX8" else np.ones(2)
    assert result.fem.peak_pressure.value == pytest.approx(300)
    assert result.contacts[0].force[1] == pytest.approx(-areas @ [300, 200])
    assert result.warnings == []


@pytest.mark.parametrize("kind", KINDS)
def test_a_stack_in_one_region_is_not_paired_through_its_middle_sheet(tmp_path, kind):
    levels = {"a": (0, 1), "b": (1, 1.05), "c": (1.05, 2)}
    more = sets("NSET", tops="a-top, b-top", feet="b-bottom, c-bottom") + sets("ELSET", all="a, b, c")
    path = decks.write(tmp_path / "stack.inp", kind, {n: slab(kind, (1, 2), y) for n, y in levels.items()}, more)
    keys = case(path, {"all": SOFT}, [["tops", "feet"]], {"a-bottom": {"y": 0}}, {"c-top": 7}, plane=plane_of(kind))
    result = run(keys)
    pressures = result.pressure["fem_MPa"]
    assert pressures[pressures > 0] == pytest.approx(7)
    assert result.bodies[0].max_displacement == pytest.approx(7 * 2 / 1e5)


def test_a_piece_that_takes_no_part_is_reported(tmp_path):
    keys = pads(tmp_path / "pads.inp", "CPE4", sets("NSET", wrong="block1-bottom, block2-left"))
    keys |= bodies(pad1=SOFT, pad2=SOFT, block1=SOFT, block2=SOFT)
    result = run(keys, overrides={"contact.0.between.0": "wrong"}, analytic_only=True)
    assert said(result, "a piece of 'wrong' at (4, 1.75) takes no part") and said(result, "a piece of 'tops' at (4.")
    result = run(keys | bodies(pad1=SOFT, block1=SOFT), analytic_only=True)
    assert said(result, "4 nodes of 'feet'") and said(result, "3 nodes of 'floor'")


def test_a_piece_that_nothing_holds_is_reported(tmp_path):
    keys = pads(tmp_path / "pads.inp", "CPE4", sets("ELSET", upper="block1, block2")) | bodies(pad1=SOFT, upper=SOFT)
    overrides = {"contact.0.between.0": "block1-bottom", "support.1.boundary": "block1-top"}
    assert said(run(keys, overrides=overrides), "Loose: a piece of upper at (4, 1)")


def test_the_pieces_of_a_rigid_region_move_as_one(tmp_path):
    keys = pads(tmp_path / "pads.inp", "CPE4", sets("ELSET", upper="block1, block2", lower="pad1, pad2"))
    keys |= bodies(upper="rigid", lower=SOFT)
    result = run(keys, overrides={"support.1.boundary": "block1-top", "support.1.displacement.x": 0})
    assert said(result, "move as one")
    keys["support"][1:] = [{"boundary": f"block{n}-top", "displacement": {"y": -n / 1000}} for n in (1, 2)]
    with pytest.raises(CaseError, match="ask it to deform"):
        run(keys)


def test_a_collapsed_side_in_a_contact_is_refused(tmp_path):
    wedge = (lambda u, v: np.array([0.5 + (u - 0.5) * v, 1 + v]), (1, 1))
    path = decks.write(tmp_path / "tip.inp", "CPE4", {"a": box((0, 0), (1, 1), 2, 1), "b": wedge})
    with pytest.raises(CaseError, match=r"collapsed side at \(0.5, 1\)"):
        run(case(path, {"a": SOFT, "b": SOFT}, [["a", "b"]], plane="strain"))


def test_a_region_in_a_contact_stays_bonded_to_its_neighbour(tmp_path):
    blocks = {"a": box((0, 0), (1, 2), 1, 2), "c": box((0, 2), (1, 3), 2, 1)}
    path = decks.write(tmp_path / "layers.inp", "CPE4", blocks, sets("ELSET", core="1", coat="2"))
    materials = {"core": SOFT, "coat": STIFF, "c": SOFT}
    result = run(case(path, materials, [["coat", "c"]], {"a-bottom": {"y": 0}}, {"c-top": 4}, plane="strain"))
    assert said(result, "Bonded") and result.pressure["fem_MPa"] == pytest.approx(4)


def press_fit(path, kind, names, *, wall=10, counts=(9, 14), **options):
    """Quarters of two rings of the same wall, with 0.005 of interference at a radius of 20, and Lamé's pressure."""
    solid = kind.startswith("C3D")
    blocks = {
        "a": ring(20 - wall, 20.005, *(3, counts[0], 1)[: 2 + solid], length=3),
        "b": ring(20, 20 + wall, *(3, counts[1], 1)[: 2 + solid], length=3),
    }
    held = {f"{name}-{side}": {axis: 0} for name in "ab" for side, axis in (("bottom", "y"), ("top", "x"))}
    path = decks.write(path, kind, blocks, **options)
    ratios = [(20**2 + other**2) / abs(20**2 - other**2) for other in (20 - wall, 20 + wall)]
    keys = case(path, {"a": STIFF, "b": STIFF}, [names], held, plane=plane_of(kind))
    return keys, 2e5 * 0.005 / 20 / sum(ratios)


@pytest.mark.parametrize("kind", ["CPS6", "CPS8", "C3D10", "C3D20"])
def test_mid_side_nodes_on_the_chords_of_a_press_fit(tmp_path, kind):
    """The chords sag by 0.019 and 0.007, which is more than the interference."""
    keys, lame = press_fit(tmp_path / "fit.inp", kind, ["a-right", "b-left"], counts=(18, 29), straight=True)
    result = run(keys)
    assert result.pressure["fem_MPa"] == pytest.approx(lame, rel=0.03)
    assert said(result, "straight sides stand for a curve")


def test_mid_side_nodes_on_the_chords_of_a_ball_in_a_shell(tmp_path):
    def shell(inner, outer, count):
        return ring(inner, outer, 4, count)

    path = decks.write(tmp_path / "s.inp", "CAX8", {"a": shell(10, 20.005, 18), "b": shell(20, 30, 29)}, straight=True)
    held = {"a-bottom": {"y": 0}, "b-bottom": {"y": 0}}
    result = run(case(path, {"a": STIFF, "b": STIFF}, [["a-right", "b-left"]], held, plane="axisymmetric"))
    ratios = [(20**3 + other**3 / 2) / abs(20**3 - other**3) for other in (10, 30)]
    assert result.pressure["fem_MPa"] == pytest.approx(2e5 * 0.005 / 20 / sum(ratios), rel=0.02)


def test_mid_side_nodes_on_the_curve_are_left_alone(tmp_path):
    keys, lame = press_fit(tmp_path / "fit.inp", "CPS8", ["a-right", "b-left"])
    result = run(keys)
    assert result.pressure["fem_MPa"] == pytest.approx(lame, rel=0.01) and result.warnings == []


def test_chords_that_follow_no_quadric_are_reported(tmp_path):
    def lobed(inner, outer, count):
        place, counts = ring(inner, outer, 3, count)
        return lambda u, v: place(u, v) * (1 + 0.02 * np.cos(4 * np.pi * v)), counts

    keys, _ = press_fit(tmp_path / "fit.inp", "CPS8", ["a-right", "b-left"])
    decks.write(keys["file"], "CPS8", {"a": lobed(10, 20.005, 18), "b": lobed(20, 30, 29)}, straight=True)
    assert said(run(keys), "flat sides stand for a curve")


@pytest.mark.parametrize("kind", ["CPS4", "CPS8", "C3D20"])
def test_the_far_faces_of_two_thin_rings_are_refused(tmp_path, kind):
    keys, _ = press_fit(tmp_path / "fit.inp", kind, ["a-left", "b-right"], wall=0.3)
    with pytest.raises(CaseError, match=r"do not face each other\. They lie back to back"):
        run(keys)


@pytest.mark.parametrize("hub", [(0, 1), (0.2, 0.8), (0.5, 1.5), (-1, 2)])
def test_whole_regions_that_overlap_are_parted_the_short_way(tmp_path, hub):
    blocks = {"a": box((0, 0), (50.03, 1), 9, 5), "b": box((50, hub[0]), (100, hub[1]), 12, 3)}
    held = {"a-bottom": {"y": 0}, "b-bottom": {"y": 0}}
    keys = case(decks.write(tmp_path / "fit.inp", "CAX8", blocks), {"a": STIFF, "b": STIFF}, [["a", "b"]], held)
    keys["plane"] = "axisymmetric"
    whole, named = run(keys), run(keys, overrides={"contact.0.between": ["a-right", "b-left"]})
    assert whole.pressure["fem_MPa"] == pytest.approx(named.pressure["fem_MPa"])
    if hub == (0, 1):
        assert whole.pressure["fem_MPa"] == pytest.approx(2e5 * 0.03 / 50 * 3 / 8, rel=0.005)


@pytest.mark.parametrize("kind", ["CPE3", "C3D8", "C3D10"])
def test_whole_blocks_that_overlap_are_parted_the_short_way(tmp_path, kind):
    blocks = {"a": slab(kind, (0, 10.01), (0, 1)), "b": slab(kind, (10, 20), (0, 1), 3, 3)}
    held = {"a-left": {"x": 0}, "b-right": {"x": 0}}
    path = decks.write(tmp_path / "bars.inp", kind, blocks)
    result = run(case(path, {"a": SOFT, "b": SOFT}, [["a", "b"]], held, plane=plane_of(kind)))
    assert result.pressure["fem_MPa"] == pytest.approx(1e5 * 0.01 / 20.01)


def test_a_leaf_is_still_bent_by_an_overlap_deeper_than_itself(tmp_path):
    roller = (lambda u, v: np.array([19 + u, -0.2 + (1 - u) ** 2 / 4 * (1 - v) + 2 * v]), (8, 2))
    path = decks.write(tmp_path / "leaf.inp", "CPS8", {"leaf": box((0, -0.1), (20, 0), 80, 1), "roller": roller})
    held = {"leaf-left": {"x": 0, "y": 0}, "roller": {"x": 0, "y": 0}}
    result = run(case(path, {"leaf": SOFT, "roller": "rigid"}, [["leaf-top", "roller-bottom"]], held, plane="stress"))
    assert result.contacts[0].force[1] == pytest.approx(1e5 * 0.1**3 / 4 * 0.2 / 20**3, rel=0.03)


@pytest.mark.parametrize("kind", KINDS)
def test_a_contact_cannot_close_through_a_third_body(tmp_path, kind):
    levels = {"a": (0, 1), "shim": (1, 1.1), "c": (1.1, 2)}
    path = decks.write(tmp_path / "shim.inp", kind, {name: slab(kind, (1, 2), y) for name, y in levels.items()})
    held = {"a-bottom": {"y": 0}, "shim-left": {"y": 0}}
    keys = case(path, dict.fromkeys(levels, SOFT), [["a-top", "c-bottom"]], held, {"c-top": 5}, plane=plane_of(kind))
    with pytest.raises(CaseError, match="only through 'shim'"):
        run(keys)


@pytest.mark.parametrize("kind", KINDS)
def test_faces_that_look_the_same_way_are_refused(tmp_path, kind):
    keys = pads(tmp_path / "pads.inp", kind) | bodies(pad1=SOFT, block1=SOFT)
    with pytest.raises(CaseError, match="do not face each other anywhere"):
        run(keys, overrides={"contact.0.between": ["pad1-top", "block1-top"]})
