"""A line of contact whose place is known before it is solved, and which ends on sharp edges."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...meshes.arrays import Array, Mask
from ...meshes.curves import Point


@dataclass(frozen=True, eq=False)
class Course:
    """That of the pair of teeth of this `number`. The sweeps carry small elements along it, from its `middles` in each
    part's section. They are sized for this `half_width`, and not from what a mesh finds.

    The arrays hold, in planes across the `face` that all the pairs share: the contact's position `along`, whether the
    line is `clear` of the edges there, and Hertz's pressure for a `unit_peak` line load.
    """

    number: int
    middles: Mapping[str, Point]
    half_width: float
    face: Array
    along: Array
    clear: Mask
    unit_peak: Array

    @property
    def stretches(self) -> list[tuple[float, float]]:
        """The positions between which it is clear."""
        changes = np.flatnonzero(np.diff(np.pad(self.clear, 1)))
        bounds = zip(self.along[changes[::2]], self.along[changes[1::2] - 1], strict=True)
        return [(float(first), float(last)) for first, last in bounds if last > first]
