"""The kinds of case. Each is one module: its inputs, the bodies it builds, and the models that apply."""

from ._base import Assembly, Case
from .cylinders import Cylinders
from .ellipsoids import Ellipsoids
from .pin_in_hole import PinInHole
from .roller_in_tooth import RollerInTooth

KINDS: dict[str, type[Case]] = {
    "cylinders": Cylinders,
    "ellipsoids": Ellipsoids,
    "pin-in-hole": PinInHole,
    "roller-in-tooth": RollerInTooth,
}

__all__ = ["KINDS", "Assembly", "Case"]
