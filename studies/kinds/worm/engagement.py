"""Every thread that touches the hobbed wheel at one instant, as two solid parts that share out the load themselves."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....analytic.materials import Material, contact_modulus
from ....analytic.worm import ContactLine, WormGear
from ....fem import Load, Support
from ....meshes import Focus, MeshingError, Sweep
from ....meshes.arrays import Array, Indices, Mask
from ....meshes.shapes.comb import Comb
from ....meshes.shapes.hobbed import HobbedTeeth
from ....meshes.shapes.worm_pairs import ToothPair
from ..assembly import Assembly, Part, Touch
from ..course import Course
from .quantities import worm_thrust, worm_torque, worm_travel

_CLEAR = 0.25  # modules from a tip, within which no peak is sought. Along a line, it is twice that from either end

_REACH = 16  # times Q / E*: the gap that the worm's travel is taken not to close. It closes about half as much
_WINDOW = 2.5  # half-widths to either side of a line, within which contact is first sought
_WRAP = math.radians(35)  # of the worm, beyond the last contact on either side
_LAYER, _AT_END, _AT_OTHER_ENDS = 0.65, 0.17, 0.4  # modules: the scale along the lines, and where they end


@dataclass(frozen=True, eq=False)
class Engagement:
    """The instant at which a line of contact crosses the mid-plane at the worm radius `x`. That is pair 0's."""

    gear: WormGear
    blank: HobbedTeeth
    materials: tuple[Material, Material]
    torque: float
    friction: float
    x: float

    @cached_property
    def teeth(self) -> HobbedTeeth:
        gear = self.gear
        return self.blank.after(
            (self.x - gear.worm_pitch_radius) / gear.axial_slope(self.x) + gear.axial_profile(self.x)
        )

    @cached_property
    def pairs(self) -> list[ToothPair]:
        """Those that are near enough to touch: pair 0, and then the others in the order in which they are passed."""
        return sorted((own for own in self._all if own.gap.min() < self.reach), key=lambda own: own.number != 0)

    def line(self, pair: ToothPair) -> ContactLine:
        """In each plane of the pair's. Beyond a tip, it is that tip's point at the moment when it is on a line."""
        radii = np.maximum(np.hypot(pair.nearest, pair.z), 1.002 * self.gear.base_radius)
        return self.gear.contact_at(radii, np.degrees(np.arctan2(pair.z, pair.nearest)))

    @cached_property
    def length(self) -> float:
        """Of all the lines of contact together."""
        return float(sum(self._lengths(pair).sum() for pair in self.on_lines))

    @cached_property
    def even_load(self) -> tuple[float, float]:
        """The line load that would take the worm's torque if it were the same everywhere, and its axial force."""
        force = torque = 0.0
        for pair in self.on_lines:
            line, lengths = self.line(pair), self._lengths(pair)
            slide = self.gear.sliding_velocity(line.points)
            tractions = line.normals + self.friction * slide / np.linalg.norm(slide, axis=1, keepdims=True)
            force += float(lengths @ tractions[:, 0])
            torque -= float(lengths @ np.cross(line.points + self._pitch_point, tractions)[:, 0])
        return self.torque / torque, self.torque * force / torque

    @property
    def reach(self) -> float:
        return _REACH * self.even_load[0] / self._modulus

    def clear(self, pair: ToothPair) -> Mask:
        ends = np.append(pair.z[pair.inside <= 0], pair.z[[0, -1]])
        from_end = np.abs(pair.z[:, None] - ends).min(axis=1)
        return np.asarray((pair.inside >= self._room) & (from_end >= 2 * self._room * (1 - 1e-9)))

    def unit_peak(self, pair: ToothPair) -> Array:
        """Hertz's pressure along its line, under a unit line load."""
        return np.asarray(np.sqrt(self._modulus * np.maximum(self.line(pair).curvature, 0) / np.pi))

    def assembly(self) -> Assembly:
        first = self.pairs[0]
        if not self.clear(first)[len(first.z) // 2]:
            raise MeshingError("the contact is too wide beside the teeth to be clear of their tips in the mid-plane")
        combs, on_axis = self._combs, -self._origin
        push = Load("back", (self.even_load[1], 0.0, 0.0), carrier=True)
        holds = {
            "worm": ([Support("back", (None, 0.0, 0.0))], [push]),
            "wheel": ([Support("back", (0.0, 0.0, 0.0))], []),
        }
        parts = {
            name: Part(combs[name].outline(), material, *holds[name], sweep=self._sweep(name))
            for name, material in zip(holds, self.materials, strict=True)
        }
        return Assembly(
            parts,
            [self._touch(pair) for pair in self.pairs],
            self.gear.module,
            self._half_width,
            angles=False,
            surface_end="the tips of the teeth, or the ends of the face",
            quantities=[worm_thrust, worm_torque.of(on_axis), worm_travel.of(self.reach)],
        )

    @property
    def _room(self) -> float:
        return max(_CLEAR * self.gear.module, 5 * self._half_width)

    @property
    def _modulus(self) -> float:
        return contact_modulus(*self.materials)

    @property
    def _softer(self) -> str:
        """The body on whose grid the solver finds the pressure."""
        worm, wheel = (own.plane_modulus("strain") for own in self.materials)
        return "wheel" if wheel < worm else "worm"

    @cached_property
    def _half_width(self) -> float:
        """In the mid-plane, under the even load."""
        return math.sqrt(4 * self.even_load[0] / (math.pi * self._modulus * self.gear.contact_at(self.x, 0).curvature))

    @property
    def _pitch_point(self) -> Array:
        return np.array([0, self.gear.worm_pitch_radius, 0])

    @cached_property
    def _origin(self) -> Array:
        return np.asarray(self.gear.contact_at(self.x, 0).points + self._pitch_point)

    @cached_property
    def _all(self) -> list[ToothPair]:
        """Each whose thread enters the wheel's outside cylinder."""
        teeth, pitch = self.teeth, math.pi * self.gear.module
        half_chord = math.sqrt(teeth.outside_radius**2 - (teeth.pitch_radius - self.gear.module) ** 2)
        first, last = ((way * half_chord - teeth.threads.travel) / pitch for way in (-1, 1))
        return [ToothPair(teeth, number) for number in range(math.floor(first), math.ceil(last) + 1)]

    @property
    def on_lines(self) -> list[ToothPair]:
        return [pair for pair in self._all if (pair.inside > 0).any()]

    def _lengths(self, pair: ToothPair) -> Array:
        """Of the line that each of the pair's planes stands for."""
        on_line, steps = pair.inside > 0, np.gradient(pair.z)
        steps[[0, -1]] /= 2
        return np.where(on_line, steps / self.line(pair).tangents[:, 2], 0)

    def _near(self, pair: ToothPair) -> Indices:
        """The numbers of the planes in which it may touch."""
        return np.flatnonzero(pair.gap < self.reach)

    def _along(self, pair: ToothPair, name: str) -> Array:
        """The sweep's t in each plane."""
        return pair.z if name == "wheel" else self.gear.worm_pitch_radius * np.arctan2(pair.z, pair.nearest)

    @staticmethod
    def _tooth(pair: ToothPair, name: str) -> int:
        return -pair.number if name == "wheel" else pair.number

    @staticmethod
    def _side(pair: ToothPair) -> str:
        return f"contact{pair.number:+d}" if pair.number else "contact"

    @cached_property
    def _combs(self) -> dict[str, Comb]:
        teeth, radius, half = self.teeth, self.gear.worm_pitch_radius, self.teeth.face_width / 2
        bands = [own.bands(self._side(own), self._half_width, own.z[self._near(own)[[0, -1]]]) for own in self.pairs]
        threads, cut = (
            {self._tooth(pair, name): both[index] for pair, both in zip(self.pairs, bands, strict=True)}
            for index, name in enumerate(("worm", "wheel"))
        )
        ends = [end for band in threads.values() for end in band.ends]
        wrap = min(ends) - _WRAP * radius, max(ends) + _WRAP * radius
        return {
            "worm": Comb(teeth.threads, self.gear.module, threads, *wrap, self._origin, upward=True),
            "wheel": Comb(teeth, self.gear.module, cut, -half, half, self._origin),
        }

    def _sweep(self, name: str) -> Sweep:
        # The stiffer body needs fewer layers.
        comb, module = self._combs[name], self.gear.module * (1.3 if name != self._softer else 1)
        foci = []
        for pair in self.pairs:
            t, near = self._along(pair, name), self._near(pair)
            first, last = t[near[[0, -1]]]
            foci.append(Focus(((first + last) / 2, 0.0), _LAYER * module, (last - first) / 2))
            ends = t[np.flatnonzero(np.diff(np.pad(pair.inside > 0, 1))).clip(max=len(t) - 1)]
            scale = (_AT_OTHER_ENDS if pair.number else _AT_END) * module
            foci += [Focus((end, 0.0), scale) for end in (ends if len(ends) else [t[pair.gap.argmin()]])]
        return Sweep(comb.start, comb.end, comb.place, foci=foci, square_ends=False, settled=True)

    def _touch(self, pair: ToothPair) -> Touch:
        """Positions are on the softer body, from the mid-plane or from the middle of the stretch that may touch."""
        name, near = self._softer, self._near(pair)
        comb, tooth, t = self._combs[name], self._tooth(pair, name), self._along(pair, name)
        start = float(t[near[len(near) // 2]]) if pair.number else 0.0
        origin, scales = comb.frame(tooth, start)
        along = (t - start) * scales[1]

        # Across, the window holds every point of the flank that is near the line, or the tip that cuts it off.
        offsets, points = comb.flank(tooth, t[near])
        distances = np.linalg.norm(points - (pair.points(pair.nearest)[near] - self._origin)[:, None], axis=-1)
        within = (distances <= distances.min(axis=1, keepdims=True) + _WINDOW * self._half_width).any(axis=0)
        across = np.sort(offsets[within])[[0, -1]] * scales[0] + np.array([-0.5, 0.5]) * self._half_width
        ends = along[near[[0, -1]]] + np.array([-2, 2]) * self._half_width

        middles = {own: self._combs[own].drawn(self._tooth(pair, own)) for own in self._combs}
        course = Course(pair.number, middles, self._half_width, pair.z, along, self.clear(pair), self.unit_peak(pair))
        middle = self.gear.contact_at(self.x, 0).points
        return Touch(
            ("worm", self._side(pair)),
            ("wheel", self._side(pair)),
            self.friction,
            1,
            origin=tuple(origin) if pair.number else None,
            direction=lambda points: self.gear.sliding_velocity(points + middle),
            window=[(across[0], across[1]), (ends[0], ends[1])],
            obliquely=True,
            shares=bool(pair.number),
            cut_ends=self._room,
            course=course,
        )
