from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from scipy.optimize import brentq, minimize_scalar
from scipy.special import ellipk
from test_fem import BRONZE, SLIDING_BASE, STEEL, block, stacked
from test_solved_contact import contact_modulus, round_on_flat

from osculant.analytic import RIGID, Material
from osculant.fem import Body, Contact, Field, Load, Mirror, Problem, Support, solve
from osculant.fem.coupling import Surface
from osculant.fem.stresses import free_surface_peak, stress_peak, surface_peak
from osculant.meshes import Arc, Focus, Outline, Side, generate
from osculant.meshes.shapes import round_bodies as shapes

AXIS = Mirror("axis", 0)
RADIUS = 0.002  # of the contact. The ball's is 10, so that it is nearly a half-space
LOAD = 4 * contact_modulus(STEEL, BRONZE) * RADIUS**3 / (3 * 10)
PEAK = 3 * LOAD / (2 * np.pi * RADIUS**2)


def tresca(stress):
    return stress.max_shear


@pytest.fixture(scope="module")
def ball():
    return solve(round_on_flat(RADIUS, LOAD, 0.08, axisymmetric=True))


def test_a_ball_on_a_flat_has_hertzs_pressure(ball):
    (contact,), (patch,) = ball.contacts, ball.pressures[0].patches
    assert contact.peak.value == pytest.approx(PEAK, rel=5e-4)
    assert patch.end == pytest.approx(RADIUS, rel=5e-4)
    assert contact.area == pytest.approx(np.pi * RADIUS**2, rel=1e-3)
    assert contact.force == pytest.approx([0, -LOAD])
    assert contact.pressure([-0.6 * RADIUS, 0]) == pytest.approx(0.8 * PEAK, rel=1e-3)
    assert (contact.patches, contact.edge_pressure) == (1, 0)


@pytest.mark.parametrize("name", ["round", "flat"])
def test_the_largest_shear_lies_on_the_axis_and_is_hubers(ball, name):
    field = ball.fields[name]

    def shear(z):
        return (1.5 / (1 + z**2) - (1 + field.material.nu) * (1 - z * np.arctan(1 / z))) / 2

    depth = minimize_scalar(lambda z: -shear(z), bounds=(0.1, 1)).x
    peak = stress_peak(field, tresca, lambda points: RADIUS - np.linalg.norm(points, axis=1))
    assert peak.value == pytest.approx(PEAK * shear(depth), rel=5e-4)
    assert np.abs(peak.point) == pytest.approx([0, depth * RADIUS], abs=0.01 * RADIUS)


def test_the_field_is_unfolded_across_the_axis_and_survives_being_stored(ball):
    field = ball.fields["flat"]
    assert field.axisymmetric and field.modelled == len(ball.problem.bodies["flat"].mesh.points) < len(field.points)
    stored = Field(field.points, field.cells, field.displacement, field.material, "strain", axisymmetric=True)
    for own in (field, stored):
        # Outside the contact, the surface is in pure shear: σr = −σθ.
        stress = own.stress(RADIUS * np.array([[1.5, 0], [-1.5, 0], [0, -0.5]]))
        assert stress.zz[:2] == pytest.approx(-PEAK * (1 - 2 * BRONZE.nu) / (3 * 1.5**2), rel=0.01)
        assert stress.zz[2] == pytest.approx(stress.xx[2])


def test_a_uniform_pressure_passes_exactly_and_an_unnamed_axis_gives_facets():
    lower = Body(block(-500, 130, [Focus((700, 0), 10)]), BRONZE, SLIDING_BASE)
    upper = Body(block(0, 290), STEEL, loads=[Load("top", (0, -7e6 * np.pi))])
    problem = replace(stacked(lower, upper), axisymmetric=True)
    assert solve(problem).facets[0].values == pytest.approx(7)
    exact = solve(replace(problem, mirrors=[Mirror("left", 0)]))
    assert exact.pressures[0](np.linspace(0, 999.99, 200)) == pytest.approx(7, rel=1e-9)
    assert exact.contacts[0].area == pytest.approx(1e6 * np.pi)


def test_a_rigid_ball_with_friction_sticks_as_far_as_spence_found():
    friction, base, dundurs = 0.05, Material(1e5, 0.45), 0.1 / 1.1
    # His relation holds where Dundurs's constant is small, so that shear leaves the pressure as it is.
    share = brentq(lambda c: np.arctanh(c) / c - ellipk(1 - c**2) * friction / dundurs, 1e-3, 0.999)
    load = 4 * contact_modulus(base) * RADIUS**3 / (3 * 10)
    problem = round_on_flat(RADIUS, load, 0.1, (RIGID, base), friction, axisymmetric=True)
    (contact,) = solve(problem).contacts
    points = np.outer(np.linspace(0, 0.9, 901), [RADIUS, 0])
    sticks = contact.shear(points)[:, 0] < 0.999 * friction * contact.pressure(points)
    assert points[sticks, 0].max() / RADIUS == pytest.approx(share, abs=0.03)
    assert contact.shear([0, 0]) == pytest.approx([0, 0])


def test_a_hollow_ball_under_pressure_has_lames_stress_on_both_surfaces():
    inner, outer = 6, 10
    shell = generate(shapes.pin(outer, inner), fineness=0.15)
    bodies = {
        "shell": Body(shell, STEEL, [Support("rim", (None, 0))], [Load("bore", (0, 0), pressure=100)]),
        "floor": Body(block(-501, 500), RIGID, [Support("bottom", (0, 0))]),
    }
    problem = Problem(bodies, [Contact(("shell", "contact"), ("floor", "top"))], [AXIS], axisymmetric=True)
    field = solve(problem).fields["shell"]
    shear = 0.75 * 100 * inner**3 / (outer**3 - inner**3)
    assert free_surface_peak(field, tresca, shell.boundary("contact"), [AXIS])[0] == pytest.approx(shear, rel=1e-3)
    bore = surface_peak(field, tresca, Surface.of(shell.boundary("bore")))
    assert bore.value == pytest.approx(shear * (outer / inner) ** 3, rel=1e-3)


def test_a_shrink_fit_clear_of_the_axis_has_lames_pressure():
    def tube(inner, outer, fineness):
        corners = pairwise([(inner, 0), (outer, 0), (outer, 5), (inner, 5), (inner, 0)])
        sides = [Side(name, Arc.line(*ends)) for name, ends in zip(["end", "out", "top", "in"], corners, strict=True)]
        return Body(generate(Outline(sides), fineness=fineness), STEEL, [Support("end", (None, 0))])

    bodies = {"sleeve": tube(5, 10.0001, 0.3), "hub": tube(10, 20, 0.17)}
    problem = Problem(bodies, [Contact(("sleeve", "out"), ("hub", "in"))], [AXIS], axisymmetric=True)
    (contact,) = solve(problem).contacts
    assert contact.pressure([10, 2]) == pytest.approx(STEEL.E * 1e-5 / (5 / 3 + 5 / 3), rel=2e-4)
    assert (contact.area, contact.patches) == (pytest.approx(100 * np.pi, rel=1e-4), 1)
