"""Quadratic meshes for both peers, graded by hand round the contact that the closed form predicts.

The upper body is loaded, and touches the lower one at the origin. Only one side of each plane of symmetry is meshed.
"""

import math
from typing import Any

import gmsh
import numpy as np

from .problems import PROBLEMS, STRETCH


def peer_model(name: str, across: float, growth: float, *, bricks: bool = False) -> dict[str, Any]:
    """With so many elements `across` the half-width, which grow by `growth` times the distance from the contact.

    Each body has its `points`, its `cells` in VTK's order, and masks of the nodes that `touch` and of its `back`.
    The sphere may have `bricks` in place of tetrahedra, on which GetFEM's pressure ripples by 4 % or more. Their nodes
    run along x first, then y and z. The ellipse has the sphere's bodies, stretched along z after they are meshed.
    """
    problem = PROBLEMS[name]
    width, size = problem.half_width, problem.half_width / across
    stretch = STRETCH if name == "ellipse" else 1
    longer = problem.elongation / stretch  # the contact's length over its width, before that
    if name == "pin":
        away = "max(abs(sqrt(x^2+(y-10)^2)-10),(y-4.5)/2)"
    else:
        away = f"sqrt(y^2+max(0,sqrt(x^2+(z/{longer})^2)-{1.05 * width})^2)"
    model: dict[str, Any] = {"name": name, "size": size, "dimension": problem.dimension}
    for body in ("upper", "lower"):
        points, cells = (
            _bricks(body, size, width, growth) if bricks else _simplices(name, body, f"{size}+{growth}*{away}")
        )
        centre, radius = _SHAPES[name][body]
        distances = np.linalg.norm(points - [0, centre, 0][: problem.dimension], axis=1)
        if name == "pin":
            angles = np.degrees(np.arctan2(points[:, 0], centre - points[:, 1]))
            touch = np.isclose(distances, centre) & (angles < (62 if body == "upper" else 75))
            back = np.isclose(distances, 0 if body == "upper" else radius)
        else:
            flat = problem.dimension == 3 and body == "lower"
            reach = np.linalg.norm(points / [1, 1, longer][: problem.dimension], axis=1)
            near = reach < (1.3 * width if body == "upper" else 2.5 * width) + size
            touch = near & (np.abs(points[:, 1]) < 1e-9 if flat else np.isclose(distances, radius, rtol=1e-9))
            back = np.isclose(distances, radius) if flat else np.isclose(points[:, 1], centre)
        points = points * [1, 1, stretch][: problem.dimension]
        model |= {f"{body}_points": points, f"{body}_cells": cells, f"{body}_touch": touch, f"{body}_back": back}
    # The peers cannot start from a body that nothing holds, so it starts sunk in by about the contact's width.
    sunk = {"cylinders": width**2 * 3 / 40, "pin": 0.01 / math.cos(width / 10) - 0.01}
    area = {"cylinders": 20, "pin": 2}.get(name, 100 * math.pi * stretch)
    return model | {"sunk": sunk.get(name, longer * width**2 / 20), "load": problem.load / area}


# The height of each body's centre, and its radius.
_SHAPES: dict[str, dict[str, tuple[float, float]]] = {
    "cylinders": {"upper": (10, 10), "lower": (-20, 20)},
    "pin": {"upper": (9.99, 9.99), "lower": (10, 400)},
    "sphere": {"upper": (10, 10), "lower": (0, 20)},
    "ellipse": {"upper": (10, 10), "lower": (0, 20)},
}


def _simplices(name: str, body: str, size: str) -> tuple[Any, Any]:
    (centre, radius), dimension = _SHAPES[name][body], PROBLEMS[name].dimension
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        occ = gmsh.model.occ
        low, high = (-radius, radius) if name == "pin" else (0, radius) if centre < 0 else (-radius, 0)
        if dimension == 3:
            whole, part = occ.addSphere(0, centre, 0, radius), occ.addBox(0, centre + low, 0, radius, radius, radius)
        else:
            whole = occ.addDisk(0, centre, 0, radius, radius)
            part = occ.addRectangle(0, centre + low, 0, 2 * radius, high - low)
        shape = occ.intersect([(dimension, whole)], [(dimension, part)])[0]
        if (name, body) == ("pin", "lower"):
            occ.cut(shape, [(2, occ.addDisk(0, 10, 0, 10, 10))])
        elif name == "pin":
            occ.fragment(shape, [(0, occ.addPoint(0, centre, 0))])
        occ.synchronize()
        gmsh.model.mesh.field.setString(field := gmsh.model.mesh.field.add("MathEval"), "F", size)
        gmsh.model.mesh.field.setAsBackgroundMesh(field)
        options = {"MeshSizeExtendFromBoundary": 0, "ElementOrder": 2, "LcIntegrationPrecision": 1e-5}
        for key, value in (options | {"MeshSizeMax": radius * 0.4}).items():
            gmsh.option.setNumber(f"Mesh.{key}", value)
        gmsh.model.mesh.generate(dimension)
        tags, places, _ = gmsh.model.mesh.getNodes()
        cells = gmsh.model.mesh.getElementsByType(9 if dimension == 2 else 11)[1].reshape(-1, 4 * dimension - 2)
    finally:
        gmsh.finalize()
    used, order = np.unique(cells), np.argsort(tags)
    points = places.reshape(-1, 3)[order[np.searchsorted(tags[order], used)], :dimension].round(11) + 0.0
    cells = np.searchsorted(used, cells)
    if dimension == 3:
        return points, cells[:, [*range(8), 9, 8]]
    clockwise = np.linalg.det(points[cells[:, 1:3]] - points[cells[:, :1]]) < 0
    return points, np.where(clockwise[:, None], cells[:, [0, 2, 1, 5, 4, 3]], cells)


def _bricks(body: str, size: float, width: float, growth: float) -> tuple[Any, Any]:
    """Even bricks in a box round the contact, and shells from its three outer faces to a sphere of radius 20."""
    count = math.ceil(1.2 * width / size)
    box = np.stack(
        np.meshgrid(*(size / 2 * np.arange(2 * n + 1) for n in (count, count // 2, count)), indexing="ij"), -1
    )
    steps = [1.5 / count]
    while sum(steps) < math.log(20 / (count * size)):
        steps.append(min(1.5 * steps[-1], growth))
    ends, lattices = np.cumsum([0, *steps]) / sum(steps), [box]
    for axis in range(3):
        face = box.take(-1, axis)
        shells = face * (20 / np.linalg.norm(face, axis=-1, keepdims=True)) ** ends[:, None, None, None]
        lattices.append((np.repeat(shells, 2, axis=0)[1:] + np.repeat(shells, 2, axis=0)[:-1]) / 2)
    windows = (np.lib.stride_tricks.sliding_window_view(own, (3, 3, 3), (0, 1, 2))[::2, ::2, ::2] for own in lattices)
    cells = np.concatenate([own.reshape(-1, 3, 27).swapaxes(1, 2) for own in windows]) * [1, -1, 1]
    if body == "upper":  # an inversion takes the half-space's part to half of the ball
        arms = cells - [0, 20, 0]
        cells = [0, 20, 0] + 400 * arms / np.sum(arms**2, axis=-1, keepdims=True)
    inside_out = np.linalg.det(cells[:, [2, 6, 18]] - cells[:, :1]) < 0
    cells[inside_out] = cells[inside_out].reshape(-1, 3, 9, 3)[:, ::-1].reshape(-1, 27, 3)
    _, first, numbers = np.unique(
        (cells + 0.1234567).round(8).reshape(-1, 3), return_index=True, return_inverse=True, axis=0
    )
    return cells.reshape(-1, 3)[first].round(11) + 0.0, numbers.reshape(-1, 27)
