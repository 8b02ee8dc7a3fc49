"""Quantities that several kinds ask for."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from ...fem.coupling import Surface
from ...fem.stresses import in_plane_trace, surface_peak
from .._quantities import Reading, quantity, tresca

if TYPE_CHECKING:
    from ..convergence.gauge import Gauge


@quantity("Largest hoop tension at the bore", "MPa", target="stress", order=2, neighbour=("bore_shear", 2))
def bore_stress(gauge: "Gauge", body: str) -> Reading:
    return gauge.on_free_surface(body, "bore", in_plane_trace)


@quantity("Largest shear at the bore", "MPa", target="stress", order=2)
def bore_shear(gauge: "Gauge", body: str) -> Reading:
    own = gauge.solution.problem.bodies[body]
    if not any(load.boundary == "bore" for load in own.loads):
        return gauge.on_free_surface(body, "bore", tresca)
    peaks = (surface_peak(field, tresca, Surface.of(stretch)) for field, stretch in gauge.along(body, "bore"))
    return max((peak.value, peak.spread) for peak in peaks)


@quantity("Approach", "mm", order=3)  # it feels the coarse far field, and its corners
def approach(gauge: "Gauge", weights: Mapping[str, float], side: str = "back", doubt: float = 0.0) -> Reading:
    """The weighted movements of one side of some parts along y. Their size leaves it in a relative `doubt`."""
    total = 0.0
    for name, weight in weights.items():
        field, back = next(gauge.along(name, side))
        total += weight * float(field.displacement[back.nodes[0], 1])
    return total, doubt * abs(total)
