"""The kinds of case. Each is one module: its inputs, the bodies it builds, and the models that apply."""

import importlib

from .assembly import Assembly
from .base import Case, Station
from .own_mesh.keys import OwnMesh

#: Each kind's module and class. It is loaded at its first use.
KINDS = {
    "cam-butt": ".cam_butt:CamButt",
    "crossed-helical": ".gears.crossed_helical:CrossedHelical",
    "cylinders": ".cylinders:Cylinders",
    "ellipsoids": ".ellipsoids:Ellipsoids",
    "involute-gears": ".gears.involute:InvoluteGears",
    "mesh": ".own_mesh.keys:OwnMesh",
    "novikov": ".gears.novikov:Novikov",
    "pin-in-hole": ".pin_in_hole:PinInHole",
    "roller-in-tooth": ".roller_in_tooth:RollerInTooth",
    "worm-flank": ".worm.flank:WormFlank",
}


def kind_class(kind: str) -> type[Case]:
    module, _, name = KINDS[kind].partition(":")
    found: type[Case] = getattr(importlib.import_module(module, __name__), name)
    return found


__all__ = ["KINDS", "Assembly", "Case", "OwnMesh", "Station", "kind_class"]
