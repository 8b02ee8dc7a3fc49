"""The numbers of a result, as result.json, pressure.csv and fields.vtu."""

import csv
import json
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...fem import Field
from .._case_file import assembly_of
from .._result import FORMAT, Result
from .._schema import CaseError

RESULT, PRESSURE, FIELDS = "result.json", "pressure.csv", "fields.vtu"


def write_numbers(result: Result, folder: Path) -> None:
    write_result(result, folder)
    with (folder / PRESSURE).open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(result.pressure)
        writer.writerows(np.column_stack(list(result.pressure.values())).tolist())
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
        with (folder / (name := PRESSURE)).open(encoding="utf-8", newline="") as file:
            header, *rows = csv.reader(file)
        pressure = dict(zip(header, np.array(rows, dtype=float).T, strict=True))
        if float(rows[0][0]) != -float(rows[-1][0]):
            raise EOFError("the curve is cut short")
        fields = _read_fields(result, folder / (name := FIELDS)) if result.fem and result.fem.dofs else {}
    except CaseError:
        raise
    except Exception as error:  # the three readers fail in many ways, all with the same remedy
        raise CaseError(f"{folder / name} is missing or damaged. Run the case again") from error
    return result.model_copy(update={"pressure": pressure, "fields": fields})


def _write_fields(fields: Mapping[str, Field], path: Path) -> None:
    import meshio

    parts = list(fields.values())
    offsets = np.cumsum([0, *(len(field.points) for field in parts)])[:-1]
    arrays = [_point_data(field) for field in parts]
    mesh = meshio.Mesh(
        np.pad(np.vstack([field.points for field in parts]), ((0, 0), (0, 1))),
        [
            (
                "triangle6",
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
        "stress": np.column_stack([stress.xx, stress.yy, stress.zz, stress.xy, zero, zero]),
        "von_mises": stress.von_mises,
        "max_shear": stress.max_shear,
    }
    single = {name: np.nan_to_num(values).astype(np.float32) for name, values in derived.items()}
    return {"displacement": np.column_stack([field.displacement, zero]), **single}


def _read_fields(result: Result, path: Path) -> dict[str, Field]:
    import meshio

    mesh, plane = meshio.vtu.read(path), result.case["plane"]
    fields = {}
    for index, (name, part) in enumerate(assembly_of(result).parts.items()):
        cells = mesh.cells[0].data[mesh.cell_data["body"][0] == index].astype(np.int64)
        nodes = slice(cells.min(), cells.max() + 1)
        displacement = mesh.point_data["displacement"][nodes, :2]
        fields[name] = Field(mesh.points[nodes, :2], cells - cells.min(), displacement, part.material, plane)
    return fields
