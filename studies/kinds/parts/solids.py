"""From STEP solids to a mesh of any fineness, which is then taken as a user's own mesh would be."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from ....analytic import contact_modulus
from ....meshes.arrays import Array
from ....meshes.drawings import step
from ....meshes.drawings.loops import at
from ....meshes.readers import Block, Group, NamedMesh
from ....meshes.text import FileError
from ..._errors import CaseError
from ...inputs.schema import WrongKeyError
from ..assembly import FixedMesh, Remeshed
from ..own_mesh.keys import OwnMesh
from ..own_mesh.problem import Model
from .keys import Parts
from .naming import DEEPEST, REACH, Names, named_side, require_apart

_SHARP = math.cos(math.radians(25))


class SolidParts:
    """Raises `CaseError` for solids that cannot be solved."""

    def __init__(self, case: Parts) -> None:
        self._case, self.notes = case, list[str]()
        self._solids = {body.name: self._solid(index) for index, body in enumerate(case.body)}
        self._meshes: dict[str, step.Tetrahedra] = {}
        with step.measured(list(self._solids.values())) as solids:
            self._faces = {body.name: self._named_faces(solids, index) for index, body in enumerate(case.body)}
            self._names = Names(case, self._faces)
            self._contacts, self._foci = self._found(solids)
        self._probes = [{"region": self._names.probed(index), "at": own.at} for index, own in enumerate(case.probe)]
        self._supports = [
            self._names.owners(own.boundary, f"support.{i}.boundary") for i, own in enumerate(case.support)
        ]
        self._loads = [self._names.owners(own.boundary, f"load.{i}.boundary") for i, own in enumerate(case.load)]

    def assembly(self) -> Remeshed:
        return Remeshed(self._meshed, self._foci, self._hollow_edges, self._case.accept)

    def _solid(self, index: int) -> step.Solid:
        body = self._case.body[index]
        name = Path(body.file or "").name
        try:
            centres = step.solid_centres(body.data)
        except WrongKeyError as error:
            raise CaseError(f"body.{index}.{error.key}: {error}") from None
        except FileError as error:
            raise CaseError(f"body.{index}.file: cannot use {name}: {error}") from None
        if not centres:
            raise CaseError(f"body.{index}.file: {name} holds no solid. If it is a flat face, give plane")
        if (body.solid or 1) > len(centres) or (len(centres) > 1 and not body.solid):
            listed = ", ".join(f"{number} round {at(centre)}" for number, centre in enumerate(centres[:20], start=1))
            raise CaseError(f"body.{index}.solid: give the number of one of the solids in {name}: {listed}")
        return step.Solid(body.data, (body.solid or 1) - 1)

    def _named_faces(self, solids: step.Solids, index: int) -> dict[str, list[int]]:
        found, size = dict[str, list[int]](), float(np.ptp(solids.boxes[index], axis=0).max())
        for name, points in (self._case.body[index].sides or {}).items():
            for point in points:
                if len(point) != 3:
                    raise CaseError(f"body.{index}.sides.{name}: the body is solid. Give three coordinates")
                face = named_side(*solids.nearest_face(index, point), point, size, f"body.{index}.sides.{name}")
                found.setdefault(name.casefold(), []).append(face)
        return found

    def _found(self, solids: step.Solids) -> tuple[list[dict[str, Any]], list[step.Ball]]:
        """A contact for each two bodies that come near, all over their surfaces, and a first guess at its size."""
        case, contacts, foci = self._case, [], []
        listed = [
            [self._names.owner(name, f"contact.{i}.between")[0] for name in own.between]
            for i, own in enumerate(case.contact)
        ]
        for index, pair in enumerate(listed):
            first = case.contact[list(map(set, listed)).index(set(pair))]
            if pair[0] == pair[1]:
                raise CaseError(f"contact.{index}.between: name two different bodies, or their faces")
            if (first.friction, first.interference) != (case.contact[index].friction, case.contact[index].interference):
                raise CaseError(
                    f"contact.{index}: two solids have one friction and one interference, wherever they touch"
                )
        moved = max((abs(value or 0) for own in case.support for _, value in own.displacement), default=0)
        for one, other in combinations(range(len(case.body)), 2):
            bodies, sizes = [case.body[one], case.body[other]], np.ptp([solids.boxes[one], solids.boxes[other]], axis=1)
            names, size = [body.name for body in bodies], float(sizes.max(axis=1).min())
            number = next((index for index, pair in enumerate(listed) if set(pair) == set(names)), None)
            near = solids.approaches(one, other, (REACH if number is None else 0.5) * size + 2 * moved)
            if (overlap := solids.overlap(one, other)) and overlap[1] > DEEPEST * sizes.min():
                require_apart(names, overlap)
            if number is not None and not near:
                raise CaseError(f"contact.{number}.between: {names[0]!r} and {names[1]!r} lie far apart")
            if near and (number is not None or any(body.material for body in bodies)):
                given = (
                    {"between": names}
                    if number is None
                    else case.contact[number].model_dump() | {"between": listed[number]}
                )
                contacts.append((len(listed) if number is None else number, given))
                force = sum(
                    math.hypot(*own.force) if own.force else abs(own.pressure or 0) * size**2 for own in case.load
                )
                modulus = (
                    contact_modulus(bodies[0].constants, bodies[1].constants) if any(b.material for b in bodies) else 1
                )
                guess = min(
                    max((force * size / modulus / 2) ** (1 / 3), math.sqrt(moved * size / 2), 1e-3 * size), size / 3
                )
                least = min(distance for distance, _ in near)
                places = (
                    [overlap[0]]
                    if overlap
                    else [place for distance, place in near if distance <= least + guess**2 / size]
                )
                foci += [step.Ball(place.tolist(), 0.8 * guess, guess) for place in places]
        if not contacts:
            raise CaseError("body: no two of the solids come near each other. Check their places and their units")
        return [given for _, given in sorted(contacts, key=lambda each: each[0])], foci

    def _meshed(self, fineness: float, foci: Sequence[step.Ball]) -> FixedMesh:
        case = self._case
        self._meshes = {name: step.tetrahedra(solid, fineness, foci) for name, solid in self._solids.items()}
        firsts = dict(
            zip(self._meshes, np.cumsum([0, *(len(own.points) for own in self._meshes.values())]), strict=False)
        )
        blocks, groups, weights = list[Block](), {}, dict[str, Any]()
        for name, own in self._meshes.items():
            groups[name] = Group(cells=[(len(blocks), np.arange(len(own.cells)))])
            blocks.append(Block("tetra10", 3, own.cells + firsts[name], np.arange(len(own.cells))))

        def placed(given: Any, owners: list[str], side: str | None) -> dict[str, Any]:
            if side is None:
                return dict(given.model_dump(), boundary=owners[0])
            sides = [
                self._meshes[name].faces[face] + firsts[name] for name in owners for face in self._faces[name][side]
            ]
            groups[f"the face {side}"] = Group(sides=sides)
            return dict(given.model_dump(), boundary=f"the face {side}")

        for given, (owners, side) in zip(case.load, self._loads, strict=True):
            if side is None and len(given.force or ()) == 3:
                weights[owners[0]] = weights.get(owners[0], 0) + np.array(given.force)
        loads = [
            (given, *on)
            for given, on in zip(case.load, self._loads, strict=True)
            if on[1] or len(given.force or ()) != 3
        ]
        own_mesh = OwnMesh.model_validate(
            {
                "kind": "mesh",
                "file": "the solids",
                "friction": case.friction,
                "body": [{"region": body.name, "material": body.model_dump()["material"]} for body in case.body],
                "support": [placed(given, *on) for given, on in zip(case.support, self._supports, strict=True)],
                "load": [placed(*each) for each in loads],
                "contact": self._contacts,
                "probe": self._probes,
            }
        )
        found = Model(
            own_mesh, NamedMesh(np.vstack([own.points for own in self._meshes.values()]), blocks, groups)
        ).assembly
        bodies = {name: replace(body, weight=weights.get(name)) for name, body in found.problem.bodies.items()}
        return replace(found, problem=replace(found.problem, bodies=bodies))

    def _hollow_edges(self, name: str) -> Array:
        """The middles of the last mesh's sides along which two faces meet in a re-entrant edge."""
        mesh = self._meshes[name]
        triangles, face = np.vstack(mesh.faces), np.repeat(np.arange(len(mesh.faces)), list(map(len, mesh.faces)))
        corners = mesh.points[triangles[:, :3]]
        normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
        inside = {
            tuple(sorted(np.delete(cell, k))): cell[k]
            for cell in mesh.cells[np.isin(mesh.cells[:, :4], triangles).sum(axis=1) > 2, :4]
            for k in range(4)
        }
        behind = mesh.points[[inside[tuple(sorted(own))] for own in triangles[:, :3]]]
        normals *= (np.sign(np.vecdot(normals, corners[:, 0] - behind)) / np.linalg.norm(normals, axis=1))[:, None]
        order = np.argsort(triangles[:, 3:].ravel(), kind="stable")
        middles = triangles[:, 3:].ravel()[order]
        shared = np.flatnonzero(middles[:-1] == middles[1:])
        one, other = order[shared] // 3, order[shared + 1] // 3
        hollow = np.vecdot(normals[one], corners[other].mean(axis=1) - mesh.points[middles[shared]]) > 0
        sharp = (face[one] != face[other]) & (np.vecdot(normals[one], normals[other]) < _SHARP)
        return mesh.points[middles[shared][hollow & sharp]]
