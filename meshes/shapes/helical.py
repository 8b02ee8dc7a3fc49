"""An involute gear as a solid, whose nodes slide along each loaded flank so as to follow its line of contact."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, Indices
from ..mesh import Mesh
from .involute import SpurGear

#: The least length that is left between a slide's core and the end of its flank, over its `ease`.
ROOM = 2.0

# In each of a wedge's three planes: the middle node of each edge, and its two ends.
_EDGES = np.array([(m + i, c + i, c + (i + 1) % 3) for m, c in ((6, 0), (9, 3), (15, 12)) for i in range(3)])


@dataclass(frozen=True, eq=False)
class Slide:
    """Places on a flank are lengths of its involute, and lie between two `ends`.

    The place `home` goes to `track`(t), and takes all within `core` of it along rigidly. The rest is stretched or
    squeezed, by a factor that changes over no less than `ease`, so that no element folds.
    """

    ends: tuple[float, float]
    home: float
    track: Callable[[Array], Array]
    reach: tuple[float, float]  # the least and the greatest place on the track
    core: float
    ease: float

    def __call__(self, places: Array, t: Array) -> Array:
        centres = self.track(t)
        return np.asarray(centres + self._offsets(places, centres))

    def stretched(self, places: Array) -> Array:
        """The greatest distance from the track that each place ever has, with its sign."""
        return self._offsets(places, np.where(places > self.home, *self.reach))

    def squeezed(self, places: Array) -> Array:
        """The least."""
        return self._offsets(places, np.where(places > self.home, *self.reach[::-1]))

    def _offsets(self, places: Array, centres: Array) -> Array:
        way, end = np.sign(places - self.home), np.where(places > self.home, *self.ends[::-1])
        distances = np.abs(places - self.home)
        beyond, length = np.maximum(distances - self.core, 0), np.abs(end - self.home) - self.core
        share = (np.abs(end - centres) - self.core - self._least(length)) / (length - self._least(length))
        return np.asarray(way * (distances + (1 - share) * (self._least(beyond) - beyond)))

    def _least(self, lengths: Array) -> Array:
        return np.asarray(ROOM * self.ease * (1 - 1 / np.sqrt(1 + 2 * lengths / (ROOM * self.ease))))


@dataclass(frozen=True, eq=False)
class Twisted:
    """The `Placing` of a gear's section, whose tooth 0 points from the `centre` at the angle `heading`.

    At z = t the section is turned by `twist`(t), which makes the helix, and any crown or misalignment too: to turn an
    involute is to move it along the line of action. Teeth are numbered as in `Tooth.sector`, and some have `slides`.
    """

    gear: SpurGear
    centre: Array
    heading: float
    twist: Callable[[Array], Array]
    slides: Mapping[int, Slide]

    def __call__(self, points: Array, t: Array) -> Array:
        t = np.broadcast_to(t, points.shape[:-1])
        arms = np.array((points - self.centre) @ [1, 1j])
        if self.slides:
            self._slide(arms, t)
        arms = arms * np.exp(1j * self.twist(t))
        return np.stack([arms.real + self.centre[0], arms.imag + self.centre[1], t], axis=-1)

    def untwisted(self, points: Array) -> Array:
        """From points in space to those of the section that lie as deep in the same tooth."""
        arms = (points[..., :2] - self.centre) @ [1, 1j] * np.exp(-1j * self.twist(points[..., 2]))
        return np.asarray(np.stack([arms.real, arms.imag], axis=-1) + self.centre)

    def evened(self, mesh: Mesh, kept: Indices) -> Mesh:
        """A swept mesh whose sliding teeth have each middle node halfway along its edge, but for those that are `kept`.

        A long edge may reach from a squeezed place to a stretched one, and would otherwise fold its elements.
        """
        middles, first = np.unique(mesh.cells[:, _EDGES[:, 0]], return_index=True)
        ends = mesh.cells[:, _EDGES[:, 1:]].reshape(-1, 2)[first]
        arms = (self.untwisted(mesh.points) - self.centre) @ [1, 1j] * np.exp(-1j * self.heading)
        places, numbers = self.gear.length_at(np.abs(arms)), np.round(np.angle(arms) / self._pitch)
        foot = self.gear.flank_ends[0] + 1e-9 * self.gear.module
        slid = np.isin(numbers % self.gear.teeth, np.mod(list(self.slides), self.gear.teeth))
        moved = slid[middles] & (places[ends].min(axis=1) > foot - 2e-9 * self.gear.module) & (places[middles] > foot)
        moved &= ~np.isin(middles, kept)
        middles, ends = middles[moved], ends[moved]
        across = (numbers[ends] * self._pitch - np.angle(arms[ends])) / self.gear.half_angle(np.abs(arms[ends]))
        flat, points = (
            self.in_tooth(numbers[middles], places[ends].mean(axis=1), across.mean(axis=1)),
            mesh.points.copy(),
        )
        points[middles] = replace(self, slides={})(flat, points[middles, 2])
        return replace(mesh, points=points)

    def in_tooth(self, number: ArrayLike, places: ArrayLike, across: ArrayLike = 1.0) -> Array:
        """Points of the section. `across` is 1 on the loaded flank, and −1 on the other."""
        radii = self.gear.radius_at(places)
        angles = self.heading + np.multiply(number, self._pitch) - np.multiply(across, self.gear.half_angle(radii))
        return np.asarray(self.centre + radii[..., None] * np.stack([np.cos(angles), np.sin(angles)], axis=-1))

    def place_of(self, points: ArrayLike) -> Array:
        """That on a flank which is as far from the centre."""
        return self.gear.length_at(np.linalg.norm(np.subtract(points, self.centre), axis=-1))

    @cached_property
    def _pitch(self) -> float:
        return 2 * math.pi / self.gear.teeth

    def _slide(self, arms: Array, t: Array) -> None:
        radii, angles = np.abs(arms), np.angle(arms * np.exp(-1j * self.heading))
        places, numbers = self.gear.length_at(radii), np.round(angles / self._pitch)
        for number, slide in self.slides.items():
            own = ((numbers - number) % self.gear.teeth == 0) & (places > slide.ends[0]) & (places < slide.ends[1])
            if own.any():
                new, aside = self.gear.radius_at(slide(places[own], t[own])), (angles - numbers * self._pitch)[own]
                turn = aside * (self.gear.half_angle(new) / self.gear.half_angle(radii[own]) - 1)
                arms[own] *= new / radii[own] * np.exp(1j * turn)
