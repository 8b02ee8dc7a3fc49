from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from test_axisymmetry import AXIS, tresca
from test_fem import BRONZE, SLIDING_BASE, STEEL, block, stacked

from osculant.analytic import RIGID, Material
from osculant.fem import Body, Contact, Load, Mirror, Problem, Shaft, Support, solve
from osculant.fem.coupling import Surface
from osculant.fem.stresses import free_surface_peak, surface_peak
from osculant.meshes import Arc, Outline, Side, generate, sweep
from osculant.meshes.curves import Placement
from osculant.meshes.reflection import reflect
from osculant.meshes.shapes import round_bodies as shapes

LINER, RADII, FIT = Material(2e4, 0.4), (10, 12, 20), 1e-5


def wall(inner, outer, *names):
    """Half of a ring about (0, 10)."""
    bore = Arc((0, 10 - inner), (1, 0), np.pi * inner, 1 / inner)
    rim = Arc((0, 10 + outer), (1, 0), np.pi * outer, -1 / outer)
    curves = [bore, Arc.line(bore.end, rim.start), rim, Arc.line(rim.end, bore.start)]
    return Outline(list(map(Side, [names[0], "axis", names[1], "axis"], curves)), outer - inner)


def ring(fineness):
    parts = {"ring": wall(*RADII[1:], "bond", "rim"), "liner": wall(*RADII[:2], "contact", "bond")}
    return generate(parts, fineness=fineness)


def lined(mesh, *supports):
    return Body(mesh.part("ring"), STEEL, supports, inserts={"liner": (mesh.part("liner"), LINER)})


def lame(power=1):
    """σr and σθ in each part, from u = A r + B / r**power: a tube in plane strain or, for 2, a hollow ball."""

    def rows(material, r):
        mu, lam = material.shear_modulus, material.E * material.nu / (1 + material.nu) / (1 - 2 * material.nu)
        swell, fall = (1 + power) * lam + 2 * mu, 2 * mu / r ** (1 + power)
        return np.array([[r, r**-power], [swell, -power * fall], [swell, fall]])

    (a, b, c), system = map(float, RADII), np.zeros((4, 4))
    system[0, :2], system[3, 2:] = rows(LINER, a)[0], rows(STEEL, c)[1]
    system[1:3] = np.hstack([rows(LINER, b)[:2], -rows(STEEL, b)[:2]])
    inner, outer = np.linalg.solve(system, [FIT, 0, 0, 0]).reshape(2, 2)
    return {"liner": lambda r: rows(LINER, r)[1:] @ inner, "ring": lambda r: rows(STEEL, r)[1:] @ outer}


def pressed(mesh, pin, mirrors, *supports, **options):
    bodies = {"ring": lined(mesh, *supports), "pin": Body(pin, RIGID, [Support("contact", [0] * pin.points.shape[1])])}
    return solve(
        Problem(
            bodies,
            [Contact(("pin", "contact"), ("ring", "contact"), origin=options.pop("origin", None))],
            mirrors,
            **options,
        )
    )


def pin():
    return generate(shapes.pin(10 + FIT, 0).placed(Placement(np.eye(2), target=(0, -FIT))), fineness=0.5)


@pytest.mark.parametrize("model", ["half", "whole", "ball"])
def test_a_ring_of_two_materials_has_lames_stresses(model):
    mesh, plug, exact = ring(0.12), pin(), lame(1 + (model == "ball"))
    if model == "whole":
        mesh, plug = (reflect(own, "axis", Placement.reflection(0)) for own in (mesh, plug))
    solution = pressed(mesh, plug, [AXIS] * (model != "whole"), axisymmetric=model == "ball")
    assert solution.contacts[0].pressure([[6, 2], [-10, 10]]) == pytest.approx(-exact["liner"](10)[0], rel=5e-4)
    for name, field in [(name, solution.fields[name]) for name in exact]:
        assert field.modelled == len(mesh.part(name).nodes)
        for side in (1, -1):
            stress = field.stress([12 * side, 10])
            assert [stress.xx, stress.yy] == pytest.approx(exact[name](12), abs=-3e-3 * exact["liner"](10)[0])
        # The hoop stress jumps at the interface, and each part's fit keeps to its own side.
        bond = Surface.of(mesh.boundary("bond").within(mesh.part(name).nodes))
        assert surface_peak(field, tresca, bond).value == pytest.approx(np.ptp(exact[name](12)) / 2, rel=2e-3)
    rim = mesh.boundary("rim").within(mesh.part("ring").nodes)
    assert free_surface_peak(solution.fields["ring"], tresca, rim)[0] == pytest.approx(
        exact["ring"](20)[1] / 2, rel=5e-4
    )


def test_a_swept_ring_of_two_materials_has_lames_pressure():
    mesh, plug = (sweep(own, np.array([0, 2, 4.0])) for own in (ring(0.5), pin()))
    solution = pressed(mesh, plug, [AXIS, Mirror("start", 2)], Support("end", (None, None, 0)), origin=(10, 10, 0))
    assert solution.contacts[0].pressure([-10, 10, -1]) == pytest.approx(-lame()["liner"](10)[0], rel=2e-3)
    assert solution.fields["ring"].stress([-16, 10, -3]).yy == pytest.approx(lame()["ring"](16)[1], rel=0.02)
    rim = mesh.boundary("rim").within(mesh.part("ring").nodes)
    assert free_surface_peak(solution.fields["ring"], tresca, rim)[0] == pytest.approx(
        lame()["ring"](20)[1] / 2, rel=0.01
    )


def test_parts_share_their_nodes_and_those_lie_on_the_exact_curve():
    mesh = ring(0.4)
    shared = np.intersect1d(mesh.part("ring").nodes, mesh.part("liner").nodes)
    assert np.array_equal(shared, mesh.boundary("bond").nodes)
    assert np.linalg.norm(mesh.points[shared] - [0, 10], axis=1) == pytest.approx(12, rel=1e-14)
    assert len(np.unique(mesh.points.round(9), axis=0)) == len(mesh.points)
    with pytest.raises(ValueError, match="no part 'coat'"):
        mesh.part("coat")
    with pytest.raises(ValueError, match="no single stretch"):
        mesh.boundary("rim").within(mesh.part("liner").nodes)


def rectangle(low, high, names=("bottom", "right", "top", "left"), scale=np.inf):
    corners = pairwise([low, (high[0], low[1]), high, (low[0], high[1]), low])
    return Outline([Side(name, Arc.line(*ends)) for name, ends in zip(names, corners, strict=True)], scale)


def coated(depth):
    coat = rectangle((0, -depth), (1000, 0), ("bond", "right", "top", "left"), 2 * depth)
    core = rectangle((0, -500), (1000, -depth), ("bottom", "right", "bond", "left"))
    return generate({"ring": core, "liner": coat}, fineness=0.5)


def test_a_thin_coat_grades_the_part_beneath_it():
    mesh = coated(5)
    corners = mesh.points[mesh.cells[:, :3]]
    sides = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2)
    assert (sides.max(axis=1) / sides.min(axis=1)).max() < 3
    assert mesh.regions["ring"].sum() < 4 * mesh.regions["liner"].sum()
    assert mesh.boundary("left").exact and mesh.boundary("right").curve.length == pytest.approx(500)


def test_the_material_behind_the_surface_decides_which_body_yields():
    """Bronze is softer than the steel core, and stiffer than its coat."""
    mesh = coated(50)
    solution = solve(stacked(lined(mesh, *SLIDING_BASE), Body(block(0, 290), BRONZE, loads=[Load("top", (0, -7000))])))
    assert (
        solution.contacts[0].elements
        == len(mesh.boundary("top").facets)
        != len(block(0, 290).boundary("bottom").facets)
    )


def test_a_shafts_torque_is_fed_into_every_part():
    mesh, lid = coated(200), Body(block(1, 500), RIGID, [Support("top", (0, 0))])
    whole = Body(mesh, STEEL, [Support("bottom", (0, 0))], shaft=Shaft(1e6))
    split = replace(whole, mesh=mesh.part("ring"), inserts={"liner": (mesh.part("liner"), STEEL)})
    one, other = (solve(stacked(body, lid)).fields["lower"].displacement_at([300, -250]) for body in (whole, split))
    assert other == pytest.approx(one, rel=1e-9)


@pytest.mark.parametrize(
    ("second", "message"),
    [
        (rectangle((0, 1), (0.6, 2), "efgh"), "share only a stretch"),
        (rectangle((0, 2), (1, 3), "efgh"), "not all bonded"),
        (rectangle((0, 0), (1, 1), "efgh"), "overlap"),
        (rectangle((0, 1), (1, 2), "afgh"), "names both"),
    ],
)
def test_parts_that_do_not_meet_in_whole_sides_are_refused(second, message):
    with pytest.raises(ValueError, match=message):
        generate({"first": rectangle((0, 0), (1, 1), "abcd"), "second": second}, fineness=0.5)
