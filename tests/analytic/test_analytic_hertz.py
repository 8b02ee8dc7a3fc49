import numpy as np
import pytest
from scipy.integrate import quad

from osculant.analytic import MATERIALS, RIGID, Material, contact_modulus, hertz

STEEL = MATERIALS["steel"]
CONTACT = hertz.LineContact(half_width=2.0, peak_pressure=30.0)


def test_nafems_cylinder_roller():
    modulus = contact_modulus(STEEL, Material(70_000, 0.3))
    contact = hertz.line_contact(line_load=35_000, reduced_radius=50, modulus=modulus)
    assert contact.half_width == pytest.approx(6.21, abs=0.005)
    assert contact.peak_pressure == pytest.approx(3585.37, abs=0.01)


@pytest.mark.parametrize(("x", "z"), [(0, 1.5), (1, 0.3), (-1.7, 0.8), (2, 0.5), (5, 2), (-3, 0.1)])
def test_line_stress_is_the_sum_of_flamant_loads(x, z):
    def summed(numerator):
        def term(s):
            return -2 / np.pi * CONTACT.pressure(s) * numerator(x - s) / ((x - s) ** 2 + z**2) ** 2

        return quad(term, -2, 2, epsabs=1e-10, limit=200)[0]

    stress = CONTACT.stress(x, z, nu=0.3)
    expected = [summed(lambda d: d**2 * z), summed(lambda d: z**3), summed(lambda d: d * z**2)]
    assert [stress.xx, stress.zz, stress.xz] == pytest.approx(expected, abs=1e-7)
    assert stress.yy == pytest.approx(0.3 * (expected[0] + expected[1]))


def test_line_stress_meets_the_surface_tractions():
    x = np.linspace(-4, 4, 17)
    stress = CONTACT.stress(x, 0, nu=0.3)
    assert stress.zz == pytest.approx(-CONTACT.pressure(x), abs=1e-12)
    assert stress.xz == pytest.approx(0, abs=1e-12)


def test_line_shear_peak():
    peak = CONTACT.peaks(nu=0.3)
    assert peak.max_shear / 30 == pytest.approx(0.3003, abs=5e-5)
    assert peak.max_shear_depth / 2 == pytest.approx(0.786, abs=5e-4)


@pytest.mark.parametrize("state", [{"nu": 0.3, "plane": "stress"}, {"nu": 0.0}])
def test_with_no_stress_along_the_line_the_shear_peaks_at_the_surface(state):
    peak = CONTACT.peaks(**state)
    assert (peak.max_shear, peak.max_shear_depth) == pytest.approx((15, 0))


def test_bad_arguments_are_named():
    with pytest.raises(ValueError, match="line_load"):
        hertz.line_contact(line_load=-1, reduced_radius=1, modulus=1)
    with pytest.raises(ValueError, match="two rigid"):
        contact_modulus(RIGID, RIGID)
    with pytest.raises(ValueError, match="plane"):
        contact_modulus(STEEL, STEEL, "flat")
    with pytest.raises(ValueError, match="nu"):
        Material(1, 0.6)
    with pytest.raises(ValueError, match="depth"):
        CONTACT.stress(0, -1, nu=0.3)
