"""Argument checks that the models share."""

import numpy as np
from numpy.typing import ArrayLike, NDArray


class OutsideModelError(ValueError):
    """The input is a real contact, but this model has no answer for it."""


def require_positive(**values: ArrayLike) -> None:
    for name, value in values.items():
        array = np.asarray(value, dtype=float)
        _require(array, np.isfinite(array) & (array > 0), f"{name} must be positive and finite")


def require_depth(depth: ArrayLike) -> None:
    array = np.asarray(depth, dtype=float)
    _require(array, array >= 0, "depth must not be negative")


def require_friction(friction: ArrayLike) -> None:
    array = np.asarray(friction, dtype=float)
    _require(array, np.isfinite(array) & (array >= 0), "friction must be zero or positive")


def require_poisson(nu: ArrayLike) -> None:
    array = np.asarray(nu, dtype=float)
    _require(array, (array > -1) & (array <= 0.5), "nu must be above -1 and at most 0.5")


def _require(values: NDArray[np.float64], good: NDArray[np.bool_], requirement: str) -> None:
    if not good.all():
        raise ValueError(f"{requirement}, not {values[~good][0]}")
