from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest
from skfem import Basis, ElementTriP2, ElementVector, MeshTri2
from skfem.models.elasticity import lame_parameters, linear_elasticity

from osculant.analytic import MATERIALS, RIGID, Material
from osculant.fem import Body, Contact, Load, Mirror, NoSolutionError, Problem, Support, solve, solve_scaled
from osculant.fem.bodies._laws import weak_form
from osculant.fem.bodies._stiffness import stiffness
from osculant.fem.contact import _complementarity
from osculant.meshes import Arc, Focus, Outline, Side, generate
from osculant.meshes.shapes import round_bodies as shapes

STEEL, BRONZE = MATERIALS["steel"], MATERIALS["bronze"]
SLIDING_BASE = [Support("bottom", (None, 0)), Support("left", (0, None))]


def block(bottom, scale, foci=()):
    corners = [(0, bottom), (1000, bottom), (1000, bottom + 500), (0, bottom + 500), (0, bottom)]
    names = ("bottom", "right", "top", "left")
    sides = [Side(name, Arc.line(*ends)) for name, ends in zip(names, pairwise(corners), strict=True)]
    return generate(Outline(sides, scale, foci), fineness=0.5)


def stacked(lower, upper, plane="strain"):
    return Problem({"lower": lower, "upper": upper}, [Contact(("upper", "bottom"), ("lower", "top"))], plane=plane)


def pin_in_plate(fineness=0.3, pin=STEEL, plate=BRONZE, radius=9.999, load=1000):
    bodies = {
        "pin": Body(generate(shapes.pin(radius, 0), fineness=fineness), pin, loads=[Load("bore", (0, -load / 2))]),
        "plate": Body(generate(shapes.plate(10, 50), fineness=fineness), plate, [Support("back", (0, 0))]),
    }
    return Problem(bodies, [Contact(("pin", "contact"), ("plate", "contact"))], [Mirror("axis", 0)])


def test_stiffness_is_scikit_fems_own():
    mesh = generate(shapes.roller(10, 7), fineness=0.6)
    basis = Basis(MeshTri2(mesh.points.T.copy(), mesh.cells.T.copy()), ElementVector(ElementTriP2()), intorder=4)
    stock = linear_elasticity(*lame_parameters(STEEL.E, STEEL.nu)).assemble(basis)
    order = np.empty(mesh.points.size, dtype=int)
    order[(2 * mesh.cells[:, :, None] + [0, 1]).reshape(-1, 12)] = basis.element_dofs.T
    assert abs(stiffness(mesh, weak_form(STEEL, "strain")) - stock[order][:, order]).max() < 1e-10 * STEEL.E


def test_patch_test_with_a_prescribed_displacement():
    material = Material(1, 0)
    lower = Body(block(-500, 310), material, [Support("bottom", (0, 0))])
    upper = Body(block(0, 170, [Focus((300, 0), 20)]), material, [Support("top", (0, -10))])
    solution = solve(stacked(lower, upper))
    assert solution.pressures[0](np.linspace(0, 999.99, 200)) == pytest.approx(0.01, rel=1e-10)
    for field in solution.fields.values():
        assert field.nodal_stress.yy == pytest.approx(-0.01, rel=1e-10)
        assert field.nodal_stress.xy == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize(("base", "plane"), list(product([BRONZE, RIGID], ["strain", "stress"])))
def test_patch_test_with_a_body_held_by_contact_alone(base, plane):
    lower = Body(block(-500, 130, [Focus((700, 0), 10)]), base, SLIDING_BASE)
    solution = solve(stacked(lower, Body(block(0, 290), STEEL, loads=[Load("top", (0, -7000))]), plane))
    assert solution.pressures[0](np.linspace(0, 999.99, 200)) == pytest.approx(7, rel=1e-9)
    stress = solution.fields["upper"].stress([[123.4, 56.7], [1000, 500]])
    assert [*stress.yy, *stress.xx] == pytest.approx([-7, -7, 0, 0], abs=1e-8)
    assert stress.zz == pytest.approx(-2.1 * (plane == "strain"), abs=1e-8)


def test_a_load_passes_through_two_contacts():
    bodies = {
        "base": Body(block(-500, 300), STEEL, SLIDING_BASE),
        "middle": Body(block(0, 210), BRONZE),
        "cap": Body(block(500, 170), STEEL, loads=[Load("top", (0, -3000))]),
    }
    contacts = [Contact(("base", "top"), ("middle", "bottom")), Contact(("middle", "top"), ("cap", "bottom"))]
    for pressure in solve(Problem(bodies, contacts)).pressures:
        assert pressure(np.linspace(1, 999, 50)) == pytest.approx(3, rel=1e-9)


def test_contact_forces_balance_on_a_wide_arc():
    problem = pin_in_plate()
    solution = solve(problem)
    assert solution.pressures[0].patches[0].end > np.radians(75) * 10
    forces = {}
    for name, body in problem.bodies.items():
        displacement = solution.fields[name].displacement[: len(body.mesh.points)]
        nodal = (stiffness(body.mesh, weak_form(body.material, "strain")) @ displacement.ravel()).reshape(-1, 2)
        forces[name] = nodal[body.mesh.boundary("contact").nodes, 1].sum()
    assert forces == pytest.approx({"pin": 500, "plate": -500}, rel=1e-10)
    s = np.linspace(0, 10 * np.pi, 100_001)
    assert np.trapezoid(solution.pressures[0](s) * np.cos(s / 10), s) == pytest.approx(500, rel=1e-4)


def test_the_order_of_a_contacts_surfaces_does_not_matter():
    problem = pin_in_plate(0.15, plate=STEEL, radius=9.9, load=20_000)
    contact = problem.contacts[0]
    one, other = solve(problem), solve(replace(problem, contacts=[Contact(contact.second, contact.first)]))
    assert not np.array_equal(one.pressures[0].breaks, other.pressures[0].breaks)
    assert one.pressures[0](0.0) == pytest.approx(other.pressures[0](0.0), rel=2e-4)


def test_a_press_fit_converges_to_lames_stress():
    # A rigid pin in a ring clamped at b = 50: u = A r + B / r.
    lam, mu = lame_parameters(STEEL.E, STEEL.nu)
    a, b, interference = 10, 50, 1e-6
    slope = interference / (a - b**2 / a)
    radii, angles = np.random.default_rng(0).uniform([10, 0], [50, 2 * np.pi], (4000, 2)).T
    points = np.column_stack([radii * np.cos(angles), 10 + radii * np.sin(angles)])
    exact = 2 * (lam + mu) * slope + 2 * mu * slope * b**2 / radii**2 * np.cos(2 * angles)
    errors = []
    for fineness in (0.32, 0.16, 0.08):
        field = solve(pin_in_plate(fineness, RIGID, STEEL, a + interference, load=0)).fields["plate"]
        stress = field.stress(points)
        errors.append(np.sqrt(np.mean((stress.xx - exact) ** 2) / np.mean(exact**2)))
    assert errors[-1] < 1e-3
    assert np.log2(errors[0] / errors[-1]) / 2 > 1.7


@pytest.mark.parametrize("friction", [0, 0.3])
def test_many_loads_on_one_factorisation_are_each_loads_own_solution(friction):
    def problem(load):
        smooth = pin_in_plate(0.5, load=load)
        return replace(smooth, contacts=[replace(smooth.contacts[0], friction=friction)])

    factors, along = [1, 0.001, 30, 0.02], np.linspace(0, 16, 50)
    for factor, scaled in zip(factors, solve_scaled(problem(100), factors), strict=True):
        alone = solve(problem(100 * factor))
        assert scaled.pressures[0](along) == pytest.approx(alone.pressures[0](along), rel=1e-7, abs=1e-7 * factor)
        assert scaled.fields["pin"].displacement == pytest.approx(alone.fields["pin"].displacement, abs=1e-11)


@pytest.mark.parametrize("factor", [0, -1, np.inf, np.nan])
def test_a_load_factor_must_be_positive(factor):
    with pytest.raises(ValueError, match="positive and finite"):
        solve_scaled(pin_in_plate(0.8), [1, factor])


def test_points_outside_a_body_have_no_stress():
    field = solve(pin_in_plate(0.5)).fields["plate"]
    assert np.isnan(field.stress([[0, 10], [0, 0.1], [80, 0]]).xx).all()
    angles = np.linspace(0, 2 * np.pi, 101)
    assert np.isfinite(field.displacement_at(np.column_stack([10 * np.sin(angles), 10 - 10 * np.cos(angles)]))).all()


@pytest.mark.parametrize("force", [(0, 1), (1, -1)])
def test_a_load_that_contact_cannot_hold_is_refused(force):
    lower, upper = Body(block(-500, 500), STEEL, SLIDING_BASE), Body(block(0, 500), STEEL, loads=[Load("top", force)])
    with pytest.raises(NoSolutionError, match="neither contact nor a support"):
        solve(stacked(lower, upper))


def test_two_rigid_bodies_are_refused():
    with pytest.raises(ValueError, match="both rigid"):
        pin_in_plate(0.5, RIGID, RIGID)


@pytest.mark.parametrize(("seed", "block_steps"), list(product(range(6), [25, 0])))
def test_complementarity_meets_its_conditions_on_ill_conditioned_systems(seed, block_steps, monkeypatch):
    monkeypatch.setattr(_complementarity, "_BLOCK_STEPS", block_steps)
    random = np.random.default_rng(seed)
    rotation = np.linalg.qr(random.normal(size=(60, 60)))[0]
    compliance = rotation * np.geomspace(1, 1e-6, 60) @ rotation.T
    gap, modes = random.normal(size=60), random.normal(size=(60, seed % 3))
    load = -modes.T @ random.random(60)
    pressure, amplitudes = _complementarity.solve_complementarity(compliance, gap, modes, load)
    opening = gap + compliance @ pressure + modes @ amplitudes
    assert pressure.min() >= 0
    assert opening.min() > -1e-9
    assert opening[pressure > 0] == pytest.approx(0, abs=1e-9)
    assert modes.T @ pressure == pytest.approx(-load, abs=1e-8)
