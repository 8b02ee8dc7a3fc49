"""What a quantity is, and those that any contact or model may have. A kind declares its own beside its bodies."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

from ..fem import Stress
from ..meshes.arrays import Array

#: A value, and the error that one mesh alone shows it to have.
Reading = tuple[float, float]
#: How closely a quantity is to be known. `convergence.targets` turns each into a number.
Target = Literal["pressure", "size", "length", "stress", "modest", "loose", "none"]


@dataclass(frozen=True)
class Quantity:
    """Its error is trusted to fall no faster than this `order` of the element size.

    One that may vanish is held to a multiple of a `neighbour`. One that is `at_edge` is unbounded if the pressure is.
    One that `scatters` falls anywhere within an element. `read` takes a `Gauge`, and gives a `Reading`.
    """

    name: str
    label: str
    unit: str
    target: Target = "loose"
    order: int = 4
    neighbour: tuple[str, float] | None = None
    at_edge: bool = False
    scatters: bool = False
    read: Callable[..., Reading] | None = None
    #: Where `unit` is for a unit of length.
    solid_unit: str | None = None

    def unit_in(self, *, solid: bool) -> str:
        return (self.solid_unit if solid else None) or self.unit

    @property
    def heading(self) -> str:
        return f"{self.label}, {self.unit}" if self.unit else self.label

    def of(self, *arguments: Any) -> "Quantity":
        """For a `read` that takes more than the gauge, such as a body's name."""
        read = self.read
        assert read is not None
        return replace(self, read=lambda gauge: read(gauge, *arguments))


_STRESS: dict[str, Any] = {"target": "stress", "order": 2, "at_edge": True}
_PLACE: dict[str, Any] = {"target": "none", "at_edge": True}
_OF_LAYERS: dict[str, Any] = {"order": 2, "neighbour": ("peak_pressure", 0.2), "at_edge": True}
# Beside the contact's edge the error falls as the root of the smallest element, and is a share of the pressure.
_BY_THE_EDGE: dict[str, Any] = _OF_LAYERS | {"order": 1, "neighbour": ("peak_pressure", 1)}
_OF_ANY_CONTACT = [
    Quantity("peak_pressure", "Peak pressure", "MPa", "pressure", at_edge=True),
    Quantity("peak_angle", "Angle of the peak", "deg", **_PLACE),
    Quantity("peak_along", "Place of the peak, along", "mm", **_PLACE),
    Quantity("peak_across", "Place of the peak, across", "mm", **_PLACE),
    Quantity("centre_pressure", "Centre pressure", "MPa", neighbour=("peak_pressure", 1)),
    Quantity("half_width", "Half-width", "mm", "size"),
    Quantity("half_angle", "Half-angle", "deg"),
    Quantity("half_length", "Half-length", "mm", "length", scatters=True),
    Quantity("centre_line_load", "Line load at z = 0", "N/mm"),
    Quantity("force_share", "Share of the load on this pair", "", order=2),
    Quantity("contact_offset", "Offset of the contact's middle", "mm", "none"),
    Quantity("stick_half_width", "Half-width that sticks", "mm", "stress", neighbour=("half_width", 1)),
    Quantity("stick_half_angle", "Half-angle that sticks", "deg"),
    Quantity("stick_semi_major", "Major semi-axis that sticks", "mm", neighbour=("semi_major", 1)),
    Quantity("stick_semi_minor", "Minor semi-axis that sticks", "mm", neighbour=("semi_minor", 1)),
    Quantity("peak_traction", "Peak shear traction", "MPa", at_edge=True),
    Quantity("friction_work", "Work taken by friction", "N·mm/mm", solid_unit="N·mm"),
    Quantity("semi_major", "Major semi-axis", "mm", "size"),
    Quantity("semi_minor", "Minor semi-axis", "mm", "size"),
    Quantity("major_axis_angle", "Angle of the major axis", "deg"),
    Quantity("max_shear", "Maximum shear near the contact", "MPa", **_STRESS),
    Quantity("max_shear_depth", "Depth of that shear", "mm", order=2, **_PLACE),
    Quantity("max_in_plane_shear", "Maximum shear within the plane", "MPa", **_STRESS),
    Quantity("max_von_mises", "Maximum von Mises stress", "MPa", "stress", 2, ("peak_pressure", 0.01)),
    Quantity("max_von_mises_depth", "Depth of that stress", "mm"),
    Quantity("orthogonal_shear", "Orthogonal shear", "MPa"),
    Quantity("orthogonal_shear_range", "Range of orthogonal shear in a pass", "MPa", "modest", 2, at_edge=True),
    Quantity("orthogonal_shear_depth", "Depth of orthogonal shear", "mm", order=2, **_PLACE),
    Quantity("surface_tensile_stress", "Tension at the surface", "MPa", **_BY_THE_EDGE),
    Quantity("layer_von_mises", "Largest von Mises stress in a layer", "MPa", "modest", **_OF_LAYERS),
    Quantity("substrate_von_mises", "Largest von Mises stress in the substrate", "MPa", "modest", **_OF_LAYERS),
    Quantity("layer_tension", "Largest tension in a layer", "MPa", **_BY_THE_EDGE),
    Quantity("interface_shear", "Largest shear on an interface", "MPa", **_OF_LAYERS),
    Quantity("interface_pressure", "Largest pressure on an interface", "MPa", **_OF_LAYERS),
    Quantity("interface_tension", "Largest tension across an interface", "MPa", **_OF_LAYERS),
    Quantity("yield_margin", "Least margin against yield", "", **_STRESS),
    Quantity("yield_depth", "Depth of that margin", "mm", order=2, **_PLACE),
    Quantity("yield_load_factor", "Factor on the load at first yield", ""),
    Quantity("dang_van", "Dang Van's measure over the fatigue limit", "", "modest", 2, at_edge=True),
    Quantity("dang_van_depth", "Depth of that measure", "mm", order=2, **_PLACE),
    Quantity("dang_van_shear", "The same without the mean stress", "", "modest", 2, at_edge=True),
    Quantity("stiffness", "Stiffness", "N/mm"),
    Quantity("yield_load", "Load at first yield", "N"),
    Quantity("probe_von_mises", "Von Mises stress at a probe", "MPa", "stress", 2, ("peak_pressure", 0.01)),
    Quantity("probe_stress", "Stress at a probe", "MPa", "none", 2),
    Quantity("probe_displacement", "Displacement at a probe", "mm", "none", 2),
]
#: All that have been declared, in the order in which they are shown.
QUANTITIES = {own.name: own for own in _OF_ANY_CONTACT}


def declared(name: str) -> Quantity:
    """One that is read from a body or a probe has its owner before its name, as in "lug: max_von_mises"."""
    owner, _, own = name.rpartition(": ")
    known = QUANTITIES[own]
    return replace(known, label=f"{known.label}, {owner}") if owner else known


def tresca(stress: Stress) -> Array:
    return stress.max_shear


def quantity(label: str, unit: str, **traits: Any) -> Callable[[Callable[..., Reading]], Quantity]:
    """Declare the quantity that a function reads, under the function's name. The `traits` are a `Quantity`'s."""

    def declare(read: Callable[..., Reading]) -> Quantity:
        new, known = Quantity(read.__name__, label, unit, read=read, **traits), QUANTITIES.get(read.__name__)
        if known and (known.read is None or known.read.__module__ != read.__module__):
            raise ValueError(f"there is already a quantity {new.name!r} ({known.heading}). Choose another name")
        QUANTITIES[new.name] = new
        return new

    return declare
