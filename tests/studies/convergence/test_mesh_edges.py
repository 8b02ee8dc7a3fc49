"""Edges, walls and sets of a user's mesh, on small decks of mapped quadrilaterals."""

import numpy as np
import pytest

from osculant.studies import CaseError, run, sweep

BASE = (lambda u, v: (8 * u - 4, v - 1), 32, 4)


def deck(path, punch, base=BASE, more=""):
    """Each block maps the unit square, and has the sets of nodes "punch-bottom" and so on."""
    nodes, lines, count = [], [], 0
    for name, (place, across, up) in {"punch": punch, "base": base}.items():
        own = len(nodes) + 1 + np.arange((up + 1) * (across + 1)).reshape(up + 1, -1)
        nodes += [place(i / across, j / up) for j in range(up + 1) for i in range(across + 1)]
        cells = np.stack([own[:-1, :-1], own[:-1, 1:], own[1:, 1:], own[1:, :-1]], axis=-1).reshape(-1, 4)
        lines += [f"*ELEMENT,TYPE=CPE4,ELSET={name}"]
        lines += [",".join(map(str, [count := count + 1, *cell])) for cell in cells]
        sets = {"": own.ravel(), "-bottom": own[0], "-top": own[-1], "-sides": own[:, [0, -1]].ravel()}
        lines += [f"*NSET,NSET={name}{side}\n" + "\n".join(map(str, chosen)) for side, chosen in sets.items()]
    path.write_text("\n".join(["*NODE", *(f"{n + 1},{x!r},{y!r}" for n, (x, y) in enumerate(nodes)), *lines, more, ""]))
    return {
        "kind": "mesh",
        "file": str(path),
        "plane": "strain",
        "body": [{"region": name, "material": "steel"} for name in ("punch", "base")],
        "support": [{"boundary": "base-bottom", "displacement": {"x": 0, "y": 0}}],
        "load": [{"boundary": "punch-top", "force": [0, -100]}],
        "contact": [{"between": ["punch-bottom", "base-top"]}],
    }


def flared(slope):
    return lambda u, v: ((2 * u - 1) * (1 + slope * v), v), 12, 6


@pytest.mark.parametrize("face", ["punch-bottom", "punch"])
@pytest.mark.parametrize(
    ("slope", "base", "singular"),
    [
        (1, "steel", True),
        (0.3, "steel", True),
        (0, "steel", True),
        (1, "rigid", True),
        (0.3, "rigid", True),
        (0, "rigid", False),
    ],
)
def test_a_chamfer_is_singular_and_only_a_square_edge_on_a_rigid_base_is_not(tmp_path, face, slope, base, singular):
    keys = deck(tmp_path / "punch.inp", flared(slope))
    result = run(keys, overrides={"body.1.material": base, "contact.0.between.0": face})
    assert (result.fem.peak_pressure.singular, result.fem.converged) == (singular, False if singular else None)
    assert "sharp edge" in result.warnings[-1] if singular else result.fem.peak_pressure.value == pytest.approx(50)
    assert "Name more" not in str(result.warnings)


def test_two_walls_are_no_planes_of_symmetry(tmp_path):
    punch = (lambda u, v: (10 * u - 5, (10 * u - 5) ** 2 / 1000 * (1 - v) + 2 * v), 80, 12)
    keys = deck(tmp_path / "walls.inp", punch, (lambda u, v: (10 * u - 5, 2 * v - 2), 60, 12))
    keys["support"] += [{"boundary": f"{name}-sides", "displacement": {"x": 0}} for name in ("punch", "base")]
    result = run(keys)
    assert result.fem.centre_pressure.value == pytest.approx(result.fem.peak_pressure.value)
    # The pressure is nearly an ellipse, which carries the load.
    assert np.pi / 2 * result.fem.half_width.value * result.fem.peak_pressure.value == pytest.approx(100, rel=0.08)
    assert "digits" not in str(result.warnings)


@pytest.mark.parametrize(
    ("more", "overrides", "cause"),
    [
        ("*ELEMENT,TYPE=CINPE4,ELSET=base\n999,1,2,3,4", {}, "CINPE4 are not supported"),
        ("", {"load.0.boundary": "punch"}, "is a region"),
        ("", {"probe": [{"region": "none", "at": [0, 0]}]}, "no body 'none'"),
        ("", {"tolerance": "inf"}, "a fraction"),
    ],
)
def test_checking_a_file_finds_what_a_solve_would_get_wrong(tmp_path, more, overrides, cause):
    with pytest.raises(CaseError, match=cause):
        run(deck(tmp_path / "punch.inp", flared(0), more=more), overrides=overrides, analytic_only=True)


def test_a_spring_that_is_left_out_is_reported(tmp_path):
    keys = deck(tmp_path / "punch.inp", flared(0), more="*ELEMENT,TYPE=SPRINGA,ELSET=spring\n999,1,2")
    assert run(keys, analytic_only=True).warnings == ["Left out: 1 elements of the mesh are in no [[body]]."]


def test_a_sweep_finds_meshes_beside_its_case(tmp_path):
    deck(tmp_path / "punch.inp", flared(0))
    (tmp_path / "case.toml").write_text(
        'kind = "mesh"\nfile = "none.inp"\nplane = "strain"\ncontact = [{ between = ["punch", "base"] }]\n'
        'body = [{ region = "punch", material = "steel" }, { region = "base", material = "steel" }]'
    )
    done = sweep(tmp_path / "case.toml", {"file": ["punch.inp"]}, out=tmp_path / "out", analytic_only=True, jobs=1)
    assert [(row["file"], row["status"]) for row in done.rows()] == [("punch.inp", "ok")]
