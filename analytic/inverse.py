"""The design questions: what load an allowed pressure permits, and what clearance gives an arc.

Each takes the arguments of its model, with the answer left out and the target in its place.
"""

import math
from collections.abc import Callable
from functools import cache, partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq, minimize_scalar

from . import hertz, persson, strelnikov
from ._arrays import Real
from ._checks import OutsideModelError, require_positive
from .materials import Material, Plane, contact_modulus

__all__ = [
    "line_load_for_pressure",
    "pin_clearance_for_arc",
    "pin_load_for_pressure",
    "point_load_for_pressure",
    "roller_clearance_for_arc",
    "roller_load_for_pressure",
]

_OUT_OF_REACH = "no load or clearance within the model's range meets that target"


def line_load_for_pressure(*, peak_pressure: ArrayLike, reduced_radius: ArrayLike, modulus: ArrayLike) -> Real:
    """The inverse of `hertz.line_contact`."""
    require_positive(peak_pressure=peak_pressure)
    unit = hertz.line_contact(line_load=1, reduced_radius=reduced_radius, modulus=modulus)
    return (np.asarray(peak_pressure) / unit.peak_pressure) ** 2


def point_load_for_pressure(
    *,
    peak_pressure: ArrayLike,
    radii1: tuple[ArrayLike, ArrayLike],
    radii2: tuple[ArrayLike, ArrayLike],
    modulus: ArrayLike,
    angle: ArrayLike = 0.0,
) -> Real:
    """The inverse of `hertz.point_contact`."""
    require_positive(peak_pressure=peak_pressure)
    unit = hertz.point_contact(load=1, radii1=radii1, radii2=radii2, modulus=modulus, angle=angle)
    return (np.asarray(peak_pressure) / unit.peak_pressure) ** 3


def pin_load_for_pressure(
    *,
    peak_pressure: ArrayLike,
    radius: ArrayLike,
    clearance: ArrayLike,
    pin: Material,
    plate: Material,
    plane: Plane = "strain",
) -> Real:
    """The line load at which `persson.pin_in_hole` reaches a peak pressure."""
    require_positive(peak_pressure=peak_pressure, radius=radius)
    model = partial(persson.pin_in_hole, pin=pin, plate=plate, plane=plane)

    def load(peak: float, radius: float, clearance: float) -> float:
        return _reach(
            lambda q: model(line_load=q, radius=radius, clearance=clearance).peak_pressure, peak, peak * radius
        )

    return _each(load, peak_pressure, radius, clearance)


def pin_clearance_for_arc(
    *, half_angle: ArrayLike, line_load: ArrayLike, pin: Material, plate: Material, plane: Plane = "strain"
) -> Real:
    """The radial clearance at which `persson.pin_in_hole` has a half-angle, for any radius.

    It is negative, an interference, for an arc wider than a neat fit's.
    """
    require_positive(half_angle=half_angle, line_load=line_load)
    if np.any(np.asarray(half_angle) >= 180):
        raise ValueError(f"half_angle must be under 180, not {np.max(half_angle)}")
    model = partial(persson.pin_in_hole, line_load=1, radius=1, pin=pin, plate=plate, plane=plane)
    # No interference beyond 1/E* per unit load leaves the circle open, so the search starts from there.
    unit = 1 / contact_modulus(pin, plate, plane)

    def clearance(angle: float) -> float:
        return unit / _reach(lambda x: model(clearance=unit / x - unit).half_angle, angle, 0.5) - unit

    return _each(clearance, half_angle) * np.asarray(line_load)


def roller_load_for_pressure(
    *,
    peak_pressure: ArrayLike,
    radius: ArrayLike,
    clearance: ArrayLike,
    roller: Material,
    tooth: Material,
    bore_radius: ArrayLike = 0.0,
    groove_half_angle: ArrayLike = 60.0,
    plane: Plane = "strain",
) -> Real:
    """The least line load at which `strelnikov.roller_in_tooth` reaches a peak pressure.

    A hollow roller's peak rises, falls as the roller flattens, and rises again, so there may be others.
    """
    require_positive(peak_pressure=peak_pressure, radius=radius, clearance=clearance)

    def load(peak: float, radius: float, clearance: float, bore: float, groove: float) -> float:
        model = _roller(roller, tooth, plane, radius, bore, groove)
        hertzian = np.pi * (peak * radius) ** 2 / (contact_modulus(roller, tooth, plane) * clearance)
        safe = min(hertzian, peak * radius) / 2
        return _reach_first(lambda q: model(line_load=q, clearance=clearance).peak_pressure, peak, safe)

    return _each(load, peak_pressure, radius, clearance, bore_radius, groove_half_angle)


def roller_clearance_for_arc(
    *,
    half_angle: ArrayLike,
    line_load: ArrayLike,
    radius: ArrayLike,
    roller: Material,
    tooth: Material,
    bore_radius: ArrayLike = 0.0,
    groove_half_angle: ArrayLike = 60.0,
    plane: Plane = "strain",
) -> Real:
    """The radial clearance at which `strelnikov.roller_in_tooth` has a half-angle."""
    require_positive(half_angle=half_angle, line_load=line_load)
    if np.any(np.asarray(half_angle) >= np.asarray(groove_half_angle)):
        raise ValueError("half_angle must be under groove_half_angle")

    def clearance(angle: float, radius: float, bore: float, groove: float) -> float:
        model = _roller(roller, tooth, plane, radius, bore, groove)
        guess = math.radians(angle) ** 2 * contact_modulus(roller, tooth, plane)
        return 1 / _reach(lambda x: model(line_load=1, clearance=1 / x).half_angle, angle, guess)

    return _each(clearance, half_angle, radius, bore_radius, groove_half_angle) * np.asarray(line_load)


def _roller(
    roller: Material, tooth: Material, plane: Plane, radius: float, bore: float, groove: float
) -> Callable[..., Real]:
    shape: dict[str, Real] = {"radius": radius, "bore_radius": bore, "groove_half_angle": groove}
    return partial(strelnikov.roller_in_tooth, roller=roller, tooth=tooth, plane=plane, **shape)


def _each(function: Callable[..., float], *arguments: ArrayLike) -> Real:
    return np.vectorize(function, otypes=[float])(*arguments)[()]


def _reach(rising: Callable[[float], float], target: float, guess: float) -> float:
    """Where a rising function of a positive variable meets `target`."""
    miss, start = _miss(rising, target), math.log(guess)
    direction = -1 if miss(start) > 0 else 1
    for step in (1, 2, 4, 8, 16):
        if miss(end := start + direction * step) * direction >= 0:
            return _root(miss, start, end)
        start = end
    raise OutsideModelError(_OUT_OF_REACH)


def _reach_first(function: Callable[[float], float], target: float, safe: float) -> float:
    """Where a function that may have humps first meets `target`, going up from `safe`."""
    miss, step = _miss(function, target), 0.25
    x = math.log(safe)
    if miss(x) > 0:
        return _reach(function, target, safe)
    while miss(x + step) < 0:
        if miss(x - step) < miss(x) > miss(x + step):
            top = minimize_scalar(lambda t: -miss(t), bounds=(x - step, x + step), options={"xatol": 1e-3}).x
            if miss(top) >= 0:
                return _root(miss, x - step, top)
        x += step
    return _root(miss, x, x + step)


def _miss(function: Callable[[float], float], target: float) -> Callable[[float], float]:
    """The function over its target, against its variable, both as logarithms. Past the model's range it is too high."""

    @cache
    def miss(log_x: float) -> float:
        try:
            return math.log(function(math.exp(log_x)) / target)
        except OutsideModelError:
            return 1.0

    return miss


def _root(miss: Callable[[float], float], start: float, end: float) -> float:
    found = brentq(miss, start, end, xtol=1e-9)
    if abs(miss(found)) > 1e-5:
        raise OutsideModelError(_OUT_OF_REACH)
    return math.exp(found)
