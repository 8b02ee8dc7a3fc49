import math
from dataclasses import replace

import numpy as np
import pytest
from test_fem import BRONZE, STEEL, block

from osculant.analytic import RIGID, Material, Stress
from osculant.fem import Body, Contact, Load, Problem, Support, solve
from osculant.fem import Stress as FieldStress
from osculant.fem._ripple import without_ripple
from osculant.fem.bodies import _condensed, _factors, _pardiso
from osculant.meshes import Focus, sweep
from osculant.meshes.sweep import straight
from osculant.studies.convergence.levels import solutions
from osculant.studies.kinds.case_file import read_case

SOLVERS = ["superlu", "pardiso"]


@pytest.fixture(params=SOLVERS)
def solver(request, monkeypatch):
    if request.param == "pardiso" and _pardiso.library() is None:
        pytest.skip("MKL has no wheel for this machine")
    monkeypatch.setenv(_factors.CHOICE, request.param)
    return request.param


def crosswise(points, t):
    """The same cube, with its section across the other way."""
    return np.stack([1000 - t, points[..., 1], points[..., 0]], axis=-1)


def cubes(place):
    lower = sweep(block(-500, 900, [Focus((700, 0), 300)]), np.array([0, 130, 520, 1000.0]))
    return lower, sweep(block(0, 700), np.array([0, 410, 700, 850, 1000.0]), place)


def stacked(lower, upper, **options):
    contact = Contact(("upper", "bottom"), ("lower", "top"), origin=(500, 0, 500), **options)
    return Problem({"lower": lower, "upper": upper}, [contact])


PLACES = np.random.default_rng(0).uniform(-499, 499, (200, 2))


@pytest.mark.parametrize("place", [straight, crosswise])
def test_patch_test_with_a_prescribed_displacement(place, solver):
    (lower, upper), material = cubes(place), Material(1, 0)
    held = [Support("bottom", (0, 0, 0))], [Support("top", (0, -10, 0))]
    solution = solve(stacked(Body(lower, material, held[0]), Body(upper, material, held[1])))
    assert solution.solver == solver
    assert solution.maps[0](PLACES) == pytest.approx(0.01, rel=1e-10)
    for field in solution.fields.values():
        assert field.nodal_stress.yy == pytest.approx(-0.01, rel=1e-10)
        assert field.nodal_stress.von_mises == pytest.approx(0.01, rel=1e-10)


@pytest.mark.parametrize("base", [BRONZE, RIGID])
def test_patch_test_with_a_body_held_by_contact_alone(base, solver):
    lower, upper = cubes(crosswise)
    held = [Support("bottom", (None, 0, None)), Support("left", (0, None, None)), Support("start", (None, None, 0))]
    solution = solve(stacked(Body(lower, base, held), Body(upper, STEEL, loads=[Load("top", (0, -7e6, 0))])))
    assert solution.maps[0](PLACES) == pytest.approx(7, rel=1e-9)
    assert solution.maps[0].section(100) == pytest.approx((7000, 7, 500))
    stress = solution.fields["upper"].stress([[123.4, 56.7, 800], [1000, 500, 1000], [0, -1, 0]])
    assert [*stress.yy[:2], *stress.zz[:2], *stress.xz[:2]] == pytest.approx([-7, -7, 0, 0, 0, 0], abs=1e-8)
    assert np.isnan(stress.yy[2])


def test_a_skewed_grid_passes_a_uniform_pressure_exactly():
    def turned(points, t):
        x, z = points[..., 0] - 500, t - 500
        cos, sin = 1.6 * math.cos(0.5), 1.6 * math.sin(0.5)
        return np.stack([500 + cos * x - sin * z, points[..., 1], 500 + sin * x + cos * z], axis=-1)

    lower, upper = cubes(turned)
    base = Body(lower, BRONZE, [Support("bottom", (None, 0, None))])
    press = Body(upper, RIGID, loads=[Load("top", (0, -3e6, 0), carrier=True)])
    assert solve(stacked(base, press)).maps[0](PLACES) == pytest.approx(3, rel=1e-9)


def test_a_sliding_solid_drags_its_base_along():
    lower, upper = cubes(crosswise)
    slider = Body(upper, STEEL, [Support("top", (0, None, 0))], [Load("top", (0, -1e6, 0), carrier=True)])
    base = Body(lower, BRONZE, [Support("bottom", (0, 0, 0))])
    field = solve(stacked(base, slider, friction=0.2, sliding=1, direction=lambda _: (3, 9, -4))).fields["lower"]
    x, z = np.meshgrid(*[np.linspace(12.5, 987.5, 40)] * 2)
    stress = field.stress(np.stack([x, 0 * x - 250, z], axis=-1))
    assert [stress.xy.mean(), stress.yy.mean(), stress.yz.mean()] == pytest.approx([0.12, -1, -0.16], abs=0.02)
    rough = stacked(base, slider, friction=0.2)
    with pytest.raises(ValueError, match="must all be sliding, or all free to stick"):
        replace(rough, contacts=[*rough.contacts, replace(rough.contacts[0], sliding=1)])


@pytest.mark.parametrize(
    "shape",
    [
        lambda x, y: np.sqrt(np.maximum(1 - x**2 - y**2, 0)) * (1 + 1.5 * (x**2 + y**2)),
        lambda x, y: np.sqrt(np.maximum(1 - x**4 - y**2, 0)) * (1 + 0.3 * x),
    ],
    ids=["a ring of peaks", "lopsided"],
)
def test_ripple_is_taken_out_of_pressures_that_are_not_hertzs(shape):
    knots = np.pad(np.linspace(-1.3, 1.3, 40), 2, mode="edge")
    middles = (knots[1:-2] + knots[2:-1]) / 2
    signs = (-1.0) ** np.add.outer(*[np.arange(len(middles))] * 2)
    rippled = shape(*np.meshgrid(middles, middles, indexing="ij")) * (1 + 0.2 * signs)
    points = np.random.default_rng(0).uniform(-0.55, 0.55, (500, 2))
    found = without_ripple(rippled, [knots] * 2, [("window", "window")] * 2)(points)
    assert found == pytest.approx(shape(*points.T), rel=5e-3)


def test_tying_the_middles_of_far_faces_leaves_the_answer(monkeypatch):
    case = read_case("ball-in-raceway")
    lean = next(solutions(case, case.assembly_at(None)))
    monkeypatch.setattr(_condensed, "tied_nodes", lambda *_: None)
    full = solve(lean.problem)
    assert lean.dofs < 0.8 * full.dofs
    assert lean.maps[0].peak()[1] == pytest.approx(full.maps[0].peak()[1], rel=1e-4)  # a hundredth of the tolerance
    for name, field in full.fields.items():
        assert (
            np.abs(lean.fields[name].displacement - field.displacement).max() < 1e-3 * np.abs(field.displacement).max()
        )


def test_trescas_shear_in_a_solid():
    xx, yy, zz, xy, yz, xz = np.random.default_rng(1).normal(size=(6, 50))
    found, expected = FieldStress(xx, yy, zz, xy, yz, xz), Stress(xx, yy, zz, xy, xz, yz)
    assert found.max_shear == pytest.approx(expected.max_shear)
    assert found.von_mises == pytest.approx(expected.von_mises)
