"""Broadcasting, for the models that solve one contact at a time."""

from collections.abc import Callable, Mapping
from dataclasses import fields
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

#: A float, or an array of the shape to which a model's arguments broadcast.
Real: TypeAlias = Any

Contact = TypeVar("Contact")


def floats(*values: ArrayLike) -> tuple[NDArray[np.float64], ...]:
    return np.broadcast_arrays(*(np.asarray(value, dtype=float) for value in values))


def elementwise(solve: Callable[..., Contact], **arguments: ArrayLike) -> Contact:
    """Solve for each element of the arguments, and gather the contacts into one whose fields are arrays."""
    arrays = dict(zip(arguments, floats(*arguments.values()), strict=True))
    shape = next(iter(arrays.values())).shape
    contacts: Mapping[Any, Any] = {
        index: solve(**{name: float(array[index]) for name, array in arrays.items()}) for index in np.ndindex(shape)
    }
    if not contacts:
        raise ValueError("the arguments are empty arrays")
    first = next(iter(contacts.values()))

    def profile(x: NDArray[np.float64]) -> NDArray[np.float64]:
        x, owner = np.broadcast_arrays(x, np.arange(len(contacts)).reshape(shape))
        pressure = np.empty(x.shape)
        for number, contact in enumerate(contacts.values()):
            pressure[owner == number] = contact._profile(x[owner == number])
        return pressure

    gathered = {
        field.name: np.reshape([getattr(contact, field.name) for contact in contacts.values()], shape)
        for field in fields(first)
        if field.name != "_profile" and getattr(first, field.name) is not None
    }
    return type(first)(**gathered, _profile=profile) if shape else first
