from concurrent.futures import ThreadPoolExecutor

import gmsh
import numpy as np
import pytest
from skfem import Basis, ElementTriP2, MeshTri2

from osculant.meshes import Arc, Focus, MeshingError, Outline, Side, generate
from osculant.meshes.shapes import round_bodies as shapes

SEGMENT = 100 * (np.pi / 3 - np.sin(np.pi / 3) / 2) / 2


@pytest.mark.parametrize(
    ("outline", "area"),
    [
        (shapes.roller(10, 0), 25 * np.pi),
        (shapes.roller(10, 7), 51 * np.pi / 4),
        (shapes.pin(10, 0), 50 * np.pi),
        (shapes.pin(10, 0.01), (100 - 1e-4) * np.pi / 2),
        (shapes.plate(10, 1000), (1e6 - 100) * np.pi / 2),
        (shapes.tooth(10, 60, 100, 100), 50 * 105 - SEGMENT),
        (shapes.cap(10, 200, above=False), 25 * np.pi),
        (shapes.cap(np.inf, 200, above=True), 160**2),
    ],
)
def test_curved_elements_fill_the_exact_area(outline, area):
    mesh = generate(outline, fineness=0.3)
    basis = Basis(MeshTri2(mesh.points.T.copy(), mesh.cells.T.copy()), ElementTriP2())
    assert basis.dx.sum() == pytest.approx(area, rel=2e-6)
    assert np.array_equal(np.unique(mesh.cells), np.arange(len(mesh.points)))


def test_boundary_nodes_lie_on_their_curves():
    mesh = generate(shapes.roller(10, 7), fineness=0.4)
    for name, radius in (("contact", 10), ("bore", 7)):
        points = mesh.points[mesh.boundary(name).nodes]
        assert np.linalg.norm(points - [0, 10], axis=1) == pytest.approx(radius, rel=1e-14)
    with pytest.raises(ValueError, match="it has contact, midplane, bore, axis"):
        mesh.boundary("lid")


def test_elements_stay_well_shaped_over_nine_decades():
    mesh = generate(shapes.roller(10, 0), fineness=0.3, foci=[Focus((0, 0), 1e-8, 1e-8)])
    corners = mesh.points[mesh.cells[:, :3]]
    sides = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2)
    assert np.diff(mesh.boundary("contact").breaks)[0] == pytest.approx(3e-9, rel=0.1)
    assert (sides.max(axis=1) / sides.min(axis=1)).max() < 2.5


def test_a_callers_own_gmsh_work_is_left_alone():
    expected = generate(shapes.roller(10, 7), fineness=0.5)
    assert not gmsh.isInitialized()
    gmsh.initialize(interruptible=False)
    try:
        gmsh.model.add("mine")
        gmsh.model.geo.addPoint(1, 2, 3)
        gmsh.model.geo.synchronize()
        gmsh.model.add("other")
        gmsh.model.setCurrent("mine")
        gmsh.option.setNumber("Mesh.RecombineAll", 1)
        models = gmsh.model.list()
        assert np.array_equal(generate(shapes.roller(10, 7), fineness=0.5).points, expected.points)
        assert (gmsh.model.list(), gmsh.model.getCurrent()) == (models, "mine")
        assert gmsh.model.getEntities() == [(0, 1)]
        assert gmsh.option.getNumber("Mesh.RecombineAll") == 1
    finally:
        gmsh.finalize()


def test_threads_get_the_same_meshes():
    def points(bore):
        return generate(shapes.roller(10, bore), fineness=0.4).points

    with ThreadPoolExecutor(4) as pool:
        for bore, threaded in enumerate(list(pool.map(points, range(6)))):
            assert np.array_equal(threaded, points(bore))


def test_impossible_outlines_are_refused():
    with pytest.raises(ValueError, match="open"):
        generate(Outline([Side("a", Arc.line((0, 0), (1, 0))), Side("b", Arc.line((1, 0), (1, 1)))]), fineness=0.5)
    with pytest.raises(MeshingError, match="slender"):
        generate(shapes.roller(10, 10 - 1e-7), fineness=0.5)
    with pytest.raises(MeshingError, match="elements under"):
        generate(shapes.roller(10, 0), fineness=0.5, foci=[Focus((0, 0), 1e-13)])
