from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from test_fem import BRONZE, SLIDING_BASE, STEEL, block, pin_in_plate, stacked
from test_solids import crosswise, cubes
from test_solids import stacked as stacked_solids

from osculant.analytic import RIGID, Material
from osculant.fem import Body, Contact, Load, Mirror, Problem, Support, solve
from osculant.meshes import Boundary, Focus, generate
from osculant.meshes.curves import Placement
from osculant.meshes.reflection import reflect
from osculant.meshes.shapes import round_bodies as shapes
from osculant.studies.convergence.levels import solutions
from osculant.studies.kinds.case_file import read_case


def faceted(problem):
    """The same meshes, without their exact curves and surfaces."""

    def bare(mesh):
        return replace(mesh, boundaries={name: Boundary(own.facets) for name, own in mesh.boundaries.items()})

    return replace(problem, bodies={name: replace(body, mesh=bare(body.mesh)) for name, body in problem.bodies.items()})


def round_on_flat(half_width, load, fineness=0.15, materials=(STEEL, BRONZE), friction=0.0, **options):
    """Of radius 10, with `load` on the modelled side."""
    foci = [Focus((0, 0), half_width / 2, 1.2 * half_width)]
    upper = generate(shapes.cap(10, 10, above=True), fineness=fineness, foci=foci)
    lower = generate(shapes.cap(np.inf, 20, above=False), fineness=fineness, foci=foci)
    bodies = {
        "round": Body(upper, materials[0], loads=[Load("back", (0, -load), carrier=True)]),
        "flat": Body(lower, materials[1], [Support("back", (0, 0))]),
    }
    contact = Contact(("round", "contact"), ("flat", "contact"), friction)
    return Problem(bodies, [contact], [Mirror("axis", 0)], **options)


def contact_modulus(*materials):
    return 1 / sum((1 - material.nu**2) / material.E for material in materials)


EITHER = pytest.mark.parametrize("form", [lambda problem: problem, faceted], ids=["exact", "facets"])


@EITHER
def test_a_uniform_pressure_in_the_plane(form):
    lower = Body(block(-500, 130, [Focus((700, 0), 10)]), BRONZE, SLIDING_BASE)
    (contact,) = solve(form(stacked(lower, Body(block(0, 290), STEEL, loads=[Load("top", (0, -7000))])))).contacts
    assert contact.pressure([[0, 0], [333, 1], [1000, -1], [1010, 0]]) == pytest.approx([7, 7, 7, 0])
    assert contact.shear([500, 0]) == pytest.approx([0, 0])
    assert contact.force == pytest.approx([0, -7000], abs=1e-6)
    assert [contact.peak.value, contact.peak.point[1], *contact.peak.normal] == pytest.approx([7, 0, 0, -1])
    assert [contact.area, contact.stuck_area, contact.patches] == pytest.approx([1000, 0, 1])
    assert contact.elements in [len(lower.mesh.boundary("top").facets), len(block(0, 290).boundary("bottom").facets)]
    with pytest.raises(ValueError, match="finite"):
        contact.pressure([0, 0, 0])


@EITHER
def test_a_uniform_pressure_between_solids(form):
    lower, upper = cubes(crosswise)
    held = [Support("bottom", (None, 0, None)), Support("left", (0, None, None)), Support("start", (None, None, 0))]
    problem = stacked_solids(Body(lower, BRONZE, held), Body(upper, STEEL, loads=[Load("top", (0, -7e6, 0))]))
    (contact,) = solve(form(problem)).contacts
    assert contact.pressure([[0, 0, 0], [333, 1, 777], [500, 0, 1020]]) == pytest.approx([7, 7, 0])
    assert contact.force == pytest.approx([0, -7e6, 0], abs=1e-2)
    assert [contact.peak.value, *contact.peak.normal] == pytest.approx([7, 0, -1, 0], abs=1e-6)
    assert [contact.area, contact.stuck_area, contact.patches] == pytest.approx([1e6, 0, 1])


@EITHER
def test_half_of_a_line_contact_gives_the_whole_of_hertzs(form):
    half_width = np.sqrt(4 * 200 * 10 / (np.pi * contact_modulus(STEEL, BRONZE)))
    peak = 2 * 200 / (np.pi * half_width)
    (contact,) = solve(form(round_on_flat(half_width, 100))).contacts
    x = half_width * np.array([-0.6, 0, 0.6, 1.5])
    assert contact.pressure(np.column_stack([x, 0 * x])) == pytest.approx(peak * np.array([0.8, 1, 0.8, 0]), rel=5e-3)
    assert contact.force == pytest.approx([0, -200])
    assert contact.peak.value == pytest.approx(peak, rel=5e-3)
    assert contact.area == pytest.approx(2 * half_width, rel=0.05)
    assert (contact.patches, contact.edge_pressure) == (1, 0)


def test_a_quarter_of_a_point_contact_gives_the_whole_ellipse():
    case = read_case("ball-in-raceway")
    _, solution = islice(solutions(case, case.assembly_at(None)), 2)
    (contact,) = solution.contacts
    assert np.abs(contact.force) == pytest.approx([0, case.load, 0])
    # The mean of Hertz's pressure is two thirds of its peak.
    assert contact.area == pytest.approx(1.5 * case.load / contact.peak.value, rel=0.03)
    assert contact.patches == 1
    x, z = 0.6 * contact.detail.extent[:, 1]
    places = contact.detail.point([[x, 0], [0, z]], contact.contact.first[0])
    assert contact.pressure([places, places * [-1, 1, -1]]) == pytest.approx(0.8 * contact.peak.value, rel=0.02)


@EITHER
@pytest.mark.parametrize("swapped", [False, True])
def test_friction_on_a_mirror_image_pulls_the_other_way(form, swapped):
    problem = round_on_flat(0.2, 100, 0.3, (RIGID, Material(1e5, 0)), increments=10)
    sides = [("round", "contact"), ("flat", "contact")][:: -1 if swapped else 1]
    (contact,) = solve(form(replace(problem, contacts=[Contact(*sides, 0.3)]))).contacts
    # The flat's surface is drawn inwards, and near the edge it slips against the whole of friction.
    points = np.array([[0.12, 0], [-0.12, 0]])
    outwards = 0.3 * contact.pressure(points) * [1, -1] * (-1 if swapped else 1)
    assert contact.shear(points)[:, 0] == pytest.approx(outwards, rel=1e-3)
    assert 0 < contact.stuck_area < 0.6 * contact.area
    assert contact.peak.normal == pytest.approx([0, 1 if swapped else -1], abs=0.01)


def test_a_sliding_solid_passes_its_friction_on():
    lower, upper = cubes(crosswise)
    slider = Body(upper, STEEL, [Support("top", (0, None, 0))], [Load("top", (0, -1e6, 0), carrier=True)])
    base = Body(lower, BRONZE, [Support("bottom", (0, 0, 0))])
    (contact,) = solve(stacked_solids(base, slider, friction=0.2, sliding=1, direction=lambda _: (3, 9, -4))).contacts
    assert contact.force == pytest.approx([0.12e6, -1e6, -0.16e6])
    assert contact.shear([400, 0, 300]) == pytest.approx(contact.pressure([400, 0, 300]) * np.array([0.12, 0, -0.16]))


def test_a_press_fit_is_one_patch_with_its_image():
    (ring,) = solve(pin_in_plate(0.4, radius=10.001, load=0)).contacts
    assert (ring.patches, ring.area) == (1, pytest.approx(20 * np.pi, rel=1e-3))


def test_a_patch_across_the_seam_of_a_closed_curve_is_one():
    half = pin_in_plate(0.4)
    pin, plate = (reflect(body.mesh, "axis", Placement.reflection(0)) for body in half.bodies.values())
    bodies = {
        "pin": Body(pin, STEEL, [Support("contact", (0, None))], [Load("bore", (0, 1000))]),
        "plate": Body(plate, BRONZE, [Support("back", (0, 0))]),
    }
    (seam,) = solve(Problem(bodies, half.contacts)).contacts
    assert (len(seam.detail.patches), seam.patches) == (2, 1)
    assert seam.force == pytest.approx([0, 1000], abs=1)
