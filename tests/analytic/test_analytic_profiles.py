"""The figures with a = R = E* = 1 come from transform and series solutions that were computed apart from this code."""

import math

import numpy as np
import pytest
from pytest import approx

from osculant.analytic import (
    RIGID,
    Material,
    OutsideModelError,
    ciavarella,
    contact_modulus,
    half_space,
    hertz,
    legendre,
    shtaerman,
    sneddon,
    westergaard,
)

SLOPE = math.degrees(math.atan(0.5))
STEEL = Material(210_000, 0.3)
#: The load, the centre pressure, the peak and its place.
FIGURES = {
    ("flat", False): (0.307092, 0.123733, 0.205891, 0.63689),
    ("flat", True): (0.558933, 0.137229, 0.228796, 0.65125),
    ("wedge", False): (0.478306, 0.376267, 0.376267, 0),
    ("wedge", True): (0.774400, 0.499391, 0.499391, 0),
}


def flat(x):
    return np.maximum(np.abs(x) - 0.5, 0) ** 2 / 2


def wedge(x):
    return x**2 / 2 - flat(x)


def any_profile(gap, load, disc, **more):
    if disc:
        return half_space.axisymmetric(gap=gap, load=load, modulus=1, **more)
    return half_space.plane(gap=gap, line_load=load, modulus=1, **more)


def closed_form(shape, load, disc):
    solve = {
        ("flat", False): ciavarella.rounded_flat,
        ("flat", True): ciavarella.rounded_flat_disc,
        ("wedge", False): ciavarella.rounded_wedge,
        ("wedge", True): ciavarella.rounded_cone,
    }[shape, disc]
    keys = {"half_width": 0.5} if shape == "flat" else {"slope": SLOPE}
    return solve(**keys, **{"load" if disc else "line_load": load}, radius=1, modulus=1)


@pytest.mark.parametrize(("shape", "disc"), FIGURES)
def test_rounded_flats_and_wedges_by_each_method(shape, disc):
    load, centre, peak, place = FIGURES[shape, disc]
    gap = {"flat": flat, "wedge": wedge}[shape]
    methods = [(closed_form(shape, load, disc), 5e-6), (any_profile(gap, load, disc), 5e-5)]
    if disc:
        methods += [(sneddon.punch(gap=gap, load=load, modulus=1, joints=[0.5]), 2e-5)]
        assert [contact.approach for contact, _ in methods] == approx([methods[0][0].approach] * 3, rel=1e-4)
    for contact, within in methods:
        assert (contact.centre_pressure, contact.peak_pressure) == approx((centre, peak), rel=within)
        assert contact.half_width == approx(1, rel=10 * within)
        assert abs(contact.peak_position) == approx(place, abs=0.01)


def test_the_rounded_flats_pressure_is_the_published_formula():
    u, v = math.asin(0.5), np.linspace(0.01, 1.5, 9)
    logs = np.log(np.abs(np.sin(v + u) / np.sin(v - u))), np.log(np.abs(np.tan((v + u) / 2) * np.tan((v - u) / 2)))
    exact = ((np.pi - 2 * u) * np.cos(v) + np.sin(v) * logs[0] + math.sin(u) * logs[1]) / (2 * np.pi)
    load = (np.pi / 2 - u - math.sin(u) * math.cos(u)) / 2
    assert closed_form("flat", load, False).pressure(np.sin(v)) == approx(exact, rel=1e-6)


@pytest.mark.parametrize("disc", [False, True])
@pytest.mark.parametrize("exponent", [1.5, 2, 3.3, 8])
def test_a_power_law_of_any_exponent(exponent, disc):
    exact = shtaerman.power_law(load=2e-3, coefficient=0.7, exponent=exponent, modulus=1, axisymmetric=disc)
    found = any_profile(lambda x: 0.7 * np.abs(x) ** exponent, 2e-3, disc)
    x = np.linspace(0.1, 0.9, 5) * exact.half_width
    assert found.half_width == approx(exact.half_width, rel=5e-4)
    assert found.pressure(x) == approx(exact.pressure(x), rel=3e-4)
    assert found.peak_pressure == approx(exact.peak_pressure, rel=5e-3 if exponent < 2 else 1e-4)


def test_sneddons_quartic():
    by_sneddon = sneddon.punch(gap=lambda r: r**4, load=64 / 15, modulus=1)
    by_shtaerman = shtaerman.power_law(load=64 / 15, coefficient=1, exponent=4, modulus=1, axisymmetric=True)
    for contact in (by_sneddon, by_shtaerman):
        assert (contact.half_width, contact.approach) == approx((1, 8 / 3), rel=1e-6)
    assert by_sneddon.peak_pressure == approx(by_shtaerman.peak_pressure, rel=1e-6)


def test_a_sharp_tip_is_the_limit_of_a_rounded_one():
    keys, x = {"slope": 2, "modulus": 1e5}, np.array([0.003, 0.02])
    pairs = [
        (sneddon.cone(load=10, **keys), ciavarella.rounded_cone(load=10, radius=1e-4, **keys)),
        (sneddon.wedge(line_load=100, **keys), ciavarella.rounded_wedge(line_load=100, radius=1e-4, **keys)),
    ]
    for sharp, rounded in pairs:
        assert sharp.peak_pressure == math.inf
        assert sharp.pressure(x) == approx(rounded.pressure(x), rel=1e-5)


def test_two_patches_have_their_closed_form():
    """Under the gap (x² − 1)², the pressure is 2|x| sqrt((x² − b²)(a² − x²)), with a² and b² = 1 ± sqrt(Q/π)."""
    found, spread = any_profile(lambda x: (x**2 - 1) ** 2, 0.2, False), math.sqrt(0.2 / math.pi)
    b, a = np.sqrt([1 - spread, 1 + spread])
    x = np.linspace(b, a, 7)[1:-1]
    assert np.ravel(found.patches) == approx([-a, -b, b, a], rel=1e-4)
    assert found.pressure(-x) == approx(2 * x * np.sqrt((x**2 - b**2) * (a**2 - x**2)), rel=3e-4)


def test_a_narrow_ring_is_a_line_contact_and_no_disc():
    gap, load = lambda r: (r - 1) ** 2 / 2, 2 * math.pi * 1e-5
    line, ring = hertz.line_contact(line_load=1e-5, reduced_radius=1, modulus=1), any_profile(gap, load, True)
    assert np.ravel(ring.patches) == approx([1 - line.half_width, 1 + line.half_width], abs=0.01 * line.half_width)
    assert ring.peak_pressure == approx(line.peak_pressure, rel=1e-3)
    with pytest.raises(OutsideModelError, match="pull"):
        sneddon.punch(gap=gap, load=load, modulus=1)


def test_a_far_hill_is_found_from_the_samples():
    def gap(x):
        return np.minimum(x**2, 1e-4 + 50 * (x - 7.3) ** 2)

    assert len(any_profile(gap, 1e-3, False, samples=np.linspace(-9, 9, 20_001)).patches) == 2


@pytest.mark.parametrize(
    ("gap", "more"), [(lambda x: 0 * x, {}), (lambda x: -(x**2), {}), (flat, {"limits": (-0.6, 1)})]
)
def test_a_contact_without_an_edge_has_no_answer(gap, more):
    with pytest.raises(OutsideModelError):
        any_profile(gap, 0.3, False, **more)


def test_westergaard_runs_from_hertz_to_full_contact():
    closing, x = math.pi * 1e-3 / 2, np.linspace(-1, 1, 200_001)
    means = closing * np.array([1e-4, 0.5, 1, 3])
    waves = westergaard.wave(mean_pressure=means, amplitude=1e-3, wavelength=2, modulus=1)
    line = hertz.line_contact(line_load=2 * means[0], reduced_radius=1 / (1e-3 * math.pi**2), modulus=1)
    assert waves.half_width == approx([line.half_width, 0.5, 1, 1], rel=1e-4)
    assert waves.peak_pressure == approx([line.peak_pressure, math.sqrt(2) * closing, 2 * closing, 4 * closing])
    assert np.trapezoid(waves.pressure(x[:, None]), x, axis=0) / 2 == approx(means, rel=1e-4)


@pytest.mark.parametrize(
    ("angle", "load", "centre"),
    [
        (10, 0.0072079, 15.840),
        (30, 0.21929, 1.9121),
        (45, 0.88154, 0.95325),
        (60, 2.8299, 0.62857),
        (75, 10.430, 0.49194),
    ],
)
def test_the_legendre_series(angle, load, centre):
    load *= contact_modulus(STEEL, STEEL) * 10 * 0.01
    contact = legendre.ball_in_socket(load=load, radius=10, clearance=0.01, ball=STEEL, socket=STEEL)
    assert (contact.half_angle, contact.centre_pressure * 100 / load) == approx((angle, centre), rel=5e-5)


def test_the_legendre_series_runs_from_hertz_to_a_press_fit():
    keys = {"radius": 10, "ball": STEEL, "socket": STEEL}
    assert legendre.ball_in_socket(load=1, clearance=0, **keys).half_angle == approx(88.019, abs=1e-3)
    light = legendre.ball_in_socket(load=1e-6, clearance=0.01, **keys)
    point = hertz.point_contact(
        load=1e-6, radii1=(1e4, 1e4), radii2=(np.inf,) * 2, modulus=contact_modulus(STEEL, STEEL)
    )
    assert (light.half_width, light.peak_pressure) == approx((point.semi_major, point.peak_pressure), rel=1e-4)
    # A rigid ball that is too large by δ presses with 4Gδ/R, and the load that opens the top doubles that below.
    fit = 4 * STEEL.shear_modulus * 1e-3
    loads = 4 / 3 * math.pi * 100 * fit * np.array([0.999, 1.001])
    tight = legendre.ball_in_socket(load=loads, clearance=-0.01, **keys | {"ball": RIGID})
    assert tight.peak_pressure == approx([1.999 * fit, 2.001 * fit], rel=1e-5)
    assert tight.half_angle[0] == 180 > tight.half_angle[1] > 170


def test_shtaermans_ball_takes_the_whole_gap():
    s = math.sin(math.radians(50))
    load = 10 * 1e-6 * (2 * s / (1 - s**2) - math.log((1 + s) / (1 - s)))
    contact = shtaerman.spheres(load=load, radius1=10, radius2=-10 - 1e-6, modulus=1)
    assert contact.half_width == approx(10 * s, rel=1e-6)
    exact = sneddon.punch(gap=lambda r: 3 - np.sqrt(9 - r**2), load=2, modulus=1)
    found = shtaerman.spheres(load=2, radius1=3, radius2=math.inf, modulus=1)
    assert (found.peak_pressure, found.approach) == approx((exact.peak_pressure, exact.approach), rel=1e-6)
