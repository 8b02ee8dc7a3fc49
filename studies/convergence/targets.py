"""How closely each quantity is to be known, and which ones are not."""

from collections.abc import Mapping
from dataclasses import dataclass

from .._labels import QUANTITIES
from .measure import Level

SIZES = ("half_width", "semi_major", "semi_minor", "half_length")

_LENGTH = 1.5  # a line's length over its width, in how loosely it may be known
_MODEST = 0.02  # the closest that a quantity beside the contact's own is asked for
# A place has no size to be measured against, and its bar says all that there is to say.
_PLACES = ("peak_angle", "peak_across", "peak_along", "contact_offset", "max_shear_depth")
# A quantity that may vanish is held to the size of a neighbour.
_NEIGHBOURS = {
    "centre_pressure": ("peak_pressure", 1),
    "bore_stress": ("bore_shear", 2),
    "stick_half_width": ("half_width", 1),
}


@dataclass(frozen=True)
class Miss:
    """A quantity's bar and its target, both over its size. `bar` is None where it has none yet."""

    name: str
    bar: float | None
    target: float

    def __str__(self) -> str:
        return self.name if self.bar is None else f"{self.name} (± {100 * self.bar:.2g} %)"

    @property
    def sentence(self) -> str:
        known = "has no error bar" if self.bar is None else f"is known to ± {100 * self.bar:.2g} %"
        return f"{QUANTITIES[self.name][0].lower()} ({self.name}) {known}, not {100 * self.target:.2g} %"


@dataclass(frozen=True)
class Misses:
    """The `required` quantities decide convergence. A few more meshes go to the `wanted` ones, and none to `others`."""

    required: list[Miss]
    wanted: list[Miss]
    others: list[Miss]


def misses(level: Level, errors: Mapping[str, float | None], *, pressure: float, size: float, stress: float) -> Misses:
    """The keywords are the relative targets of the peak pressure, the contact's size, and the stresses."""
    found, values = Misses([], [], []), level.values
    for name, value in values.items():
        if name in _PLACES or value is None:
            continue
        if name == "peak_pressure" or name in SIZES:
            group, target = found.required, {"peak_pressure": pressure, "half_length": _LENGTH * size}.get(name, size)
        elif _worth_a_mesh(level, name):
            group, target = found.wanted, stress
        elif name.endswith("_root_stress"):
            group, target = found.wanted, max(stress, _MODEST)
        else:
            group, target = found.others, max(stress, _MODEST)
        neighbour, factor = _NEIGHBOURS.get(name, (name, 1))
        scale, error = max(abs(value), factor * (values.get(neighbour) or 0)), errors[name]
        if error is None or (error > target * scale and (scale or group is found.required)):
            group.append(Miss(name, error / scale if error and scale else None, target))
    return found


def _worth_a_mesh(level: Level, name: str) -> bool:
    """Two more meshes would hardly help a stress that peaks at a cusp of the traction."""
    return name in ("bore_stress", "stick_half_width") or (
        name.endswith("_shear") and name not in level.stresses.cusped
    )
