"""The boxes in which solids are drawn."""

from dataclasses import dataclass

import numpy as np

from ...meshes.arrays import Array, Mask
from .._result import Result
from ..kinds import Assembly
from ..verdicts.curves import governing_rows

_LONGEST = 1.8  # length over width of a box as it is drawn; a longer one is shortened


@dataclass(frozen=True, eq=False)
class Box:
    """The part of space in view. The rows of `axes` point across, up and along. The cut-away starts at `cut` along."""

    centre: Array
    axes: Array
    half_sizes: Array
    whole: bool
    title: str
    cut: float = 0.0

    @property
    def drawn_sizes(self) -> Array:
        return np.asarray(np.minimum(self.half_sizes / self.half_sizes[:2].max(), np.inf if self.whole else _LONGEST))

    @property
    def caption(self) -> str:
        across, high, along = 2 * self.half_sizes
        shortened = along / across * self.drawn_sizes[0] / self.drawn_sizes[2]
        sizes = f"{across:.3g} mm across, {high:.3g} mm high and {along:.3g} mm along"
        return f"{sizes}, shortened {shortened:.2g} times" if shortened > 1.05 else sizes

    def drawn(self, points: Array) -> Array:
        return np.asarray((points - self.centre) @ self.axes.T * self.drawn_sizes / self.half_sizes)

    def contains(self, points: Array, factor: float = 1) -> Mask:
        return np.asarray(np.all(np.abs(self.drawn(points)) <= factor * self.drawn_sizes, axis=-1))

    def touches(self, cells: Array) -> Mask:
        """`cells` holds the coordinates of their nodes. A long one may pass through with none inside."""
        drawn = self.drawn(cells)
        return np.asarray(
            np.all((drawn.min(axis=1) <= self.drawn_sizes) & (drawn.max(axis=1) >= -self.drawn_sizes), axis=1)
        )


def boxes(result: Result, assembly: Assembly) -> dict[str, Box]:
    table, part = result.pressure_map, assembly.parts[assembly.touching[1]]
    places, pressure = np.column_stack([table["across_mm"], table["along_mm"]]), table["fem_MPa"]
    middle, halves = (places.min(axis=0) + places.max(axis=0)) / 2, np.ptp(places, axis=0) / 2
    along = places[pressure >= pressure.max() * (1 - 1e-9), 1].max()
    reach = min(1.8 * halves[0], max(1.3 * assembly.radius, 1.2 * halves[0]))
    length = (1.5 if assembly.rough_half_length else 1.1) * halves[1]
    if assembly.contacts[0].cut_ends:  # a curved line soon leaves a straight box
        middle[1], length = along, _LONGEST * reach
    # An end is seen from outside, so the cut then goes through the middle.
    cut = along - middle[1] if abs(along - middle[1]) < 0.8 * halves[1] else 0.0
    centre, axes = part.axes(middle)
    contact = Box(centre, axes, np.array([reach, 0.8 * reach, max(length, reach)]), False, "at the contact", cut)
    return {"contact": contact, "assembly": _whole(result, axes)}


def mesh_boxes(result: Result) -> dict[str, Box]:
    """Round the peak of a user's mesh, and seen from outside any planes of symmetry."""
    table = governing_rows(result)
    contact, points = result.contacts[int(table["contact"][0])], np.column_stack([table[f"{x}_mm"] for x in "xyz"])
    loaded = points[table["fem_MPa"] > 0] if table["fem_MPa"].any() else points
    up = np.array(contact.normal) * np.sign(max(contact.normal, key=abs))
    across = np.eye(3)[np.abs(up).argmin()]
    across = (across - across @ up * up) / np.linalg.norm(across - across @ up * up)
    # A small patch is cut through its centre, and a large one through its peak.
    centre = points[0] if table["fem_MPa"][0] > 0.8 * table["fem_MPa"].max() else np.array(contact.peak_at)
    inwards = np.vstack([field.points for field in result.fields.values()]).mean(axis=0) - centre
    quarter_turns = (across, np.cross(across, up), -across, -np.cross(across, up))
    axes = min((np.array([x, up, np.cross(x, up)]) for x in quarter_turns), key=lambda own: (own @ inwards)[::2].sum())
    whole, distances = _whole(result, axes), np.sort(np.linalg.norm(points - centre, axis=1))
    reach = max(1.5 * np.linalg.norm(loaded - centre, axis=1).max(), distances[min(8, len(distances) - 1)])
    reach = min(reach or np.inf, 2 * whole.half_sizes.max())
    return {"contact": Box(centre, axes, reach * np.array([1, 0.8, 1]), False, "at the contact"), "assembly": whole}


def _whole(result: Result, axes: Array) -> Box:
    points = np.vstack([field.points for field in result.fields.values()]) @ axes.T
    middle = (points.min(axis=0) + points.max(axis=0)) / 2 @ axes
    return Box(middle, axes, np.ptp(points, axis=0) / 2, True, "in the whole assembly")
