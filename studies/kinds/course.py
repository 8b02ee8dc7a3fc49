"""A line of contact whose place is known before it is solved, and which ends on sharp edges."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from ...meshes.arrays import Array
from ...meshes.curves import Point


@dataclass(frozen=True)
class Course:
    """Its sweeps carry the small elements along it, from its `middles` in each part's section.

    The meshes are graded for this `half_width`, and not from what they find. Peaks are sought only in the stretches of
    position along it that are `clear` of the edges. `local_peak` gives Hertz's pressure from positions and line loads.
    """

    middles: Mapping[str, Point]
    half_width: float
    clear: Sequence[tuple[float, float]]
    local_peak: Callable[[Array, Array], Array]
