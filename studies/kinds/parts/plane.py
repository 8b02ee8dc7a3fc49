"""From a plane drawing to an assembly. Its contacts are found from the outlines, and then placed by a first solve."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, product

import numpy as np

from ....analytic import contact_modulus
from ....fem import Load, Mirror, Pressure, Solution, Support
from ....meshes import Focus
from ....meshes.arrays import Array
from ....meshes.curves import as_point, curvature, nearest
from ....meshes.drawings.facing import Facing, Path, distance, facings, smooth_paths
from ....meshes.drawings.loops import OFF_CENTRE, DrawingError, Piece, at
from ....meshes.drawings.sections import deep_overlap
from ....meshes.outline import local_scale
from ..._errors import CaseError
from ..assembly import AXIS, Drawn, Touch
from .keys import Parts
from .naming import DEEPEST, REACH, Names, require_apart
from .plane_body import PlaneBody

_MOST_CONTACTS = 60


@dataclass(frozen=True)
class _Contact:
    """Between two `bodies`, along the first one's `facing`. `listed` is the case's own [[contact]] for it, if any.

    It lies round the arc length `middle` of that body's loop, and `rough` holds the ends of its patches from there.
    """

    bodies: tuple[str, str]
    facing: Facing
    listed: int | None = None
    middle: float = 0.0
    rough: Sequence[tuple[float, float]] = ()


class PlaneParts:
    """Raises `CaseError` for a drawing that cannot be solved."""

    def __init__(self, case: Parts) -> None:
        self._case = case
        self._bodies = {
            table.name: PlaneBody.of(table, f"body.{index}", case.plane_law, axisymmetric=case.axisymmetric)
            for index, table in enumerate(case.body)
        }
        self._names = Names(case, {name: body.names for name, body in self._bodies.items()})
        for one, other in combinations(self._bodies, 2):
            require_apart((one, other), deep_overlap(self._bodies[one].section, self._bodies[other].section, DEEPEST))
        self._hold_and_load()
        self._probes = [self._probe(index) for index in range(len(case.probe))]
        self._contacts = [self._guessed(contact) for contact in self._found()]
        self.notes = list(self._inexact_arcs())
        self._first = self._drawn(self._contacts, {})

    def assembly(self) -> Drawn:
        return replace(self._first, placed=self._placed)

    def _inexact_arcs(self) -> Iterator[str]:
        for body, chain in ((own, each) for own in self._case.body for each in own.all_chains):
            entries = getattr(chain, "outline", [])
            for before, entry in ((entries[index - 1], own) for index, own in enumerate(entries) if own.centre):
                first, second = (math.dist(own.to, entry.centre) for own in (before, entry))
                if abs(first - second) > OFF_CENTRE / 100 * first:
                    yield (
                        f"In {body.name}, the arc to {at(entry.to)} has radii of {first:.7g} and {second:.7g} at its "
                        "ends. Its centre was moved to suit. Give more digits if it is a close fit."
                    )

    def _hold_and_load(self) -> None:
        for index, support in enumerate(self._case.support):
            key, moved = f"support.{index}", support.displacement
            if moved.z or (moved.x is None and moved.y is None):
                raise CaseError(f"{key}.displacement: the drawing is plane, so it has no z")
            owners, side = self._names.owners(support.boundary, f"{key}.boundary")
            for name in owners:
                if side is None and not self._bodies[name].material.rigid:
                    raise CaseError(f"{key}.boundary: {name!r} is a whole elastic body. Name one of its sides")
                self._bodies[name].supports.append((side, Support(key, (moved.x, moved.y))))
        for index, load in enumerate(self._case.load):
            key, (x, y, *z) = f"load.{index}", load.force or (0.0, 0.0)
            if any(z):
                raise CaseError(f"{key}.force: the drawing is plane, so it has no z")
            owners, side = self._names.owners(load.boundary, f"{key}.boundary")
            for name in [self._names.owner(load.boundary, f"{key}.boundary")[0]] if load.force else owners:
                body = self._bodies[name]
                if load.force is None and (side is None or side in body.points):
                    raise CaseError(f"{key}.boundary: {load.boundary!r} is no side, for a pressure to act on")
                if side is None:
                    body.weight = as_point(np.add(body.weight or (0, 0), (x, y)))
                elif side not in body.points and all(
                    body.on_axis(own) for own in body.section.pieces if side in own.names
                ):
                    raise CaseError(f"{key}.boundary: {load.boundary!r} lies on the axis, and has no area")
                else:
                    body.loads.append((side, Load(key, (x, y), pressure=load.pressure or 0)))

    def _probe(self, index: int) -> tuple[str, list[float]]:
        """One that lies a hair outside a side is moved onto it."""
        name, point = self._names.probed(index), np.array(self._case.probe[index].at)
        section = self._bodies[name].section
        if len(point) != 2:
            raise CaseError(f"probe.{index}.at: give 2 coordinates")
        order, distances = section.nearest_piece(point)
        curve = section.pieces[order[0]].curve
        s = nearest(curve, point)
        if distances[0] < 1e-5 * section.sizes.max():
            return name, curve.point(s).tolist()
        inward = (point - curve.point(s)) @ (curve.tangent(s)[::-1] * [-1, 1]) > 0
        if not (inward if 0 < s < curve.length else section.holds(point[None])[0]):
            raise CaseError(f"probe.{index}.at: {at(point)} mm is outside {name!r}")
        return name, point.tolist()

    def _found(self) -> list[_Contact]:
        """Every stretch that is narrow enough to close. So is the narrowest of a listed contact, or of a lone body."""
        case, paths = self._case, {name: smooth_paths(body.section) for name, body in self._bodies.items()}
        moved: float = 2 * max((abs(value or 0) for own in case.support for _, value in own.displacement), default=0)
        moved += max((own.interference for own in case.contact), default=0)
        pairs = [
            (names, own, max(distance(*own), 0))
            for names in combinations(paths, 2)
            if not all(self._bodies[name].material.rigid for name in names)
            for own in product(*(paths[name] for name in names))
        ]
        done: dict[int, list[_Contact]] = {}

        def within(reach: float, index: int) -> list[_Contact]:
            if pairs[index][2] <= reach and index not in done:
                done[index] = list(self._facing(*pairs[index][:2]))
            return [own for own in done.get(index, ()) if own.facing.gaps.min() <= reach]

        def size(names: Sequence[str]) -> float:
            return min(float(self._bodies[name].section.sizes.max()) for name in names)

        near = [own for index, (names, *_) in enumerate(pairs) for own in within(REACH * size(names) + moved, index)]
        listed: dict[int, int] = {}
        for number, given in enumerate(case.contact):
            ends = [self._names.owners(name, f"contact.{number}.between") for name in given.between]
            bodies = [index for index, (names, *_) in enumerate(pairs) if _matches(names, None, ends)]
            if not bodies:
                raise CaseError(
                    f"contact.{number}.between: name two different bodies, or their sides, of which one is elastic"
                )
            fitting = [own for i in bodies for own in within(np.inf, i) if _matches(own.bodies, own.facing.paths, ends)]
            if not fitting:
                raise CaseError(
                    f"contact.{number}.between: {' and '.join(map(repr, given.between))} do not face each other"
                )
            least = max(min(own.facing.gaps.min() for own in fitting), 0)
            for own in (own for own in fitting if own.facing.gaps.min() <= 1.5 * least or _among(own, near)):
                earlier = case.contact[listed.setdefault(id(own), number)]
                if (earlier.friction, earlier.interference) != (given.friction, given.interference):
                    raise CaseError(
                        f"contact.{number}: it and contact.{listed[id(own)]} lie on one smooth surface, and must agree"
                    )
                near += [own] * (not _among(own, near))
        for index, (name, body) in enumerate(self._bodies.items()):
            if not any(name in own.bodies for own in near):
                others = [
                    own for i, (names, *_) in enumerate(pairs) if name in names for own in within(size(names) / 2, i)
                ]
                near += sorted(others, key=lambda own: own.facing.gaps.min())[:1]
                if not others and not (body.supports and near):
                    raise CaseError(
                        f"body.{index}: no side of {name!r} faces another body nearby. Check its place, and round any "
                        "sharp corner that is meant to touch"
                    )
        if len(near) > _MOST_CONTACTS:
            raise CaseError(
                f"body: the sides could touch in {len(near)} separate places, and the limit is {_MOST_CONTACTS}"
            )
        found = [replace(own, listed=listed.get(id(own))) for own in near]
        return sorted(found, key=lambda own: len(case.contact) if own.listed is None else own.listed)

    def _facing(self, names: tuple[str, str], paths: tuple[Path, ...]) -> Iterator[_Contact]:
        """The shorter path is searched, since it could hide between the samples of the longer."""
        way = 1 if paths[0].length <= paths[1].length else -1
        (first, second), (own, other) = names[::way], paths[::way]
        if not any(self._bodies[name].on_axis(_middle_piece(path)) for name, path in zip(names, paths, strict=True)):
            yield from (_Contact((first, second), each) for each in facings(self._bodies[first].section, own, other))

    def _guessed(self, contact: _Contact) -> _Contact:
        """As far as the gap is under what the loads could close. That only sizes the first mesh."""
        case, facing = self._case, contact.facing
        modulus = contact_modulus(self._bodies[contact.bodies[0]].material, self._bodies[contact.bodies[1]].material)
        size = max(float(body.section.sizes.max()) for body in self._bodies.values())
        force = sum(
            math.hypot(*own.force) if own.force else abs(own.pressure or 0) * size ** (1 + case.axisymmetric) / 4
            for own in case.load
        )
        moved = max((abs(value or 0) for own in case.support for _, value in own.displacement), default=0)
        apart = np.abs(facing.s - facing.touch)
        girth = np.maximum(apart, 2 * np.pi * facing.paths[0].loop.point(facing.touch)[0]) if case.axisymmetric else 1
        closing = 0.6 * force / modulus / np.maximum(girth, 1e-300) + (moved + max(-facing.gaps.min(), 0)) / 5
        excess = facing.gaps - facing.gaps.min() - closing
        half = apart[excess > 0].min(initial=facing.paths[0].length / 2)
        half = max(min(half, 1.5 * apart[excess <= 0].max(initial=0)), 1e-4 * facing.paths[0].length)
        return replace(contact, middle=facing.touch, rough=[(-half, half)])

    def _placed(self, solution: Solution) -> Drawn:
        """With each contact round the middle of its pressure, and the one with the highest peak first."""
        placed, foci = [], {name: list[Focus]() for name in self._bodies}
        for contact, pressure in zip(self._contacts, solution.pressures, strict=True):
            placed.append(_round_its_pressure(contact, pressure) if pressure.patches else contact)
            if not pressure.patches:  # it may yet close on a finer mesh
                centre, half = as_point(contact.facing.paths[0].loop.point(contact.middle)), contact.rough[0][1]
                for name in contact.bodies:
                    foci[name].append(Focus(centre, half, half))
        for name, body in self._bodies.items():
            if not body.material.rigid:
                field = solution.fields[name]
                points = field.points[: field.modelled]
                stress = field.nodal_stress.von_mises[: field.modelled] * (
                    self._first.singular_margin(name, points) > 0
                )
                for point in (points[stress.argmax()], *(np.array(own) for body, own in self._probes if body == name)):
                    scale = float(local_scale(point[None], body.foci, body.section.scale)[0]) / 2
                    foci[name].append(Focus(as_point(point), scale, scale))
        order = sorted(
            range(len(placed)), key=lambda i: (not solution.contacts[i].edge_pressure, -solution.contacts[i].peak.value)
        )
        return self._drawn([placed[index] for index in order], foci, list(np.argsort(order)))

    def _drawn(self, contacts: Sequence[_Contact], foci: dict[str, list[Focus]], order: Sequence[int] = ()) -> Drawn:
        """`order` gives the places of the contacts as they are to be reported."""
        case, sides = self._case, {name: dict[str, tuple[Path, bool]]() for name in self._bodies}
        touches, groups = [], []
        for index, contact in enumerate(contacts):
            touch, paths, flipped = self._touch(contact, f"contact.{index}")
            for name, path, turned in zip(contact.bodies, paths, (flipped, not flipped), strict=True):
                sides[name][f"contact.{index}"] = path, turned
            touches.append(touch)
            names = (
                [touch.first[0], touch.second[0]] if contact.listed is None else case.contact[contact.listed].between
            )
            groups.append((names, index, contact.listed))
        parts = {}
        for index, (name, body) in enumerate(self._bodies.items()):
            try:
                parts[name] = body.part(sides[name], foci.get(name, []))
            except DrawingError as error:
                raise CaseError(f"body.{index}: {error}") from None
        return Drawn(
            parts,
            touches,
            touches[0].radius or math.inf,
            touches[0].rough[0][1],
            [AXIS] * case.axisymmetric,
            angles=False,
            run_off_remedy="Round that corner",
            groups=[groups[index] for index in order or range(len(groups))],
            probes=self._probes,
            accept=case.accept,
            lists=bool(case.contact),
        )

    def _touch(self, contact: _Contact, label: str) -> tuple[Touch, Sequence[Path], bool]:
        """Also its two paths, and whether positions run against the first one's loop."""
        case, (own, other), middle = self._case, contact.facing.paths, contact.middle
        if own.closed:  # the seams of a ring lie opposite its middle
            own = replace(own, start=middle - own.length / 2)
            other = replace(other, start=float(other.nearest(own.loop.point([own.start]))[0]))
        mirrors, rough, halved = self._mirrors(contact), np.array(contact.rough), False
        tangent = own.loop.tangent(middle)
        flipped = bool(tangent[np.abs(tangent).argmax()] < 0)
        for way, end in sorted(mirrors, key=lambda each: abs(each[1] - middle))[:1]:
            # The contact is one with its image if it starts there, or reaches as near as its own width.
            lengths = way * (middle + rough - end)
            if lengths.min() < 1e-6 * own.length or abs(contact.facing.touch - end) < 1e-3 * lengths.max():
                rough, middle, flipped, halved = middle + rough - end, end, way < 0, True
        rough = np.sort(np.sort(-rough if flipped else rough), axis=0)
        point = own.loop.point(middle + 1e-12 * own.length * (-1 if flipped else 1))
        bends = [abs(float(curvature(path.loop, path.nearest(point[None]))[0])) for path in (own, other)]
        given = None if contact.listed is None else case.contact[contact.listed]
        first, second = sorted(contact.bodies, key=list(self._bodies).index)
        if given and first not in self._names.owners(given.between[0], "")[0]:
            first, second = second, first
        plain = [name for name, path in zip(contact.bodies, (own, other), strict=True) if not path.jointed]
        touch = Touch(
            (first, label),
            (second, label),
            case.friction if given is None or given.friction is None else given.friction,
            origin=as_point(point),
            track=plain[0] if len(plain) == 1 else None,
            flatter=not plain,
            interference=given.interference if given else 0.0,
            mirrors=list(mirrors.values()),
            rough=[as_point(ends) for ends in rough],
            radius=min(
                1 / max(*bends, 1e-300), *(float(self._bodies[name].section.sizes.max()) for name in contact.bodies)
            ),
            halved=halved,
        )
        return touch, (own, other), flipped

    def _mirrors(self, contact: _Contact) -> dict[tuple[int, float], Mirror]:
        """The planes of symmetry at which it ends, under the way that leads from each and its arc length."""
        own, found = contact.facing.paths[0], {}
        bodies = [self._bodies[name] for name in contact.bodies]
        planes = [body.mirrors for body in bodies if not body.material.rigid]
        near = 1e-7 * own.length
        for axis, position in () if own.closed else planes[0]:
            if all(any(axis == other and abs(position - place) < near for other, place in each) for each in planes):
                for way, end in ((1, own.start), (-1, own.start + own.length)):
                    inside = end + way * 1e-10 * own.length
                    if (
                        abs(own.loop.point(inside)[axis] - position) < near
                        and abs(own.loop.tangent(inside)[1 - axis]) < 1e-6
                    ):
                        found[way, end] = Mirror("", axis, position)
        return found


def _round_its_pressure(contact: _Contact, pressure: Pressure) -> _Contact:
    path, name = contact.facing.paths[0], contact.bodies[0]

    def on_loop(positions: Array) -> Array:
        return path.nearest(pressure.point(positions, name))

    positions = np.concatenate([np.linspace(patch.start, patch.end, 400) for patch in pressure.patches])
    weights = pressure(positions) * np.repeat([patch.end - patch.start for patch in pressure.patches], 400)
    s, period = on_loop(positions), path.loop.length
    if path.closed:
        middle = float(np.angle(weights @ np.exp(2j * np.pi * s / period))) * period / (2 * np.pi)
    else:
        middle = float(np.average(s, weights=weights))
    from_middle = ((s - middle + period / 2) % period - period / 2 if path.closed else s - middle).reshape(-1, 400)
    # The first touch is known exactly, so positions start there if they can. A pin may settle anywhere round its hole.
    shift = (contact.facing.touch - middle + period / 2) % period - period / 2
    shift *= abs(shift) < 2e-3 * np.ptp(from_middle) if path.closed else from_middle.min() <= shift <= from_middle.max()
    return replace(
        contact, middle=middle + shift, rough=[(own.min() - shift, own.max() - shift) for own in from_middle]
    )


def _matches(bodies: Sequence[str], paths: Sequence[Path] | None, ends: Sequence[tuple[list[str], str | None]]) -> bool:
    """Whether two bodies, and their `paths` if those are given, are what a [[contact]] names at its two `ends`."""
    return any(
        all(
            bodies[i] in owners and (not paths or side in (None, *paths[i].names))
            for i, (owners, side) in enumerate(own)
        )
        for own in (ends, ends[::-1])
    )


def _among(contact: _Contact, others: Sequence[_Contact]) -> bool:
    return any(contact is other for other in others)


def _middle_piece(path: Path) -> Piece:
    middle = (path.start + path.length / 2) % path.loop.length
    return path.loop.pieces[int(np.searchsorted(path.loop.starts, middle, side="right")) - 1]
