"""Two involute gears at one moment of their mesh, as solid parts.

As in the plane, one pair of teeth is followed, and touches at the origin. The gears' axes run along z.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from ....fem import Hub, Stress, Support
from ....meshes import Focus, Sweep
from ....meshes.arrays import Array
from ....meshes.curves import Placement, as_point
from ....meshes.shapes.helical import Twisted
from ..._quantities import Quantity, Reading, quantity
from ..assembly import MIDDLE, Part, Toothed, Touch
from . import spur_mesh
from .drive import GEARS
from .lines import Lines
from .solid_parts import GearPart, HelicalPart
from .tracks import Track, layer_scale

if TYPE_CHECKING:
    from ...convergence.face_gauge import FaceGauge

#: A gap, over the guess at the approach, that no tooth will close.
FAR = 2.5
# In guessed half-widths, for the pair that is followed and then for the others.
_CORE, _SCALE, _WINDOW = (1.2, 0.3), (0.29, 1.0), (2.0, 3.0)
_FILLET = 0.13  # the scale in the loaded fillet, over its length
_RIM_REACH = 1.5  # rim thicknesses beyond the last tooth


@dataclass(frozen=True, eq=False)
class SolidMesh:
    lines: Lines

    def assembly(self) -> Toothed:
        case, lines = self.lines.case, self.lines
        parts = {name: self._part(name) for name in GEARS}
        hub = Hub("back", as_point(self._centres["pinion"]), -case.pinion_torque / (1 + self._halved))
        parts["pinion"] = replace(parts["pinion"], supports=(), hub=hub)
        return Toothed(
            parts,
            [self._touch(number) for number in self._spans],
            case.module,
            self._half_widths[0],
            [MIDDLE] * self._halved,
            angles=False,
            surface_end="the tip of a tooth",
            run_off_remedy="Give the tips more relief",
            quantities=self._quantities,
            numbers=list(self._spans),
            tip_loads=[partial(lines.tip_load, number) for number in self._spans],
            core=(_CORE[0] + _SCALE[0] / 2) * self._half_widths[0] if case.slope else math.inf,
            rough_ends=as_point(np.subtract(lines.span(0, lines.approach) or self._spans[0], lines.origin)),
            face=(-case.face_width / 2 - lines.origin, case.face_width / 2 - lines.origin),
        )

    @property
    def _quantities(self) -> list[Quantity]:
        case = self.lines.case
        reads = {
            spur_mesh.tooth_force: lambda gauge: (gauge.normal_force(0), 0.0),
            spur_mesh.load_share: lambda gauge: (gauge.torque(0) / case.pinion_torque, 0.0),
            spur_mesh.carried_torque: lambda gauge: (sum(map(gauge.torque, range(len(self._spans)))), 0.0),
        }
        roots = {"pinion": spur_mesh.pinion_root_stress, "wheel": spur_mesh.wheel_root_stress}
        reads |= {own: partial(_root_stress, name) for name, own in roots.items() if getattr(case, name).material}
        own = [replace(declared, read=read) for declared, read in reads.items()]
        return [*own, spur_mesh.transmission_error.of(case), peak_line_load, face_load_factor]

    @property
    def _halved(self) -> bool:
        return not (self.lines.case.slope or self.lines.case.misalignment)

    @cached_property
    def _spans(self) -> dict[int, tuple[float, float]]:
        """Of z, for each pair that may touch. The followed one is first, and has one however far apart it is."""
        lines = self.lines
        others = {n: span for n in lines.numbers if n and (span := lines.span(n, FAR * lines.approach))}
        own = lines.span(0, FAR * lines.approach + lines.gaps[0].min()) or (lines.origin, lines.origin)
        room = lines.case.module / 4
        return {0: (min(own[0], lines.origin - room), max(own[1], lines.origin + room))} | others

    @cached_property
    def _half_widths(self) -> dict[int, float]:
        """A pair that is hardly loaded needs no smaller elements for that."""
        found = {number: self.lines.half_width(number) for number in self._spans}
        shortest = min(float(np.ptp(gear.flank_ends)) for gear in self.lines.case.gears.values())
        return {n: min(max(own, (0.7 if n else 0.3) * max(found.values())), shortest / 7) for n, own in found.items()}

    def _home(self, number: int) -> float:
        """The z at which a pair's teeth are drawn: for any but the followed one, the nearest to the path's middle."""
        lines = self.lines
        if not (number and lines.case.slope):
            return lines.origin
        middle = float(lines.positions(number, 0.0) - np.mean(lines.case.pair.path)) / lines.case.slope
        first, last = np.clip(self._spans[number], *lines.z[[0, -1]])
        return float(np.clip(middle, first + (last - first) / 4, last - (last - first) / 4))

    @cached_property
    def _rolls(self) -> dict[str, float]:
        rolls = self.lines.case.pair.curvature_radii(self.lines.positions(0, self.lines.origin))
        return dict(zip(GEARS, rolls.tolist(), strict=True))

    @cached_property
    def _shift(self) -> Array:
        """From the line of action to where the wheel's flank is nearest to the pinion's."""
        gear, lines = self.lines.case.gears["wheel"], self.lines
        centre = np.array([gear.base_radius, -self._rolls["wheel"]])
        drawn = Twisted(gear, centre, float(gear.heading(self._rolls["wheel"])), np.zeros_like, {})
        place = self._tracks[0].slide("wheel").home if lines.case.slope else lines.place("wheel", 0, 0.0)
        return drawn.in_tooth(0, place)

    @cached_property
    def _centres(self) -> dict[str, Array]:
        gears = self.lines.case.gears
        return {n: _way(n) * np.array([gears[n].base_radius, -self._rolls[n]]) - self._shift for n in GEARS}

    @cached_property
    def _placings(self) -> dict[str, Twisted]:
        case, found = self.lines.case, {}
        for name, gear in case.gears.items():
            slides = {_way(name) * number: own.slide(name) for number, own in self._tracks.items()}
            heading = float(gear.heading(self._rolls[name])) + math.pi * (name == "pinion")
            found[name] = Twisted(gear, self._centres[name], heading, partial(self._twist, name), slides)
        return found

    @cached_property
    def _tracks(self) -> dict[int, Track]:
        """Spur teeth need none."""
        found = {}
        for number, width in self._half_widths.items() if self.lines.case.slope else ():
            core, ease = (own[bool(number)] * width for own in (_CORE, _SCALE))
            found[number] = Track(self.lines, number, self._spans[number], self._home(number), width, core, ease)
        return found

    def _twist(self, name: str, t: Array) -> Array:
        case = self.lines.case
        return (case.drop(name, t + self.lines.origin) - _way(name) * case.slope * t) / case.gears[name].base_radius

    def _touched(self, name: str, number: int, beside: float = 0.0) -> Array:
        """The point of the section round which a pair's contact is meshed, or one `beside` it on the flank."""
        placing, tooth = self._placings[name], _way(name) * number
        place = placing.slides[tooth].home if placing.slides else self.lines.place(name, number, 0.0)
        return placing.in_tooth(tooth, place + beside)

    def _part(self, name: str) -> Part:
        case, lines, way = self.lines.case, self.lines, _way(name)
        gear, flanks = case.gears[name], {way * number: spur_mesh.flank_name(number) for number in self._spans}
        teeth = range(min(*flanks, -1), max(*flanks, 1) + 1)
        if len(teeth) >= gear.teeth:
            teeth = range(min(flanks), max(flanks) + 1)
        outline = gear.below(self._rolls[name], dict.fromkeys(teeth, "free") | flanks, _RIM_REACH)[0]
        outline = outline if way > 0 else outline.placed(Placement.turn(math.pi)).reversed()
        outline = outline.placed(Placement(np.eye(2), self._shift))
        fillet = outline.curve("fillet")
        bends = gear.tooth.fillet.length * np.array([0.2, 0.4, 0.6])
        foci = [
            Focus(as_point(own), _FILLET * gear.tooth.fillet.length)
            for own in fillet.point(bends if way > 0 else fillet.length - bends)
        ]
        bore = Focus(as_point(self._centres[name]), 0.7 * gear.bore_radius, gear.bore_radius)
        foci, along = [*outline.foci, *foci, bore], []
        for number, width in self._half_widths.items():
            if number:
                foci.append(Focus(as_point(self._touched(name, number)), _SCALE[1] * width, width / 2))
            elif case.slope:  # whatever lies among squeezed elements makes a contact seem wider than it is
                row = (self._touched(name, 0, step * width) for step in (-0.7, -0.25, 0.25, 0.7))
                foci += [Focus(as_point(centre), _SCALE[0] * width, width / 3) for centre in row]
            if number and (span := lines.span(number, lines.approach)):
                half = max((span[1] - span[0]) / 2, 2 * width)
                along.append(Focus((sum(span) / 2 - lines.origin, 0.0), half, half))
        half = case.face_width / 2
        sweep = Sweep(
            0.0 if self._halved else -half - lines.origin,
            half - lines.origin,
            self._placings[name],
            layer_scale(case),
            [*along, *(focus for track in self._tracks.values() for focus in track.layer_foci)],
            square_ends=case.ends_are_regular,
        )
        kind = partial(HelicalPart, flanks=list(flanks.items())) if case.slope else GearPart
        held = [Support("back", (0.0, 0.0, 0.0))]
        return kind(replace(outline, foci=foci), getattr(case, name).constants, held, sweep=sweep)

    def _touch(self, number: int) -> Touch:
        case, lines, name = self.lines.case, self.lines, spur_mesh.flank_name(number)
        home, position = self._home(number), float(lines.positions(number, 0.0))
        origin = self._placings["wheel"](self._touched("wheel", number), np.array(home - lines.origin))
        across = _WINDOW[bool(number)] * self._half_widths[number] * np.array([-1, 1])
        for gear, placing in self._placings.items():
            # A contact that comes near the end of a flank lies among squeezed elements, which reach right to it.
            if slide := placing.slides.get(_way(gear) * number):
                span = np.linspace(*(lines.span(number, lines.approach) or (home, home)))
                rooms = np.abs(lines.place(gear, number, span)[:, None] - slide.ends).min(axis=0)[:: -_way(gear)]
                across = np.where(rooms < 2 * self._half_widths[number], [-np.inf, np.inf], across)
        along = (np.array(self._spans[number]) - home) * math.hypot(1, case.slope)
        along = np.where(np.abs(self._spans[number]) < case.face_width / 2, along, [-np.inf, np.inf])

        def sliding(points: Array) -> Array:
            """It turns round at the pitch line."""
            return np.where(lines.positions(number, points[:, 2:] + lines.origin) > 0, -1.0, 1.0) * [1, 0, 0]

        return Touch(
            ("pinion", name),
            ("wheel", name),
            case.friction * bool(case.slope or position),
            1,
            origin.tolist(),
            # The normal is that of the flank which a tip could touch. On a helical pair both tips can.
            None if case.slope else "wheel" if position > 0 else "pinion",
            sliding,
            [as_point(across), as_point(along)],
            obliquely=bool(case.slope),
            transverse=True,
            shares=number != 0,
        )


@quantity("Highest load along this line", "N/mm")
def peak_line_load(gauge: "FaceGauge") -> Reading:
    return gauge.highest_load([0])


@quantity("Face load factor", "", target="modest")
def face_load_factor(gauge: "FaceGauge") -> Reading:
    """The highest load on a unit of face, over the mean. Every pair counts."""
    highest, doubt = gauge.highest_load(range(len(gauge.solution.maps)))
    return highest / gauge.mean_load, doubt / gauge.mean_load


def _root_stress(name: str, gauge: "FaceGauge") -> Reading:
    return gauge.on_free_surface(name, "fillet", _tension)


def _tension(stress: Stress) -> Array:
    return np.asarray(np.linalg.eigvalsh(stress.tensors)[..., -1], dtype=float)


def _way(name: str) -> int:
    """The pinion is drawn as the wheel is, and then turned over."""
    return -1 if name == "pinion" else 1
