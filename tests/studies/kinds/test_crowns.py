import math

import numpy as np
import pytest
from pytest import approx

from osculant.meshes.shapes.solids import flat_crown
from osculant.studies import CaseError, run

QUICK = {"tooth.material": "rigid", "tolerance": 0.02}


def test_a_flat_crown_is_its_two_arcs():
    flat, radius, corner, length = 6, 400, 0.8, 20
    drop, z = flat_crown(flat, radius, corner, length), np.linspace(0, 10, 100_001)
    slopes = np.gradient(drop(z), z)
    bends = np.gradient(slopes, z) / (1 + slopes**2) ** 1.5
    assert np.interp([1, 5, 9, 9.25], z, bends) == approx([0, 1 / radius, 1 / radius, 1 / corner], rel=1e-4, abs=1e-9)
    assert np.abs(np.diff(slopes)).max() < 2e-4 and drop(-z) == approx(drop(z))
    # The corner's circle would turn upright just at the end.
    assert 9.25 + corner * (1 - math.sin(math.atan(np.interp(9.25, z, slopes)))) == approx(10, abs=1e-6)


def test_a_traced_crown_gives_the_answer_of_the_circle_that_it_follows(tmp_path):
    circle = run("crowned-roller", overrides=QUICK | {"roller.crown": "circular", "roller.crown_drop": 0.02})
    half = circle.case["roller"]["length"] / 2
    z = np.linspace(0, half, 201)
    drops = 20 * (z / half) ** 2 + 0.005 * np.random.default_rng(1).standard_normal(len(z))
    np.savetxt(
        tmp_path / "trace.csv",
        np.column_stack([z, drops + 7]),
        delimiter=";",
        header="z [mm];drop [µm]",
        comments="",
        encoding="utf-8",
    )
    case = circle.case | {
        "roller": circle.case["roller"] | {"crown": {"file": tmp_path / "trace.csv"}, "crown_drop": None}
    }
    traced = run(case)
    for name in ("peak_pressure", "half_length"):
        one, other = getattr(traced.fem, name), getattr(circle.fem, name)
        assert abs(one.value - other.value) <= one.error + other.error
    assert "smoothed" in traced.warnings[0] and traced.rating["crown_drop"] == approx(0.02, rel=1e-3)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"roller.crown": {"flat": 500, "radius": 900}}, "longer than the body"),
        ({"roller.crown": {"flat": 2}}, "give this, corner_radius or both"),
        ({"roller.crown": {"radius": 900, "corner": 1}}, "unknown key"),
        ({"roller.crown": {"radius": 900}, "roller.crown_drop": 0.01}, "own table decides"),
        ({"roller.crown": {"x": [0, 10, 20, 30, 40], "height": [0, 0, 0, 0, 0.01]}}, "Measure z from the middle"),
        ({"roller.crown": "barrel"}, "must be one of 'straight'"),
    ],
)
def test_bad_crowns(keys, message):
    with pytest.raises(CaseError, match=message):
        run("crowned-roller", overrides={"roller.crown_drop": None} | keys, analytic_only=True)


def test_a_crown_with_a_flat_makes_no_ellipse():
    keys = {"roller.crown": {"flat": 8, "radius": 900}, "roller.crown_drop": None}
    assert run("crowned-roller", overrides=keys, analytic_only=True).models["hertz"].half_length is None
