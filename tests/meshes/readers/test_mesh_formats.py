"""Nastran's frames and cards, and what gmsh and meshio would pass over."""

import re

import gmsh
import gmsh_models as models
import meshio
import numpy as np
import pytest
from mapped_decks import CUBE, said

from osculant.meshes.readers._reading import read_mesh
from osculant.studies import CaseError, run

SOFT = {"E": 1e5, "nu": 0}
POINTS = np.array([np.add(corner, (0, 0, level)) for level in (0, 1) for corner in CUBE], dtype=float)
ELEMENTS = """CHEXA,1,1,1,2,3,4,5,6,+A
+A,7,8
CHEXA\t2\t2\t9\t10\t11\t12\t13\t14
\t15\t16
CQUAD4        11      11       1       2       3       4
cquad4, 12, 12, 13, 14, 15, 16 $ the lid
PSOLID,1,1
MAT1,1,2.1+5,,.3
SPC1,1,123,1,THRU,4
"""
# Its origin is at (1, 2, 3), and its x, y and z lie along y, z and x.
TURNED = "CORD2R,5,,1.,2.,3.,2.,2.,3.\n,1.,7.,3.\n"


def turned(points):
    return (points - [1, 2, 3])[:, [1, 2, 0]]


def cylindrical(points):
    x, y, z = points.T
    return np.column_stack([np.hypot(x, y), np.degrees(np.arctan2(y, x)), z])


def spherical(points):
    radius, azimuth, z = cylindrical(points).T
    return np.column_stack([np.hypot(radius, z), np.degrees(np.arctan2(radius, z)), azimuth])


def bulk(path, more="", frame="", local=POINTS[8:]):
    """Two unit cubes, of which the upper has its nodes in a frame, are shortened by 0.002. That takes 100 MPa."""
    lower = [f"GRID,{1 + index},0,{x},{y},{z}" for index, (x, y, z) in enumerate(POINTS[:8])]
    upper = [
        f"GRID*   {9 + index:16}{frame:>16}{x:16.9E}{y:16.9E}\n*       {z:16.9E}"
        for index, (x, y, z) in enumerate(local)
    ]
    path.write_text("\n".join(["SOL 101", "CEND", "BEGIN BULK", more, *lower, *upper, ELEMENTS + "ENDDATA"]))
    first, second, floor, lid = (f"nastran:ref={number}" for number in (1, 2, 11, 12))
    return models.case(path, {first: SOFT, second: SOFT}, [[first, second]], {floor: {"z": 0}, lid: {"z": -0.002}})


@pytest.mark.parametrize(
    ("more", "frame", "local"),
    [
        (TURNED, "5", turned),
        (TURNED + "GRDSET,,5", "", turned),
        (TURNED.replace("2R", "2C"), "5", lambda points: cylindrical(turned(points))),
        (TURNED.replace("2R", "2S"), "5", lambda points: spherical(turned(points))),
        (
            "CORD2R,6,5,0.,0.,5.-1,0.,0.,1.\n,1.,90.,1.\n" + TURNED.replace("2R", "2C"),
            "6",
            lambda points: (turned(points) - [0, 0, 0.5])[:, [1, 0, 2]] * [1, -1, 1],
        ),
        ("CORD1C,7,1,5,2,8,1,2,4", "8", lambda points: cylindrical(points[:, [1, 2, 0]])),
    ],
)
def test_nodes_in_any_frame_lie_where_they_should(tmp_path, more, frame, local):
    keys = bulk(tmp_path / "cubes.bdf", more, frame, local(POINTS[8:]))
    assert read_mesh(keys["file"]).points == pytest.approx(POINTS, abs=1e-8)
    result = run(keys)
    assert result.pressure["fem_MPa"] == pytest.approx(100, rel=1e-4) and result.warnings == []


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ("RBE2,20,5,123,9", "RBE2 is not supported"),
        ("RBE3,20,,5,123,1.,123,9,10", "RBE3 is not supported"),
        ("MPC,1,5,1,1.,9,1,-1.", "MPC is not supported"),
        ("CBUSH,20,20,5,9", "CBUSH join"),
        ("CBAR,20,20,1,13,1.,0.,0.", "CBAR join the bodies"),
        ("CQUAD4,20,20,1,2,6,5\nPSHELL,20,1,.1", "CQUAD4 join or stiffen"),
        ("BGSET,1,2,3", "the card BGSET is not supported"),
        ("=,*1,=,*1.", "the card = is not supported"),
        ("BEGIN SUPER=1", "not supported"),
        ("GRID,20,9,0.,0.,0.", "in the frame 9, which it does not hold"),
        ("CORD2R,9,9,0.,0.,0.,0.,0.,1.\n,1.\nGRID,20,9", "rests on itself"),
        ("CORD2R,9,,0.,0.,0.,0.,0.,1.\n,0.,0.,2.\nGRID,20,9", "not in one line"),
        ("GRID,20,,0.,1.x", "needs a number"),
        ("CTETRA,20,1,1,2,3,5,4", "every mid-side node, or none"),
        ("INCLUDE 'none.bdf'", "there is no file"),
    ],
)
def test_a_card_that_bears_on_the_answer_is_refused_with_its_line(tmp_path, more, cause):
    with pytest.raises(CaseError, match=f"cubes.bdf, line 4: .*{cause}"):
        run(bulk(tmp_path / "cubes.bdf", more))


def test_an_included_frame_is_honoured_and_counts_in_the_digest(tmp_path):
    keys = bulk(tmp_path / "cubes.bdf", "include 'fra\n  me.dat'", "5", turned(POINTS[8:]))
    (tmp_path / "frame.dat").write_text(TURNED)
    before = read_mesh(keys["file"])
    (tmp_path / "frame.dat").write_text(TURNED.replace("3.", "3.001"))
    assert before.points == pytest.approx(POINTS) and before.digest != read_mesh(keys["file"]).digest
    assert run(keys).pressure["fem_MPa"] == pytest.approx(50)


@pytest.mark.parametrize("elements", ["quadratic simplices", "serendipity boxes"])
@pytest.mark.parametrize("fields", [0, 1, 2])
def test_gmshs_bulk_data_in_free_small_and_large_fields(tmp_path, elements, fields):
    models.stack(tmp_path / "stack.bdf", 3, elements, BdfFieldFormat=fields, SaveElementTagType=2)
    a, floor, b, lid = (f"nastran:ref={number}" for number in (1, 4, 8, 12))
    keys = models.case(tmp_path / "stack.bdf", {a: SOFT, b: SOFT}, [[a, b]], {floor: {"y": 0}}, {lid: 100})
    assert run(keys).pressure["fem_MPa"] == pytest.approx(100, rel=1e-3)


def test_linear_faces_hold_the_middle_nodes_of_quadratic_sides(tmp_path):
    keys = models.stack(tmp_path / "stack.msh")
    mesh = meshio.read(tmp_path / "stack.msh", "gmsh")
    cells = [("line", own.data[:, :2]) if own.dim == 1 else own for own in mesh.cells]
    sets = {name: mesh.cell_sets[name] for name in mesh.field_data}
    meshio.write(tmp_path / "stack.inp", meshio.Mesh(mesh.points, cells, cell_sets=sets))
    result = run(keys | {"file": tmp_path / "stack.inp"})
    assert result.pressure["fem_MPa"] == pytest.approx(100) and result.warnings == []


def two_blocks(path, change):
    with models.model():
        models.box("a", (0, 0), (1, 1))
        models.box("b", (0, 1), (1, 2))
        gmsh.option.setNumber("Mesh.MeshSizeMax", 0.25)
        gmsh.model.mesh.generate(2)
        change()
        gmsh.write(str(path))
    pair, held = ["a-top", "b-bottom"], {"a-bottom": {"y": 0}}
    return models.case(path, {"a": SOFT, "b": SOFT}, [pair], held, {"b-top": 100}, plane="strain")


@pytest.mark.parametrize("version", [2.2, 4.1])
def test_a_partitioned_mesh_is_read_whole(tmp_path, version):
    def change():
        gmsh.option.setNumber("Mesh.PartitionCreateGhostCells", 1)
        gmsh.model.mesh.partition(3)
        gmsh.option.setNumber("Mesh.MshFileVersion", version)

    result = run(two_blocks(tmp_path / "parts.msh", change))
    assert result.pressure["fem_MPa"] == pytest.approx(100) and result.warnings == []


def test_one_partition_alone_is_refused(tmp_path):
    def change():
        gmsh.model.mesh.partition(3)
        gmsh.option.setNumber("Mesh.PartitionSplitMeshFiles", 1)

    with pytest.raises(CaseError, match="lacks some of the partitions"):
        run(two_blocks(tmp_path / "parts.msh", change) | {"file": tmp_path / "parts_1.msh"})


@pytest.mark.parametrize("binary", [0, 1])
def test_a_periodic_mesh_is_warned_of(tmp_path, binary):
    def change():
        gmsh.model.mesh.setPeriodic(1, [2], [4], [1, 0, 0, 1, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1])
        gmsh.model.mesh.generate(2)
        gmsh.option.setNumber("Mesh.Binary", binary)

    assert said(run(two_blocks(tmp_path / "periodic.msh", change)), "The mesh is periodic, but that is not applied")


@pytest.mark.parametrize(("other", "cause"), [("b", "lines and a region"), ("b-top", None)])
def test_one_name_in_two_dimensions(tmp_path, other, cause):
    keys = two_blocks(tmp_path / "named.msh", lambda: gmsh.model.addPhysicalGroup(0, [1], name="corner"))
    text = keys["file"].read_text()
    keys["file"].write_text(text.replace('"a-bottom"', '"b"') if cause else text.replace('"corner"', '"b-top"'))
    with pytest.raises(
        CaseError, match=f"'{other}' is ambiguous: it is both a set of {cause or 'lines and a set of p'}"
    ):
        run(keys, overrides={"support.0.boundary": "b"} if cause else {})


@pytest.mark.parametrize("version", [2.2, 4.1])
def test_a_node_that_is_given_twice_is_refused(tmp_path, version):
    keys = two_blocks(tmp_path / "twice.msh", lambda: gmsh.option.setNumber("Mesh.MshFileVersion", version))
    head, mark, rest = keys["file"].read_text().partition("$Nodes")
    keys["file"].write_text(head + mark + re.sub(r"(?m)^2( 1 0 0)?$", r"1\1", rest, count=1))
    with pytest.raises(CaseError, match=r"twice|two nodes|damaged"):
        run(keys)


def cubes(**data):
    cells = [("quad", [[0, 1, 2, 3], [12, 13, 14, 15]]), ("hexahedron", np.arange(16).reshape(2, 8))]
    return meshio.Mesh(POINTS, cells, **data)


def tagged_case(path, names):
    floor, lid, a, b = names
    return models.case(path, {a: SOFT, b: SOFT}, [[a, b]], {floor: {"z": 0}, lid: {"z": -0.002}})


def test_what_meshio_would_drop_from_a_vtu_file_is_refused(tmp_path):
    keys = tagged_case(tmp_path / "cubes.vtu", [f"id={number}" for number in (1, 2, 3, 4)])
    meshio.write(keys["file"], cubes(cell_data={"id": [[1, 2], [3, 4]]}), binary=False)
    text = keys["file"].read_text()
    assert run(keys).pressure["fem_MPa"] == pytest.approx(100)
    keys["file"].write_text(re.sub(r"(?s)<Piece.*</Piece>", r"\g<0>\g<0>", text))
    with pytest.raises(CaseError, match="several pieces"):
        run(keys)
    keys["file"].write_text(re.sub(r'(?s)(Name="types".*?)12', r"\g<1>11", text))  # a voxel
    with pytest.raises(CaseError, match=r"would be passed over .*type 11"):
        run(keys)


def test_a_med_familys_name_is_not_given_to_another_array(tmp_path):
    mesh = cubes(cell_data={"cell_tags": [[-1, -2], [-3, -4]], "rank": [[-2, -1], [-4, -4]]})
    names = ["floor", "lid", "a", "b"]
    mesh.cell_tags = {-1 - index: [name] for index, name in enumerate(names)}
    meshio.write(tmp_path / "cubes.med", mesh)
    assert run(tagged_case(tmp_path / "cubes.med", names)).pressure["fem_MPa"] == pytest.approx(100)


def test_the_groups_of_a_flac3d_grid_are_counted_through_its_blocks(tmp_path):
    lines = [f"G {1 + index} {x} {y} {z}" for index, (x, y, z) in enumerate(POINTS)]
    lines += ["Z B8 1 1 2 4 5 3 8 6 7", "Z B8 2 9 10 12 13 11 16 14 15", "F Q4 1 1 2 3 4", "F Q4 2 13 14 15 16"]
    groups = {"face:floor": 1, "face:lid": 2, "zone:a": 1, "zone:b": 2}
    lines += [f'{name[0].upper()}GROUP "{name[5:]}" SLOT 1\n {number}' for name, number in groups.items()]
    (tmp_path / "cubes.f3grid").write_text("\n".join([*lines, ""]))
    keys = tagged_case(tmp_path / "cubes.f3grid", [f"{name}:1" for name in groups])
    assert run(keys).pressure["fem_MPa"] == pytest.approx(100)
