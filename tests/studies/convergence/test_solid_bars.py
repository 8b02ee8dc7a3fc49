"""What makes a solid cheap must leave its answer, and the honesty of its bar, as they are."""

from dataclasses import replace

import numpy as np
import pytest

from osculant.fem import solve
from osculant.fem.bodies._elements import GAUSS
from osculant.fem.coupling._clipping import overlap_quadrature
from osculant.fem.stresses._free_surface import _fit
from osculant.studies import run
from osculant.studies.convergence.cut import cut_doubt
from osculant.studies.convergence.error_bar import error_bars
from osculant.studies.convergence.gauge import Level
from osculant.studies.convergence.levels import Scheme, solutions
from osculant.studies.convergence.map_gauge import MapGauge
from osculant.studies.kinds.case_file import read_case

BALL = {"dimension": 3, "body1.material": "rigid", "load": 0.1}


def first_mesh(name, overrides):
    case = read_case(name, overrides)
    assembly = case.in_layers(case.stations()[0]).assemble()
    return assembly, next(solutions(case, assembly))


@pytest.fixture(scope="module")
def crossed():
    return first_mesh("crossed-cylinders", {"body1.material": "rigid", "load": 5000})[1]


@pytest.mark.xdist_group("crossed")
def test_half_of_crossed_bodies_gives_what_the_whole_does(crossed):
    whole = solve(replace(crossed.problem, half_turn=False))
    assert whole.dofs // 2 == crossed.dofs
    assert crossed.maps[0].peak()[1] == pytest.approx(whole.maps[0].peak()[1], rel=1e-5)  # quadrature is not even
    assert crossed.contacts[0].force == pytest.approx([0, -5000, 0], abs=1e-7 * 5000)
    one, other = (own.fields["body2"].displacement for own in (crossed, whole))
    assert np.abs(one - other).max() < 1e-5 * np.abs(other).max()


@pytest.mark.xdist_group("crossed")
@pytest.mark.parametrize("change", [{"friction": 0.1, "sliding": 1}, {"window": [(-1, 1), (-2, 4)]}])
def test_a_half_turn_that_the_contact_lacks_is_refused(crossed, change):
    with pytest.raises(ValueError, match="a half turn needs"):
        solve(replace(crossed.problem, contacts=[replace(crossed.problem.contacts[0], **change)]))


def test_sliding_takes_the_half_turn_away():
    assert not read_case("crossed-cylinders", {"friction": 0.1}).stations()[0].assemble().half_turn


def test_two_meshes_give_a_bar_that_is_near_the_true_error():
    result = run("ellipsoids", overrides=BALL)
    hertz, peak = result.models["hertz"], result.fem.peak_pressure
    assert (len(result.refinement), result.fem.converged) == (2, True)
    for name in ("peak_pressure", "semi_major", "semi_minor", "max_shear"):
        assert abs(getattr(result.fem, name).value - getattr(hertz, name)) < getattr(result.fem, name).error, name
    assert peak.error < 0.0035 * peak.value


@pytest.mark.slow
def test_a_solid_reaches_a_thousandth():
    result = run("ellipsoids", overrides=BALL | {"tolerance": 1e-3, "load": 0.001})
    peak = result.fem.peak_pressure
    assert result.fem.converged
    assert result.fem.dofs < 100_000
    assert abs(peak.value - result.models["hertz"].peak_pressure) < peak.error < 1e-3 * peak.value


@pytest.mark.parametrize("order", [2, 3, 4, 5])
def test_two_meshes_bound_a_stress_that_converges_at_its_order_or_faster(order):
    levels = [Level(None, {"max_shear": 1 + 0.01 * 1.25 ** (-order * mesh)}, {}) for mesh in range(2)]
    error = levels[-1].values["max_shear"] - 1
    assert error < error_bars(levels, 1.25, 4, fewest=2)["max_shear"] < 5 * error
    assert error_bars(levels, 1.25, 4)["max_shear"] is None


@pytest.mark.parametrize(
    "keys", [{"body2.layers": [{"thickness": 0.1, "material": "bronze"}]}, {"friction": 0.3, "tangential_load": 20}]
)
def test_layers_and_sticking_take_three_meshes(keys):
    case = read_case("ellipsoids", {"dimension": 3} | keys)
    assert Scheme.of(case.in_layers(case.stations()[0]).assemble()).fewest == 3


def test_a_hollow_roller_takes_three_meshes():
    keys = {"dimension": 3, "roller.length": 20}
    bores = (read_case("roller-in-tooth", keys | {"roller.bore_radius": own}).stations()[0] for own in (0, 7))
    assert [Scheme.of(own.assemble()).fewest for own in bores] == [2, 3]


def test_the_bound_on_a_far_cut_is_above_what_holding_it_changes():
    assembly, solution = first_mesh("ball-in-raceway", {"body1.material": "rigid"})

    def read(own):
        return MapGauge(assembly, own).level(0)

    solved, bound = (cut_doubt(assembly, solution, read(solution), read, slight) for slight in (0, 1))
    assert 0 < solved < bound < 1e-3


@pytest.mark.parametrize(
    "corners", [[(0.1, 0.2), (2.7, 0.2), (2.7, 1.9), (0.1, 1.9)], [(1.4, 0.1), (2.9, 1.1), (1.2, 1.9), (0.1, 0.7)]]
)
def test_overlaps_with_a_grid_integrate_a_quartic_exactly(corners):
    corners = np.array(corners)
    points, weights = overlap_quadrature(corners[None], [np.array([0, 0.5, 1.3, 3]), np.array([0, 0.6, 1, 2])])
    # By Green's theorem, ∫∫ x²y² dA = ∮ x³y²/3 dy.
    (nodes, shares), sides = np.polynomial.legendre.leggauss(4), np.roll(corners, -1, axis=0) - corners
    x, y = (corners + sides * (1 + nodes[:, None, None]) / 2).T
    assert weights @ np.prod(points**2, axis=1) == pytest.approx(
        sides[:, 1] @ (x**3 * y**2 / 3) @ shares / 2, rel=1e-12
    )


def test_a_free_surfaces_peak_beside_much_smaller_elements_is_not_overshot():
    breaks = np.cumsum([0, 0.05, 0.1, 0.3, 3.0, 3.7, 3.7])
    places = (breaks[:-1, None] + np.diff(breaks)[:, None] * GAUSS).ravel()
    values = 1 - 0.3 * np.exp(-places / 0.3) - 0.02 * places
    taken, _, at_trials = _fit(breaks, int(values.argmax()), [])
    assert (at_trials @ values[taken]).max() == pytest.approx(values.max(), rel=0.1)
