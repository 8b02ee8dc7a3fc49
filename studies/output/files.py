"""The numbers of a result, as result.json, CSV tables and fields.vtu."""

import csv
import json
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from types import ModuleType

import numpy as np
from numpy.typing import NDArray

from ...analytic.materials import RIGID, Material, Plane
from ...fem import Field
from ...fem.revolved import as_revolved
from ...meshes.arrays import Array
from ...meshes.cells import cell_type
from .._errors import CaseError
from .._result import FORMAT, Result
from ..kinds import KINDS, kind_class
from ..kinds.case_file import read_case

RESULT, FIELDS = "result.json", "fields.vtu"
_TENSOR = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])  # among VTK's six components
#: The file of each of a result's tables.
TABLES = {"pressure": "pressure.csv", "pressure_map": "pressure_map.csv", "line": "line.csv"}


def write_numbers(result: Result, folder: Path) -> None:
    write_result(result, folder)
    for table, name in TABLES.items():
        if columns := getattr(result, table):
            with (folder / name).open("w", encoding="utf-8", newline="") as file:
                writer = csv.writer(file, lineterminator="\n")
                writer.writerow(columns)
                writer.writerows(np.column_stack(list(columns.values())).tolist())
    if result.fields:
        _write_fields(result.fields, folder / FIELDS)


def write_result(result: Result, folder: Path) -> None:
    (folder / RESULT).write_text(result.to_json(), encoding="utf-8")


def files_of(result: Result) -> set[str]:
    """The files of numbers that go with its result.json. Any other in its folder is not read."""
    fem = result.fem
    expected = {
        TABLES["pressure"]: (fem and fem.dofs) or result.kind not in KINDS or kind_class(result.kind).has_models,
        TABLES["pressure_map"]: fem and (fem.semi_major or fem.half_length or fem.force_share) and not result.bodies,
        TABLES["line"]: fem and (fem.half_length or fem.force_share),
        FIELDS: fem and fem.dofs,
    }
    return {name for name, present in expected.items() if present}


def read_numbers(folder: Path) -> Result:
    if not (folder / RESULT).is_file():
        raise CaseError(f"{folder} holds no {RESULT}. Give a folder that `osculant run` wrote")
    name = RESULT
    try:
        stored = json.loads((folder / name).read_text("utf-8"))
        if stored["format"] > FORMAT:
            raise CaseError(f"{folder / name} has format {stored['format']}. Upgrade osculant to open it")
        result = Result.model_validate(stored)
        expected, tables = files_of(result), {}
        for table in (table for table in TABLES if TABLES[table] in expected):
            with (folder / (name := TABLES[table])).open(encoding="utf-8", newline="") as file:
                header, *rows = csv.reader(file)
            tables[table] = dict(zip(header, np.array(rows, dtype=float).T, strict=True))
            whole = (
                len(rows) == sum(own.rows for own in result.contacts)
                if "contact" in header
                else float(rows[0][0]) == -float(rows[-1][0])
            )
            if table == "pressure" and not whole:
                raise EOFError("the curve is cut short")
        fields = _read_fields(result, folder / (name := FIELDS)) if FIELDS in expected else {}
    except CaseError:
        raise
    except Exception as error:  # the three readers fail in many ways, all with the same remedy
        raise CaseError(f"{folder / name} is missing or damaged. Run the case again") from error
    return result.model_copy(update={**tables, "fields": fields})


def _meshio() -> ModuleType:
    import meshio

    meshio._mesh.topological_dimension.update(wedge15=3, pyramid13=3)  # which it can store, but does not know
    return meshio


def _write_fields(fields: Mapping[str, Field], path: Path) -> None:
    meshio, parts = _meshio(), list(fields.values())
    offsets = np.cumsum([0, *(len(field.points) for field in parts)])[:-1]
    arrays = [_point_data(field) for field in parts]
    blocks = [
        (body, cells + first)
        for body, (own, first) in enumerate(zip(parts, offsets, strict=True))
        for cells in own.blocks
    ]
    mesh = meshio.Mesh(
        _in_space(np.vstack([field.points for field in parts])),
        [(cell_type(cells.shape[1], parts[0].points.shape[1]).name, cells.astype(np.int32)) for _, cells in blocks],
        point_data={name: np.concatenate([data[name] for data in arrays]) for name in arrays[0]},
        cell_data={"body": [np.full(len(cells), body, dtype=np.int32) for body, cells in blocks]},
    )
    recovered = [field.relaxed or field.recovered is not None for field in parts]
    if any(recovered):  # that stress does not follow from the displacement alone
        marks = [np.full(len(cells), recovered[body], dtype=np.int8) for body, cells in blocks]
        mesh.cell_data["recovered"] = marks
    meshio.vtu.write(path, mesh, compression=None)


def _point_data(field: Field) -> dict[str, NDArray[np.floating]]:
    """Stress is in VTK's order for a symmetric tensor, and is stored as zero in a rigid body."""
    stress, zero = field.nodal_stress, np.zeros(len(field.points))
    derived = {
        "stress": np.column_stack([stress.xx, stress.yy, stress.zz, stress.xy, stress.yz + zero, stress.xz + zero]),
        "von_mises": stress.von_mises,
        "max_shear": stress.max_shear,
    }
    single = {name: np.nan_to_num(values).astype(np.float32) for name, values in derived.items()}
    return {"displacement": _in_space(field.displacement), **single}


def _in_space(vectors: Array) -> Array:
    return np.pad(vectors, ((0, 0), (0, 3 - vectors.shape[1])))


def _laws(result: Result) -> dict[str, tuple[Material, Plane, bool]]:
    """Each field's material and plane, and whether it is axisymmetric."""
    if result.materials is None:
        case = read_case(result.case)
        return {name: (own, case.plane_law, case.axisymmetric) for name, own in case.materials(result.position).items()}
    return {
        name: (
            Material(own.E, own.nu) if own.E else RIGID,
            "stress" if own.plane == "stress" else "strain",
            own.plane == "axisymmetric",
        )
        for name, own in result.materials.items()
    }


def _read_fields(result: Result, path: Path) -> dict[str, Field]:
    mesh, fields = _meshio().vtu.read(path), {}
    size = mesh.cells[0].dim
    for index, (name, (material, plane, ring)) in enumerate(_laws(result).items()):
        owned = (block.data[body == index] for block, body in zip(mesh.cells, mesh.cell_data["body"], strict=True))
        blocks = [cells.astype(np.int64) for cells in owned if len(cells)]
        nodes = slice(min(cells.min() for cells in blocks), max(cells.max() for cells in blocks) + 1)
        cells, *others = (own - nodes.start for own in blocks)
        points, displacement = mesh.points[nodes, :size], mesh.point_data["displacement"][nodes, :size]
        field = Field(points, cells, displacement, material, plane, other_cells=others, axisymmetric=ring)
        marks = zip(mesh.cell_data.get("recovered", ()), mesh.cell_data["body"], strict=False)
        if any(mark[body == index].any() for mark, body in marks):
            field = replace(field, stored=mesh.point_data["stress"][nodes][:, _TENSOR].astype(float))
        fields[name] = as_revolved(field)
    return fields
