import numpy as np
import pytest

from osculant.analytic import MATERIALS, OutsideModelError, cam, cattaneo_mindlin, contact_modulus, hertz, point_loads

UNIT = {"line_load": 1, "reduced_radius": 1, "modulus": 1}
HISTORIES = [[0.15], [-0.27], [0.15, -0.15], [0.2, 0], [0.25, -0.1, 0.05], [0.1, -0.05, 0.2], [0.15, 0.15]]


def sheared(history):
    return cattaneo_mindlin.line_contact(**UNIT, friction=0.3, tangential_load=history[-1], earlier_loads=history[:-1])


def test_the_stick_zones_of_first_loading():
    shares = np.linspace(0, 1, 11)
    line = cattaneo_mindlin.line_contact(**UNIT, friction=0.3, tangential_load=0.3 * shares)
    ball = cattaneo_mindlin.sphere_contact(
        load=1, reduced_radius=1, modulus=1, friction=0.3, tangential_load=0.3 * shares
    )
    assert line.stick_half_width / line.half_width == pytest.approx(np.sqrt(1 - shares), abs=1e-7)
    assert ball.stick_radius / ball.radius == pytest.approx(np.cbrt(1 - shares), abs=1e-5)


@pytest.mark.parametrize("history", HISTORIES)
def test_the_traction_carries_the_load_within_coulombs_limit(history):
    contact = sheared(history)
    x = contact.half_width * np.sin(np.linspace(-np.pi / 2, np.pi / 2, 20_001))
    reserve = 0.3 * contact.pressure(x) - np.abs(contact.traction(x))
    assert np.trapezoid(contact.traction(x), x) == pytest.approx(history[-1], abs=1e-6)
    assert reserve[np.abs(x) > contact.stick_half_width] == pytest.approx(0, abs=1e-9)
    assert reserve[np.abs(x) < 0.999 * contact.stick_half_width].min() > 0
    assert contact.peak_traction == pytest.approx(np.abs(contact.traction(x)).max(), rel=1e-3)
    ball = cattaneo_mindlin.sphere_contact(
        load=1, reduced_radius=1, modulus=1, friction=0.3, tangential_load=history[-1], earlier_loads=history[:-1]
    )
    r = np.linspace(0, ball.radius, 40_001)
    assert np.trapezoid(2 * np.pi * r * ball.traction(r), r) == pytest.approx(history[-1], abs=1e-6)


def test_unloading_slips_back_over_half_the_change():
    contact = sheared([0.2, 0.05])
    assert contact.stick_half_width / contact.half_width == pytest.approx(np.sqrt(1 - 0.15 / 0.6))


@pytest.mark.parametrize("history", [[0.3], [0.25, -0.1]])
def test_the_stress_is_the_integral_of_flamants(history):
    contact = sheared(history)
    angles = (np.arange(4000) + 0.5) * np.pi / 4000
    s, ds = contact.half_width * np.cos(angles), contact.half_width * np.sin(angles) * np.pi / 4000
    x, z = np.random.default_rng(0).uniform([-2, 0.1], [2, 2], (30, 2)).T
    loads = {"line_load": contact.pressure(s) * ds, "tangential_load": contact.traction(s) * ds}
    summed = point_loads.flamant(x[:, None] - s, z[:, None], **loads, material=MATERIALS["steel"]).stress
    found = contact.stress(x, z, nu=0.3)
    for name in ("xx", "yy", "zz", "xz"):
        assert getattr(found, name) == pytest.approx(getattr(summed, name).sum(axis=1), abs=2e-6), name


def test_the_largest_stresses_in_full_sliding():
    friction = np.array([0, 0.1, 0.2, 0.3])
    contact = cattaneo_mindlin.line_contact(**UNIT, friction=friction)
    peaks, p0 = contact.peaks(nu=0.3), contact.peak_pressure
    assert peaks.max_in_plane_shear / p0 == pytest.approx([0.3003, 0.3048, 0.3190, 0.3449], abs=5e-5)
    assert peaks.surface_tensile_stress / p0 == pytest.approx(2 * friction, abs=1e-7)
    # On the surface, Tresca's shear takes in the stress along the line: (f + (1 − 2ν) sqrt(1 + f²))/2.
    assert (peaks.max_shear[-1] / p0[-1], peaks.max_shear_depth[-1]) == pytest.approx(((0.3 + 0.4 * 1.09**0.5) / 2, 0))


def test_a_load_that_friction_cannot_hold_is_refused():
    with pytest.raises(OutsideModelError, match="more than friction can hold"):
        sheared([0.31, 0])
    with pytest.raises(ValueError, match="friction must be zero or positive"):
        cattaneo_mindlin.line_contact(**UNIT, friction=-1)


def test_the_cams_printed_figures():
    shear = cam.shear(force=85.7, cam_angle=56, length=2.7, reduced_radius=[0.2, 8], modulus=220_000)
    assert [*shear.round(), cam.allowable_shear(750).round()] == [1146, 181, 214]


def dragged(history, radii=(10, 10), material=MATERIALS["steel"]):
    modulus = contact_modulus(material, material)
    contact = hertz.point_contact(load=10, radii1=radii, radii2=(np.inf, np.inf), modulus=modulus)
    return cattaneo_mindlin.ellipse_contact(
        contact, friction=0.3, tangential_load=3 * history[-1], earlier_loads=3 * np.array(history[:-1])
    )


def test_a_spheres_displacement_is_mindlins_and_a_cycle_takes_the_area_of_its_loop():
    steel, ball = MATERIALS["steel"], dragged([0.7])
    most = 3 * 3 * 2 * (2 - steel.nu) / (16 * ball.contact.semi_major * steel.shear_modulus)
    assert ball.displacement(steel, steel) == pytest.approx(most * (1 - 0.3 ** (2 / 3)))
    shares = np.linspace(0.7, -0.7, 201)
    loop = 2 * np.trapezoid([dragged([0.7, own]).displacement(steel, steel) for own in shares], -3 * shares)
    assert dragged([0.7, -0.7, 0.7]).work(steel, steel) - ball.work(steel, steel) == pytest.approx(loop, rel=1e-3)


@pytest.mark.parametrize("angle", [0, 90])
def test_an_ellipses_traction_balances_its_load_and_moves_it_as_cerrutis_forces_do(angle):
    steel, ellipse = MATERIALS["steel"], dragged([0.8, -0.3], (10, 60))
    a, b = ellipse.contact.semi_major, ellipse.contact.semi_minor
    radii, turns = np.meshgrid((np.arange(800) + 0.5) / 800, (np.arange(200) + 0.5) * np.pi / 100)
    x, y = a * radii * np.cos(turns), b * radii * np.sin(turns)
    forces = ellipse.traction(x, y) * a * b * radii * 2 * np.pi / radii.size
    assert forces.sum() == pytest.approx(-0.9, rel=1e-3)
    assert ellipse.peak_traction == pytest.approx(np.abs(ellipse.traction(x, y)).max(), rel=5e-3)
    assert ellipse.stick_semi_minor / b == ellipse.stick_semi_major / a == pytest.approx(0.45 ** (1 / 3))
    moved = point_loads.cerruti(*((y, x) if angle else (x, y)), 0, load=forces, material=steel).displacement
    assert ellipse.displacement(steel, steel, angle=angle) == pytest.approx(2 * moved[..., 0].sum(), rel=2e-3)
