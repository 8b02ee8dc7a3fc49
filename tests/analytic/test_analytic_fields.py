"""Every stress field against equilibrium, its boundary tractions, and the point load that it is made of."""

import numpy as np
import pytest

from osculant.analytic import Material, hertz
from osculant.analytic.point_loads import boussinesq, cerruti, flamant

MATERIAL = Material(1000, 0.28)
POINTS = np.random.default_rng(1).uniform([-3, -2, 0.1], [3, 2, 2], (12, 3))
LINE = hertz.LineContact(1.3, 7.0)


def ellipse(ratio):
    return hertz.EllipticalContact(0.8 * ratio, 0.8, 7.0, approach=1, major_axis_angle=0)


POINT_LOADS = {
    "boussinesq": lambda x, y, z: boussinesq(x, y, z, load=5, material=MATERIAL),
    "cerruti": lambda x, y, z: cerruti(x, y, z, load=5, material=MATERIAL),
    "flamant": lambda x, y, z: flamant(x, z, line_load=5, tangential_load=-2, material=MATERIAL),
}
FIELDS = {
    **{name: lambda *point, load=load: load(*point).stress for name, load in POINT_LOADS.items()},
    "line": lambda x, y, z: LINE.stress(x, z, nu=MATERIAL.nu),
    **{f"ellipse {r}": lambda *point, r=r: ellipse(r).stress(*point, nu=MATERIAL.nu) for r in (1, 1.0001, 3, 1000)},
}


def derivatives(function, step=1e-5):
    """Along x, y and z, stacked on the last axis."""
    return np.stack([function(*(POINTS + d).T) - function(*(POINTS - d).T) for d in step * np.eye(3)], -1) / (2 * step)


@pytest.mark.parametrize("name", FIELDS)
def test_equilibrium(name):
    gradient = derivatives(lambda *point: FIELDS[name](*point).tensor)
    assert np.abs(np.einsum("pijj->pi", gradient)).max() < 1e-7 * np.abs(gradient).max()


@pytest.mark.parametrize("name", FIELDS)
def test_surface_tractions(name):
    x, y = np.meshgrid(np.linspace(-3, 3, 14), np.linspace(-1, 1, 6))
    pressure = LINE.pressure(x) if name == "line" else 0 * x
    if name.startswith("ellipse"):
        pressure = ellipse(float(name.split()[1])).pressure(x, y)
    assert FIELDS[name](x, y, 0).tensor[..., 2] == pytest.approx(np.stack([0 * x, 0 * x, -pressure], -1), abs=1e-12)


@pytest.mark.parametrize("name", POINT_LOADS)
def test_a_point_loads_stress_follows_from_its_displacement(name):
    gradient = derivatives(lambda *point: POINT_LOADS[name](*point).displacement)
    mu = MATERIAL.shear_modulus
    swelling = np.einsum("pii->p", gradient)[:, None, None] * np.eye(3) * 2 * mu * MATERIAL.nu / (1 - 2 * MATERIAL.nu)
    hooke = swelling + mu * (gradient + gradient.swapaxes(1, 2))
    assert FIELDS[name](*POINTS.T).tensor == pytest.approx(hooke, abs=1e-7)


@pytest.mark.parametrize(("name", "force"), [("boussinesq", [0, 0, 5]), ("cerruti", [5, 0, 0])])
def test_a_hemisphere_carries_the_point_load(name, force):
    nodes, weights = np.polynomial.legendre.leggauss(30)
    z, turn = np.meshgrid((nodes + 1) / 2, np.arange(32) * np.pi / 16)
    normal = np.stack([np.sqrt(1 - z**2) * np.cos(turn), np.sqrt(1 - z**2) * np.sin(turn), z])
    carried = np.einsum("abij,jab,b->i", FIELDS[name](*normal).tensor, normal, weights) * np.pi / 32
    assert -carried == pytest.approx(force, abs=1e-10)


def test_a_half_circle_carries_flamants_load():
    angle = (np.arange(16) + 0.5) * np.pi / 16
    normal = np.stack([np.cos(angle), 0 * angle, np.sin(angle)])
    carried = np.einsum("aij,ja->i", FIELDS["flamant"](*normal).tensor, normal) * np.pi / 16
    assert -carried == pytest.approx([-2, 0, 5])


@pytest.mark.parametrize("ratio", [1, 1.0001, 3, 10])
def test_the_elliptical_field_is_the_sum_of_boussinesq_loads(ratio):
    contact = ellipse(ratio)
    nodes, weights = np.polynomial.legendre.leggauss(200)
    tilt, turn = np.meshgrid((nodes + 1) * np.pi / 4, np.arange(800) * np.pi / 400)
    x, y = contact.semi_major * np.sin(tilt) * np.cos(turn), contact.semi_minor * np.sin(tilt) * np.sin(turn)
    area = contact.semi_major * contact.semi_minor * np.sin(tilt) * np.cos(tilt) * weights * np.pi**2 / 1600
    for px, py, pz in [(0, 0, 0.4), (0.5, -0.3, 0.3), (-2, 1, 0.7), (0.3, 1.5, 0)]:
        loads = boussinesq(px - x, py - y, pz, load=contact.pressure(x, y) * area, material=MATERIAL)
        summed = loads.stress.tensor.sum(axis=(0, 1))
        assert contact.stress(px, py, pz, nu=MATERIAL.nu).tensor == pytest.approx(summed, abs=1e-8)


def test_a_long_ellipse_has_the_field_of_a_line():
    across, depth = POINTS[:, 0], POINTS[:, 2]
    long, line = ellipse(1e6).stress(0, across, depth, nu=0.3), hertz.LineContact(0.8, 7).stress(across, depth, nu=0.3)
    for first, second in ((long.yy, line.xx), (long.xx, line.yy), (long.zz, line.zz), (long.yz, line.xz)):
        assert first == pytest.approx(second, abs=1e-4)


def test_the_field_is_nan_at_the_load_and_refused_above_the_surface():
    assert np.isnan(FIELDS["boussinesq"]([0, 1], 0, 0).max_shear).tolist() == [True, False]
    with pytest.raises(ValueError, match="depth"):
        FIELDS["cerruti"](0, 0, -1)
