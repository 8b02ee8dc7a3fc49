"""A solid that sticks takes some seconds for each mesh, so only the slow tests go beyond the first."""

import math

import numpy as np
import pytest

from osculant.studies import CaseError, load, run
from osculant.studies.convergence.levels import exact_gauges
from osculant.studies.kinds.case_file import read_case

#: A rigid ball on a flat that is all but incompressible is elastically like it, and costs half as much.
LIKE = {"body1.material": "rigid", "body2.material.nu": 0.49}


def first_mesh(name, keys):
    case = read_case(name, keys)
    station = case.stations()[0]
    gauge = next(exact_gauges(case, station.assemble()))
    return gauge, gauge.levels()[0], station


def covered(level, name, expected):
    return abs(level.values[name] - expected) <= level.unevenness[name]


def test_a_ball_that_is_pushed_and_eased_sticks_as_mindlin_and_deresiewicz_say():
    gauge, level, station = first_mesh("fretting-ball", LIKE | {"tangential_load": [3.6, "-1.2 N"]})
    model = station.models["cattaneo_mindlin"].quantities
    radius = (3 * 20 * 10 * (1 - 0.49**2) / (4 * 210000)) ** (1 / 3) * (1 - 4.8 / 12) ** (1 / 3)
    assert level.values["stick_half_width"] == pytest.approx(radius, rel=0.02)
    for name in ("stick_half_width", "stick_semi_major", "stick_semi_minor", "peak_traction", "friction_work"):
        assert covered(level, name, model[name]), name
    assert level.values["tangential_displacement"] == pytest.approx(model["tangential_displacement"], rel=0.1)
    contact = gauge.solution.contacts[0]
    assert contact.force == pytest.approx([0, -20, -1.2], abs=1e-5)
    assert contact.stuck_area == pytest.approx(math.pi * radius**2, rel=0.04)

    tables = gauge.details(station)
    cut, grid = tables["pressure"], tables["pressure_map"]
    assert np.abs(cut["position_mm"][cut["fem_sticks"] > 0]).max() == pytest.approx(radius, rel=0.04)
    misfit = np.abs(cut["fem_traction_MPa"] - cut["cattaneo_mindlin_traction_MPa"])
    assert np.median(misfit[cut["fem_MPa"] > 0]) < 0.1 * model["peak_traction"]
    slips, size = grid["fem_sticks"] == 0, np.hypot(grid["fem_traction_MPa"], grid["fem_crosswise_MPa"])
    assert size[slips] == pytest.approx(0.3 * grid["fem_MPa"][slips])
    assert np.all(grid["fem_traction_MPa"][slips] <= 0)


@pytest.mark.parametrize(
    ("given", "sliding", "mirrors"), [(None, 1, 1), ("sliding", 1, 1), (-6, -1, 1), (3, 0, 1), (0, 0, 2)]
)
def test_friction_alone_still_means_gross_sliding(given, sliding, mirrors):
    keys = {"load": 20, "friction": 0.3} | ({} if given is None else {"tangential_load": given})
    station = read_case("ellipsoids", keys).stations()[0]
    assembly = station.assemble()
    assert (assembly.contacts[0].sliding, len(assembly.mirrors)) == (sliding, mirrors)
    assert ("cattaneo_mindlin" in station.models) == (not sliding)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"tangential_load": 6.1}, "tangential_load: friction holds only loads under 6 N. Lower"),
        ({"tangential_load": [-6, 1]}, "tangential_load: friction holds only loads under 6 N. Lower"),
        ({"friction": 0}, "tangential_load: nothing holds it without friction"),
        ({"tangential_load": "3 N/mm"}, "tangential_load: .*a force"),
        ({"tangential_load": []}, "tangential_load: .*from 1 to 100 finite loads"),
    ],
)
def test_a_load_that_cannot_be_held_or_read_is_refused(keys, message):
    with pytest.raises(CaseError, match=message):
        read_case("fretting-ball", keys)


def test_the_model_follows_the_direction_of_the_load_and_flags_unlike_materials():
    def model(**keys):
        keys = {"body1.radii": [10, 40], "body2.material": "bronze"} | keys
        return run("fretting-ball", overrides=keys, analytic_only=True).models["cattaneo_mindlin"]

    across, along = model(), model(sliding_angle=90)
    assert along.tangential_displacement > 1.03 * across.tangential_displacement
    assert along.stick_half_width == across.stick_half_width
    assert "elastically alike" in " ".join(along.broken_assumptions)


@pytest.mark.slow
def test_the_shipped_ball_meets_mindlins_stick_radius(tmp_path):
    result = run("fretting-ball", out=tmp_path)
    fem, model = result.fem, result.models["cattaneo_mindlin"]
    assert (fem.converged, model.broken_assumptions) == (True, [])
    assert max(map(abs, model.deviation.values())) < 0.02 and "stick_half_width" in model.deviation
    radius = (3 * 20 * 10 * 2 * 0.91 / (4 * 210000) * (1 - 0.5)) ** (1 / 3)
    assert abs(fem.stick_half_width.value - radius) <= fem.stick_half_width.error < 0.02 * radius
    assert {"stick_zone.png", "traction.png"} < {path.name for path in tmp_path.iterdir()}
    assert load(tmp_path).pressure_map["fem_sticks"] == pytest.approx(result.pressure_map["fem_sticks"])


@pytest.mark.slow
def test_a_torque_on_a_solid_roller_slips_as_in_the_plane():
    """Without Poisson's ratio, a roller as long as its teeth is in the plane's state."""
    material = {"E": 210000, "nu": 0}
    case = {"kind": "roller-in-tooth", "line_load": 100, "friction": 0.3, "tangential_load": 18}
    case["roller"] = {"radius": 5, "length": 2, "material": material}
    case["tooth"] = {"radius": 8, "width": 20, "depth": 10, "material": material}
    plane, (gauge, level, _) = run(case).fem, first_mesh(case, {"dimension": 3})
    assert gauge.solution.contacts[0].force == pytest.approx([36, -200, 0], abs=0.1)
    assert covered(level, "stick_half_width", plane.stick_half_width.value)
    assert covered(level, "peak_traction", plane.peak_traction.value)
    assert covered(level, "friction_work", 2 * plane.friction_work.value)
