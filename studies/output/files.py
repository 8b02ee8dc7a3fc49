"""The numbers of a result, as result.json, CSV tables and fields.vtu."""

import csv
import json
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...analytic.materials import Plane
from ...fem import Field
from .._case_file import assembly_of
from .._result import FORMAT, Result
from .._schema import CaseError

RESULT, FIELDS = "result.json", "fields.vtu"
#: The file of each of a result's tables.
TABLES = {"pressure": "pressure.csv", "pressure_map": "pressure_map.csv", "line": "line.csv"}

_CELL_TYPES = {6: "triangle6", 18: "wedge18"}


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


def read_numbers(folder: Path) -> Result:
    if not (folder / RESULT).is_file():
        raise CaseError(f"{folder} holds no {RESULT}. Give a folder that `osculant run` wrote")
    name = RESULT
    try:
        stored = json.loads((folder / name).read_text("utf-8"))
        if stored["format"] > FORMAT:
            raise CaseError(f"{folder / name} has format {stored['format']}. Upgrade osculant to open it")
        result = Result.model_validate(stored)
        fem, tables = result.fem, {}
        expected = {
            "pressure": True,
            "pressure_map": fem and (fem.semi_major or fem.half_length),
            "line": fem and fem.half_length,
        }
        for table in filter(expected.get, TABLES):
            with (folder / (name := TABLES[table])).open(encoding="utf-8", newline="") as file:
                header, *rows = csv.reader(file)
            tables[table] = dict(zip(header, np.array(rows, dtype=float).T, strict=True))
            if table == "pressure" and float(rows[0][0]) != -float(rows[-1][0]):
                raise EOFError("the curve is cut short")
        fields = _read_fields(result, folder / (name := FIELDS)) if result.fem and result.fem.dofs else {}
    except CaseError:
        raise
    except Exception as error:  # the three readers fail in many ways, all with the same remedy
        raise CaseError(f"{folder / name} is missing or damaged. Run the case again") from error
    return result.model_copy(update={**tables, "fields": fields})


def _write_fields(fields: Mapping[str, Field], path: Path) -> None:
    import meshio

    parts = list(fields.values())
    offsets = np.cumsum([0, *(len(field.points) for field in parts)])[:-1]
    arrays = [_point_data(field) for field in parts]
    mesh = meshio.Mesh(
        _in_space(np.vstack([field.points for field in parts])),
        [
            (
                _CELL_TYPES[parts[0].cells.shape[1]],
                np.vstack([f.cells + n for f, n in zip(parts, offsets, strict=True)]).astype(np.int32),
            )
        ],
        point_data={name: np.concatenate([data[name] for data in arrays]) for name in arrays[0]},
        cell_data={"body": [np.repeat(np.arange(len(parts), dtype=np.int32), [len(f.cells) for f in parts])]},
    )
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


def _in_space(vectors: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.pad(vectors, ((0, 0), (0, 3 - vectors.shape[1])))


def _read_fields(result: Result, path: Path) -> dict[str, Field]:
    import meshio

    mesh, assembly, fields = meshio.vtu.read(path), assembly_of(result), {}
    size = 3 if assembly.solid else 2
    plane: Plane = "strain" if assembly.solid else result.case["plane"]
    for index, (name, part) in enumerate(assembly.parts.items()):
        cells = mesh.cells[0].data[mesh.cell_data["body"][0] == index].astype(np.int64)
        nodes = slice(cells.min(), cells.max() + 1)
        displacement = mesh.point_data["displacement"][nodes, :size]
        fields[name] = Field(mesh.points[nodes, :size], cells - cells.min(), displacement, part.material, plane)
    return fields
