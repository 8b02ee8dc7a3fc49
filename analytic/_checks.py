"""Argument checks that the models share."""

import numpy as np
from numpy.typing import ArrayLike


class OutsideModelError(ValueError):
    """The input is a real contact, but this model has no answer for it."""


def require_positive(**values: ArrayLike) -> None:
    for name, value in values.items():
        array = np.asarray(value, dtype=float)
        if not np.all(np.isfinite(array) & (array > 0)):
            raise ValueError(f"{name} must be positive and finite, not {array}")
