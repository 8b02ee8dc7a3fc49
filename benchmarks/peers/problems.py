"""The problems, their closed forms, and the one score that every program's pressure gets."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from osculant.analytic import MATERIALS, contact_modulus, hertz, persson

Array = NDArray[np.float64]

STEEL = MATERIALS["steel"]
_MODULUS = contact_modulus(STEEL, STEEL)


@dataclass(frozen=True)
class Problem:
    """`case` is the shipped one, with some `keys` set. `limits` are on the errors in peak and size, and on the ripple.

    An ellipse is `elongation` times as long, along z, as it is wide. It is scored as the circle of its `half_width`.
    """

    case: str
    dimension: int
    load: float
    half_width: float
    pressure: Callable[[Array], Array]
    limits: tuple[float, float, float]
    keys: Mapping[str, Any] = field(default_factory=dict)
    elongation: float = 1.0

    def distances(self, places: Array) -> Array:
        """From the centre, of points across and along a solid's surface."""
        return np.asarray(np.hypot(places[:, 0], places[:, 1] / self.elongation))

    def errors(self, positions: Array, pressures: Array, half_width: float | None = None) -> tuple[float, ...]:
        """Of pressures at distances from the centre. With no `half_width`, the better of two readings counts."""
        peak, inner = float(self.pressure(np.zeros(1))[0]), positions < 0.8 * self.half_width
        widths = [half_width] if half_width else list(self._widths(positions, pressures))
        size = min((width / self.half_width - 1 for width in widths), key=abs)
        return pressures.max() / peak - 1, size, np.ptp((pressures - self.pressure(positions))[inner]) / peak

    def _widths(self, positions: Array, pressures: Array) -> tuple[float, float]:
        """The last loaded node, and where the square of the pressure would reach zero."""
        last = positions[pressures > 0.02 * pressures.max()].max()
        start, end = (0.7, 0.95) if self.case == "pin-in-hole" else (0, 0.85)
        fitted = (positions >= start * last) & (positions <= end * last)
        slope, height = np.polyfit(positions[fitted] ** 2, pressures[fitted] ** 2, 1)
        return last, math.sqrt(abs(height / slope))


_LINE = hertz.line_contact(line_load=500, reduced_radius=20 / 3, modulus=_MODULUS)
_PIN = persson.pin_in_hole(line_load=1000, radius=10, clearance=0.01, pin=STEEL, plate=STEEL)
_BALL = hertz.point_contact(load=500, radii1=(10, 10), radii2=(math.inf, math.inf), modulus=_MODULUS)
#: The ellipsoid is the ball, made so many times as long along z.
STRETCH = 2
_RADII = 10, 10 * STRETCH**2
_OVAL = hertz.point_contact(load=500, radii1=_RADII, radii2=(math.inf, math.inf), modulus=_MODULUS)
_SOLID_LIMITS = 0.003, 0.01, 0.015
PROBLEMS = {
    "cylinders": Problem("cylinders", 2, 500, _LINE.half_width, _LINE.pressure, (0.001, 0.005, 0.01)),
    "pin": Problem("pin-in-hole", 2, 1000, _PIN.half_width, _PIN.pressure, (0.001, 0.005, 0.01)),
    "sphere": Problem("ellipsoids", 3, 500, _BALL.semi_major, _BALL.pressure, _SOLID_LIMITS, {"dimension": 3}),
    "ellipse": Problem(
        "ellipsoids",
        3,
        500,
        _OVAL.semi_minor,
        lambda across: _OVAL.pressure(0, across),
        _SOLID_LIMITS,
        {"dimension": 3, "body1.radii": list(_RADII)},
        _OVAL.semi_major / _OVAL.semi_minor,
    ),
}
