"""CalculiX's deck for a model, and the contact pressure from its results."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from osculant.meshes.mesh import cell_type

from .problems import STEEL, Array


def write_deck(model: Mapping[str, Any], stiffness: float, path: Path) -> None:
    """Face-to-face penalty contact, whose `stiffness` is in moduli for each element's size."""
    solid, lines, nodes, elements = model["dimension"] == 3, list[str](), 1, 1
    thickness = 1 if solid else model["size"]
    for body in ("upper", "lower"):
        points, cells = model[f"{body}_points"].copy(), model[f"{body}_cells"]
        points[:, 1] -= model["sunk"] * (body == "upper")
        lines += ["*NODE", *(f"{nodes + i}," + ",".join(f"{x:.12e}" for x in row) for i, row in enumerate(points))]
        lines += [f"*ELEMENT,TYPE={'C3D10' if solid else 'CPE6'},ELSET=BOTH"]
        lines += [",".join(map(str, [elements + i, *row])) for i, row in enumerate(cells + nodes)]
        for name in ("touch", "back"):
            sides = np.nonzero(model[f"{body}_{name}"][cells[:, cell_type(cells.shape[1], 2 + solid).facets]].all(2))
            faces = [f"{elements + cell},S{side + 1}" for cell, side in zip(*sides, strict=True)]
            lines += [f"*SURFACE,NAME={body}{name}", *faces] * bool(faces)
        sets = {"X": points[:, 0] == 0, "Z": points[:, -1] == 0, body: model[f"{body}_back"]}
        for name, chosen in sets.items():
            lines += [f"*NSET,NSET=N{name}", *map(str, np.flatnonzero(chosen) + nodes)]
        nodes, elements = nodes + len(points), elements + len(cells)
    lines += ["*MATERIAL,NAME=STEEL", "*ELASTIC", f"{STEEL.E},{STEEL.nu}", "*SOLID SECTION,ELSET=BOTH,MATERIAL=STEEL"]
    lines += [f"{thickness:.9e}"] * (not solid)
    lines += ["*SURFACE INTERACTION,NAME=LAW", "*SURFACE BEHAVIOR,PRESSURE-OVERCLOSURE=LINEAR"]
    lines += [f"{stiffness * STEEL.E / model['size']:.6e}", "*CONTACT PAIR,INTERACTION=LAW,TYPE=SURFACE TO SURFACE"]
    lines += ["uppertouch,lowertouch", "*BOUNDARY", f"Nlower,1,{2 + solid}", "NX,1,1", *["NZ,3,3"] * solid, "*STEP"]
    if model["name"] == "pin":
        lines += ["*STATIC", "*CLOAD", f"Nupper,2,{-model['load'] * thickness:.9e}"]
    else:
        lines += ["*STATIC", "*DSLOAD", f"upperback,P,{model['load']:.9e}"]
    path.write_text("\n".join([*lines, "*NODE FILE", "U", "*CONTACT FILE", "CSTR", "*END STEP", ""]))


def read_pressure(model: Mapping[str, Any], path: Path) -> tuple[Array, Array]:
    """The upper body's nodes, and the pressure at each. Plane elements come back as solids, with other nodes."""
    blocks: dict[str, dict[str, list[float]]] = {}
    block: dict[str, list[float]] = {}
    for line in path.read_text().splitlines():
        if line.startswith(("    2C", "    3C", " -4")):
            block = blocks[line.split()[line.startswith(" -4")]] = {}
        elif line.startswith(" -1") and "E" in line:
            block[line[3:13]] = [float(line[start : start + 12]) for start in range(13, len(line) - 11, 12)]
    nodes = [node for node in blocks["CONTACT"] if node in blocks["2C"]]
    places = np.array([blocks["2C"][node][: model["dimension"]] for node in nodes])
    places[:, 1] += model["sunk"]
    own = model["upper_points"][model["upper_touch"]]
    distances, nearest = KDTree(own).query(places)
    kept = distances < 2e-5 * np.linalg.norm(places, axis=1) + 1e-7
    return own[nearest[kept]], np.array([blocks["CONTACT"][node][3] for node in nodes])[kept]
