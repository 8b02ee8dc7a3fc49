"""Mesh files of the published cases, and the cases that read them."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

from ...meshes import Arc, Focus, Mesh, Outline, Side, generate
from ...meshes.curves import Point
from ...meshes.shapes import round_bodies as shapes


def write_msh(path: Path, bodies: Mapping[str, Mesh]) -> None:
    """Quadratic triangles, in version 2.2 of gmsh's format. A boundary's name follows its body's."""
    names, nodes, elements = list[str](), list[str](), list[str]()
    for body, mesh in bodies.items():
        first = len(nodes) + 1
        nodes += [f"{first + index} {x:.12g} {y:.12g} 0" for index, (x, y) in enumerate(mesh.points.round(12) + 0.0)]
        lines = [(1, 8, f"{body}-{name}", own.facets) for name, own in mesh.boundaries.items() if name != "free"]
        for dimension, kind, name, cells in [*lines, (2, 9, body, mesh.cells)]:
            names.append(f'{dimension} {(tag := len(names) + 1)} "{name}"')
            elements += [f"{kind} 2 {tag} {tag} {' '.join(map(str, row))}" for row in cells + first]
    numbered = [f"{number} {line}" for number, line in enumerate(elements, start=1)]
    sections = {"PhysicalNames": names, "Nodes": nodes, "Elements": numbered}
    text = "".join("\n".join([f"${name}", str(len(own)), *own, f"$End{name}\n"]) for name, own in sections.items())
    path.write_text(f"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n{text}", encoding="ascii")


def block(low: Point, high: Point, fineness: float, foci: Sequence[Focus] = ()) -> Mesh:
    corners = pairwise([low, (high[0], low[1]), high, (low[0], high[1]), low])
    sides = [
        Side(name, Arc.line(*ends)) for name, ends in zip(("bottom", "right", "top", "left"), corners, strict=True)
    ]
    return generate(Outline(sides), fineness=fineness, foci=foci)


def rounded_punch(fineness: float = 0.5) -> dict[str, Mesh]:
    """The two bodies of NAFEMS R0094 no. 2. The shipped rounded-punch.msh holds these."""
    flat = Arc.line((0.0, 0.0), (40.0, 0.0))
    fillet = flat.then(5 * math.pi, 0.1)
    rest = zip(("free", "top", "free"), pairwise([fillet.end, (50.0, 100.0), (0.0, 100.0), flat.start]), strict=True)
    outline = Outline([Side("face", flat), Side("face", fillet), *(Side(name, Arc.line(*ends)) for name, ends in rest)])
    foci = [Focus((40.15, 0.0), 0.08, 0.3), Focus((0.0, 0.0), 6.0), Focus((20.0, 0.0), 8.0)]
    return {
        "punch": generate(outline, fineness=fineness, foci=foci),
        "base": block((0.0, -200.0), (100.0, 0.0), fineness, foci),
    }


def press_fit(path: Path, *, swapped: bool) -> dict[str, Any]:
    """A steel shaft of radius 20.02 in a bronze hub of radii 20 and 50, both 30 long and free at their ends."""
    shaft, hub = block((0.0, 0.0), (20.02, 30.0), 0.2), block((20.0, 0.0), (50.0, 30.0), 0.13)
    write_msh(path, {"shaft": shaft, "hub": hub})
    return _case(
        path, "axisymmetric", {"shaft": "steel", "hub": "bronze"}, ["shaft-right", "hub-left"][:: 1 - 2 * swapped]
    )


def patch(path: Path) -> dict[str, Any]:
    lower, upper = block((0.0, -500.0), (1000.0, 0.0), 0.3), block((0.0, 0.0), (1000.0, 500.0), 0.19)
    write_msh(path, {"lower": lower, "upper": upper})
    materials = dict.fromkeys(("lower", "upper"), {"E": 1, "nu": 0})  # noqa: RUF024
    case = _case(path, "strain", materials, ["upper-bottom", "lower-top"])
    return case | _moved({"lower-bottom": 0, "upper-top": -10})


def hemispheres(path: Path) -> dict[str, Any]:
    foci = [Focus((0.0, 0.0), 3.0, 10.0)]
    sides = {"upper": True, "lower": False}
    write_msh(path, {n: generate(shapes.cap(50, 50, above=up), fineness=0.15, foci=foci) for n, up in sides.items()})
    case = _case(
        path, "axisymmetric", {name: {"E": 20_000, "nu": 0.3} for name in sides}, ["upper-contact", "lower-contact"]
    )
    return case | _moved({"upper-back": -2, "lower-back": 2})


def ball_on_plane(path: Path, load: float, near: float) -> dict[str, Any]:
    """Half a ball of radius 8 on a rigid plane. Its elements are small within `near` of the point of touch."""
    ball = generate(shapes.cap(8, 8, above=True), fineness=0.15, foci=[Focus((0.0, 0.0), near / 6, near)])
    write_msh(path, {"ball": ball, "plane": block((0.0, -1.0), (8.0, 0.0), 0.5)})
    case = _case(
        path, "axisymmetric", {"ball": {"E": 1000, "nu": 0.3}, "plane": "rigid"}, ["ball-contact", "plane-top"]
    )
    return case | _moved({"plane-bottom": 0}) | {"load": [{"boundary": "ball-back", "force": [0, -load]}]}


def _case(path: Path, plane: str, materials: Mapping[str, Any], between: list[str]) -> dict[str, Any]:
    bodies = [{"region": name, "material": material} for name, material in materials.items()]
    return {"kind": "mesh", "file": str(path), "plane": plane, "body": bodies, "contact": [{"between": between}]}


def _moved(along_y: Mapping[str, float]) -> dict[str, Any]:
    return {"support": [{"boundary": name, "displacement": {"y": value}} for name, value in along_y.items()]}
