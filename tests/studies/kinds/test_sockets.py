import math

import numpy as np
import pytest
from pytest import approx

from osculant.analytic import MATERIALS, contact_modulus, hertz
from osculant.studies import CaseError, load, run

MODULUS = contact_modulus(MATERIALS["steel"], MATERIALS["steel"])


def socket(force, clearance=1e-5, **tables):
    ball, seat = {"radius": 10 - clearance, "material": "steel"}, {"radius": 10, "material": "steel"}
    return {
        "kind": "ball-in-socket",
        "load": force,
        "ball": ball | tables.pop("ball", {}),
        "socket": seat | tables.pop("socket", {}),
    } | tables


def covers(estimate, exact, slack=0.0):
    return abs(estimate.value - exact) <= estimate.error + slack * abs(exact)


@pytest.mark.parametrize(
    ("angle", "force", "centre", "hertzs"), [(10, 0.0072079, 15.840, 0.979), (75, 10.430, 0.49194, 0.246)]
)
def test_like_bodies_have_the_reference_values(angle, force, centre, hertzs):
    force *= MODULUS * 10 * 1e-5
    result = run(socket(force))
    assert covers(result.fem.half_angle, angle, 5e-5) and covers(result.fem.peak_pressure, centre * force / 100, 5e-5)
    assert result.models["hertz"].deviation["peak_pressure"] == approx(hertzs - 1, abs=1e-3)
    assert (result.models["legendre"].verdict, result.models["hertz"].verdict) == ("holds", "fails")


def test_with_no_clearance_the_contact_stops_short_of_the_equator():
    assert covers(run(socket(100, 0)).fem.half_angle, 88.019, 1e-5)


def test_a_hollow_ball_that_is_pressed_into_a_thin_wall_is_lames():
    steel, (inner, outer), tight = MATERIALS["steel"], (0.6, 1.3), 1e-5
    bulk, shear = steel.E / (1 - 2 * steel.nu), 4 * steel.shear_modulus  # three times the one, and four times the other
    ball = (1 / bulk + inner**3 / shear) / (1 - inner**3)
    wall = (outer**3 - 1) / (bulk + shear * outer**3)
    result = run(socket(1e-6, -tight, ball={"bore_radius": 10 * inner}, socket={"outer_radius": 10 * outer}))
    pressure = tight / 10 / (ball + wall)
    assert covers(result.fem.peak_pressure, pressure, 1e-5) and result.fem.half_angle.value == approx(180)
    assert covers(result.fem.bore_shear, 0.75 * pressure / (1 - inner**3), 1e-5)
    assert len(result.models["legendre"].broken_assumptions) == 2


def test_a_sharp_rim_is_unbounded_and_a_rounded_one_is_not():
    cup = {"rim_angle": 40, "outer_radius": 20}
    sharp, rounded = (run(socket(5000, 0.001, socket=cup | more, tolerance=0.005)) for more in ({}, {"rim_radius": 2}))
    assert sharp.fem.peak_pressure.singular and "the rim of the cup" in sharp.warnings[0]
    assert rounded.fem.converged and rounded.fem.peak_angle.value == approx(
        40 - math.degrees(math.asin(2 / 12)), abs=0.3
    )
    table = rounded.pressure
    angles = np.radians(table["angle_deg"])
    assert np.trapezoid(table["fem_MPa"] * np.abs(np.sin(2 * angles)), angles) * math.pi * 50 == approx(5000, rel=0.01)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"ball": {"radius": 20}}, "cannot be pressed into a socket"),
        ({"socket": {"rim_radius": 1}}, "a whole cavity has no rim"),
        ({"socket": {"rim_radius": 3, "rim_angle": 90, "outer_radius": 11}}, "too large for this wall"),
        ({"plane": "strain"}, "must be 'axisymmetric'"),
    ],
)
def test_bad_sockets(tables, message):
    with pytest.raises(CaseError, match=message):
        run(socket(1, **tables))


def test_round_ellipsoids_are_solved_in_the_round_and_reported_as_solids(tmp_path):
    result = run("ellipsoids", overrides={"load": 1e-4}, out=tmp_path, pictures=False)
    exact = hertz.point_contact(load=1e-4, radii1=(10, 10), radii2=(math.inf,) * 2, modulus=MODULUS)
    assert result.case["tolerance"] == 1e-3 and result.fem.half_width is None and len(result.contacts[0].force) == 3
    assert covers(result.fem.peak_pressure, exact.peak_pressure) and covers(result.fem.semi_minor, exact.semi_major)
    across, along, pressure = result.pressure_map.values()
    assert pressure == approx(exact.pressure(np.hypot(across, along)), abs=0.03 * exact.peak_pressure)
    x, depth, z = exact.semi_major * np.array([[0.0, 0.5, -0.3], [0.5, 0.3, 0.8], [0.0, 0.7, -1.1]])
    wanted = exact.stress(x, z, depth, nu=0.3)
    for own in (result, load(tmp_path)):
        field = own.fields["body2"]
        found, at_nodes = field.stress(np.column_stack([x, -depth, z])), field.stress(field.points[5000::997])
        for ours, theirs in (("xx", "xx"), ("yy", "zz"), ("zz", "yy"), ("xz", "xy")):
            assert getattr(found, ours) == approx(getattr(wanted, theirs), abs=0.005 * exact.peak_pressure)
        assert at_nodes.xz == approx(field.nodal_stress.xz[5000::997], abs=1e-6 * exact.peak_pressure)


@pytest.mark.parametrize(
    ("keys", "tolerance"), [({"dimension": 3}, 0.01), ({"friction": 0.1}, 0.01), ({"tolerance": 0.02}, 0.02)]
)
def test_only_the_round_route_takes_the_planes_tolerance(keys, tolerance):
    assert run("ellipsoids", overrides=keys, analytic_only=True).case["tolerance"] == tolerance


def test_a_close_socket_either_way_up_is_the_new_kinds_and_points_to_it():
    ball, seat = {"radii": [9.99, 9.99], "material": "steel"}, {"radii": [-10, -10], "material": "bronze"}
    built = run(socket(5000, 0.01, socket={"material": "bronze"}))
    for first, second in ((ball, seat), (seat, ball)):
        result = run({"kind": "ellipsoids", "load": 5000, "body1": first, "body2": second})
        assert covers(result.fem.peak_pressure, built.fem.peak_pressure.value, 1e-4) and result.fem.approach.value > 0
        assert 'kind = "ball-in-socket"' in result.warnings[0]
