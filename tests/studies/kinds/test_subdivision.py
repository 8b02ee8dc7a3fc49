"""A problem carried over to subdivided cells. Each has a linear displacement, which any sound mesh gives exactly."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse
from subdivided_cases import SOLIDS, STEEL, two_bodies, write_blocks

from osculant.fem import Load, Support, solve
from osculant.fem.bodies import nodal_areas
from osculant.fem.problem import Equations, Expansion, VolumeLoad
from osculant.meshes import Boundary
from osculant.studies.kinds.case_file import read_case
from osculant.studies.kinds.own_mesh.subdivision.carrying import carried, subdivided
from osculant.studies.kinds.own_mesh.subdivision.leaves import graded
from osculant.studies.kinds.own_mesh.subdivision.mesh import Subdivision

E, NU, PRESSURE = STEEL["E"], STEEL["nu"], 100.0


def stack(folder, kind, **keys):
    """Two unit blocks with uneven cells, held on their planes of symmetry, with a pressure on the upper one."""
    size, ends, uneven = 2 + kind.startswith("C3D"), np.array([0.0, 1]), np.array([0, 0.4, 1])
    blocks = {"upper": (np.array, [uneven, ends, ends][:size]), "lower": (np.array, [ends, uneven - 1, uneven][:size])}
    supports = {"lower-bottom": {"y": 0}} | {f"{name}-left": {"x": 0} for name in blocks}
    supports |= {f"{name}-back": {"z": 0} for name in blocks if size == 3}
    keys = {"load": [{"boundary": "upper-top", "pressure": PRESSURE}], "refine": False} | keys
    keys |= {"plane": "stress"} if size == 2 else {}
    case = two_bodies(write_blocks(folder / "stack.inp", kind, blocks), [STEEL] * 2, supports, **keys)
    return read_case(case).stations()[0].assemble().problem


def with_body(problem, name, sets=None, **changes):
    """`sets` are tests of the points, for new boundaries of single nodes."""
    body = problem.bodies[name]
    named = {key: Boundary(np.flatnonzero(test(*body.mesh.points.T))[:, None]) for key, test in (sets or {}).items()}
    mesh = replace(body.mesh, boundaries={**body.mesh.boundaries, **named})
    return replace(problem, bodies={**problem.bodies, name: replace(body, mesh=mesh, **changes)})


def unevenly(problem):
    """Halved three times towards one corner of the contact, which leaves hanging nodes."""
    meshes = {}
    for name, body in problem.bodies.items():
        mesh = Subdivision.whole(body, quadratic=True)
        for _ in range(3):
            there = np.linalg.norm(mesh.weights @ body.mesh.points, axis=1) < 1e-9
            mesh = Subdivision(body, graded(mesh.tree, [there[cells].any(axis=1) for cells in mesh.blocks]))
        assert mesh.hangs.any()
        meshes[name] = mesh
    points = {name: own.weights @ own.body.mesh.points for name, own in meshes.items()}
    return carried(problem, meshes, points, relaxed=False)


def assert_squeezed(problem, pressure=PRESSURE, swelling=0.0):
    solution = solve(problem)
    assert solution.facets[0].values == pytest.approx(pressure, rel=1e-6)
    for field in solution.fields.values():
        size = field.points.shape[1]
        strains = swelling + pressure / E * np.array([NU, -1, NU])[:size]
        assert field.displacement == pytest.approx((field.points + [0, 1, 0][:size]) * strains, abs=1e-6 * pressure / E)


@pytest.mark.parametrize("kind", [*SOLIDS, "CPE8"])
def test_a_uniform_pressure_passes_through_hanging_nodes(tmp_path, kind):
    assert_squeezed(unevenly(stack(tmp_path, kind)))


@pytest.mark.parametrize("kind", ["C3D4", "C3D6", "C3D20"])
def test_uniform_halving_keeps_the_type_and_the_numbers_of_the_nodes(tmp_path, kind):
    problem = stack(tmp_path, kind)
    halved = subdivided(problem)
    old, new = (own.bodies["lower"].mesh for own in (problem, halved))
    assert new.cells.shape == (8 * len(old.cells), old.cells.shape[1])
    assert np.array_equal(new.points[: len(old.points)], old.points)
    assert_squeezed(halved)


@pytest.mark.parametrize("kind", ["C3D8", "C3D10", "C3D15", "C3D20"])
def test_forces_on_the_nodes_of_a_face_become_its_pressure_again(tmp_path, kind):
    problem = stack(tmp_path, kind)
    mesh = problem.bodies["upper"].mesh
    areas = nodal_areas(mesh, mesh.boundary("load.0"))
    loaded = np.abs(areas) > 1e-12  # the corners of six-node triangles bear nothing
    load = Load("nodes", (0, -PRESSURE, 0), pattern=areas[loaded] * loaded.sum())
    assert_squeezed(subdivided(with_body(problem, "upper", {"nodes": lambda *_: loaded}, loads=[load])))


def test_supports_with_patterns_and_histories_of_their_own_meet_on_one_face(tmp_path):
    problem = stack(tmp_path, "C3D8")
    body, spread = problem.bodies["upper"], NU * PRESSURE / E
    top = body.mesh.points[body.mesh.points[:, 1] == 1]
    sets = {"near": lambda x, y, z: (y == 1) & (x < 0.5), "far": lambda x, y, z: (y == 1) & (x > 0.5)}
    supports = [
        Support("near", (None, -PRESSURE / E, None), (0.5, 2)),
        Support("far", (None, -2 * PRESSURE / E, None), (0.1, 1)),
        Support("near", (spread, None, None), pattern=top[top[:, 0] < 0.5, 0]),
    ]
    assert_squeezed(subdivided(with_body(problem, "upper", sets, loads=[], supports=[*body.supports, *supports])))


def test_a_face_that_equations_keep_level_stays_so_under_one_force(tmp_path):
    problem = stack(tmp_path, "C3D8")
    points = problem.bodies["upper"].mesh.points
    first, *others = 3 * np.flatnonzero(points[:, 1] == 1) + 1
    rows = sparse.csr_array(np.eye(points.size)[others] - np.eye(points.size)[first])
    sets = {"one": lambda x, *_: np.arange(len(x)) == first // 3}
    loads = [Load("one", (0, -PRESSURE, 0))]
    assert_squeezed(subdivided(with_body(problem, "upper", sets, loads=loads, equations=[Equations(rows)])))


def test_a_support_in_a_turned_frame_holds_the_new_nodes_in_that_direction_alone(tmp_path):
    problem, turn = stack(tmp_path, "C3D8"), np.array([[0.8, -0.6, 0], [0.6, 0.8, 0], [0, 0, 1]])
    bodies = {}
    for name, body in problem.bodies.items():
        rows = [
            np.kron(np.eye(len(body.mesh.points))[body.mesh.boundary(own.boundary).nodes], turn[:, axis])
            for own in body.supports
            for axis in [own.displacement.index(0)]
        ]
        mesh = replace(body.mesh, points=body.mesh.points @ turn.T)
        bodies[name] = replace(body, mesh=mesh, supports=[], equations=[Equations(sparse.csr_array(np.vstack(rows)))])
    field = solve(unevenly(replace(problem, bodies=bodies))).fields["upper"]
    expected = (field.points @ turn + [0, 1, 0]) * PRESSURE / E * np.array([NU, -1, NU])
    assert field.displacement @ turn == pytest.approx(expected, abs=1e-6 * PRESSURE / E)


def test_heat_weight_and_a_patterned_pressure_are_carried(tmp_path):
    problem = stack(tmp_path, "C3D8")
    for name, body in problem.bodies.items():
        problem = with_body(problem, name, expansions=[Expansion(0, np.full(len(body.mesh.points), 1e-3))])
    assert_squeezed(subdivided(problem), swelling=1e-3)

    mesh = problem.bodies["upper"].mesh
    narrow = mesh.points[mesh.boundary("load.0").facets, 0].max(axis=1) < 0.5
    load = replace(problem.bodies["upper"].loads[0], pattern=np.where(narrow, 2.0, 1.0))
    weight = VolumeLoad(0, lambda at: (at[..., :1] > 0.4) * np.array([0, -50, 0]))
    (pressure,) = solve(subdivided(with_body(problem, "upper", loads=[load], volume_loads=[weight]))).facets
    assert pressure.areas @ pressure.values == pytest.approx(PRESSURE * (2 * 0.4 + 0.6) + 50 * 0.6)


def test_a_later_problem_keeps_what_the_earlier_one_reached(tmp_path):
    earlier = stack(tmp_path, "C3D8")
    held = [*earlier.bodies["upper"].supports, Support("top", (None, 0.0, None), kept=(0.5,))]
    later = with_body(earlier, "upper", {"top": lambda x, y, z: y == 1}, loads=[], supports=held)
    assert_squeezed(subdivided(replace(later, earlier=earlier)), PRESSURE / 2)
