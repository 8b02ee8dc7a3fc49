import numpy as np
import pytest
from scipy.special import ellipe, ellipkm1

from osculant.analytic import OutsideModelError, hertz

FLAT = (np.inf, np.inf)

# cos τ, the two semi-axis factors, and K(e).
TABLE = np.array(
    [
        [0.1, 1.0704, 0.9364, 1.6776],
        [0.3, 1.2416, 0.8224, 1.9098],
        [0.5, 1.4858, 0.7171, 2.1883],
        [0.7, 1.9051, 0.6080, 2.5694],
        [0.8, 2.2915, 0.5444, 2.8502],
        [0.9, 3.0929, 0.4607, 3.3032],
        [0.95, 4.1193, 0.3961, 3.7345],
        [0.97, 5.0582, 0.3563, 4.0430],
        [0.99, 7.7742, 0.2866, 4.6881],
        [0.997, 12.2921, 0.2277, 5.3755],
    ]
)


def shaped(ratio):
    """A unit contact with b/a = ratio."""
    return hertz.EllipticalContact(1 / np.asarray(ratio), 1.0, 1.0, approach=1, major_axis_angle=0)


def test_the_table_of_semi_axis_factors():
    cos = TABLE[:, 0]
    # A + B = 1 and 3P/(4E*) = 1 make the semi-axes equal to their factors.
    contact = hertz.point_contact(load=4 / 3, radii1=(1 / (1 - cos), 1 / (1 + cos)), radii2=FLAT, modulus=1)
    integral = contact.approach / (contact.peak_pressure * contact.semi_minor)
    assert np.round([contact.semi_major, contact.semi_minor, integral], 4).T.tolist() == TABLE[:, 1:].tolist()


def test_the_table_of_largest_shear():
    peaks = shaped([1e-7, 0.2, 0.4, 0.6, 0.8, 1]).peaks(nu=0.3)
    assert peaks.max_shear.round(4).tolist() == [0.3003, 0.3215, 0.3252, 0.3221, 0.3165, 0.3100]
    assert peaks.max_shear_depth.round(3).tolist() == [0.786, 0.740, 0.667, 0.596, 0.534, 0.481]


def test_from_a_circle_to_a_sliver():
    a = np.geomspace(1.01, 1e5, 300)
    e2 = 1 - 1 / a**2
    k, e = ellipkm1(1 / a**2), ellipe(e2)
    lesser, greater = (k - e) / (e2 * a**2), (a**2 * e - k) / (e2 * a**2)  # Legendre's form, for b = p₀ = E* = 1
    contact = hertz.point_contact(load=2 * np.pi * a / 3, radii1=(0.5 / lesser, 0.5 / greater), radii2=FLAT, modulus=1)
    assert contact.semi_major == pytest.approx(a, rel=1e-12)
    assert contact.semi_minor == pytest.approx(1, rel=1e-12)
    assert contact.approach == pytest.approx(k, rel=1e-12)


@pytest.mark.parametrize(
    ("radii1", "radii2", "angle"),
    [((8, 8), FLAT, 0), ((8, np.inf), (8, np.inf), 90), ((4, 4), (-8, -8), 30), ((8, 8 + 1e-11), FLAT, 0)],
)
def test_a_circle(radii1, radii2, angle):
    contact = hertz.point_contact(load=60 * np.pi, radii1=radii1, radii2=radii2, modulus=1000 / 0.91, angle=angle)
    a = (0.75 * 60 * np.pi * 8 * 0.91 / 1000) ** (1 / 3)
    assert round(a, 3) == 1.010
    assert (contact.semi_major, contact.semi_minor, contact.approach) == pytest.approx((a, a, a**2 / 8), rel=1e-11)
    assert contact.stiffness == pytest.approx(2 * a * 1000 / 0.91)


@pytest.mark.parametrize("angle", [10, 45, 120, -30])
def test_any_angle_gives_the_principal_curvatures_of_the_gap(angle):
    cos, sin = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    turn = np.array([[cos, -sin], [sin, cos]])
    curvatures, axes = np.linalg.eigh(np.diag([1 / 10, 1 / 30]) + turn @ np.diag([1 / 7, -1 / 200]) @ turn.T)
    contact = hertz.point_contact(load=9, radii1=(10, 30), radii2=(7, -200), modulus=500, angle=angle)
    aligned = hertz.point_contact(load=9, radii1=tuple(1 / curvatures), radii2=FLAT, modulus=500)
    assert (contact.semi_major, contact.semi_minor) == pytest.approx((aligned.semi_major, aligned.semi_minor))
    assert contact.major_axis_angle == pytest.approx(np.degrees(np.arctan2(axes[1, 0], axes[0, 0])) % 180)


def test_surface_stresses():
    b, soft = 0.4, 0.4  # b/a, and 1 − 2ν
    e = np.sqrt(1 - b**2)
    found = shaped(b).surface_stresses(nu=0.3)
    assert (found.centre.xx, found.centre.yy) == pytest.approx((-0.6 - soft * b / (1 + b), -0.6 - soft / (1 + b)))
    major, minor = soft * b / e**2 * (np.arctanh(e) / e - 1), soft * b / e**2 * (1 - b / e * np.arctan(e / b))
    assert (found.major_end.xx, found.major_end.yy) == pytest.approx((major, -major), abs=1e-7)
    assert (found.minor_end.yy, found.minor_end.xx) == pytest.approx((minor, -minor), abs=1e-7)


@pytest.mark.parametrize("nu", [0, 0.2, 0.3, 0.5])
@pytest.mark.parametrize("ratio", [0.01, 0.4, 1])
def test_the_peaks_are_the_highest_anywhere(ratio, nu):
    contact = shaped(ratio)
    x, y, z = np.meshgrid(np.linspace(0, 1.2, 7) / ratio, np.linspace(0, 1.2, 25), np.linspace(0, 1, 51))
    stress, peaks = contact.stress(x, y, z, nu=nu), contact.peaks(nu=nu)
    for everywhere, value, depth in (
        (stress.max_shear, peaks.max_shear, peaks.max_shear_depth),
        (stress.von_mises, peaks.von_mises, peaks.von_mises_depth),
        (np.hypot(stress.xz, stress.yz), peaks.orthogonal_shear, peaks.orthogonal_shear_depth),
    ):
        assert value * 0.998 < everywhere.max() < value * (1 + 1e-9)
        assert z.ravel()[everywhere.argmax()] == pytest.approx(depth, abs=0.021)
    there = contact.stress(0, peaks.orthogonal_shear_offset, peaks.orthogonal_shear_depth, nu=nu)
    assert abs(there.yz) == pytest.approx(peaks.orthogonal_shear)


def test_first_yield():
    sphere = {"radii1": (10, 10), "radii2": FLAT, "modulus": 1e5}
    load = hertz.point_contact(load=1, **sphere).yield_load(yield_strength=1000, nu=0.3)
    assert hertz.point_contact(load=load, **sphere).peak_pressure == pytest.approx(1613, abs=0.5)
    roller = {"reduced_radius": 10, "modulus": 1e5}
    for criterion, peak in (("von-mises", 1794), ("tresca", 1665)):
        load = hertz.line_contact(line_load=1, **roller).yield_load(yield_strength=1000, nu=0.3, criterion=criterion)
        assert hertz.line_contact(line_load=load, **roller).peak_pressure == pytest.approx(peak, abs=0.5)


@pytest.mark.parametrize(("radii1", "radii2"), [((5, np.inf), (7, np.inf)), ((5, 5), (-5, 9)), ((5, 5), (-4, -4))])
def test_bodies_that_do_not_touch_at_a_point_are_refused(radii1, radii2):
    with pytest.raises(OutsideModelError, match="every direction"):
        hertz.point_contact(load=1, radii1=radii1, radii2=radii2, modulus=1, angle=180)
