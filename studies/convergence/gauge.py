"""Reading one solution. Each way of coupling surfaces has a gauge of its own, and what they share is here."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...fem import FacetPressure, Field, Pressure, PressureMap, Solution
from ...fem.solved_contact import Peak
from ...fem.stresses import Measure, free_surface_peak
from ...meshes import Boundary
from ...meshes.arrays import Array, Mask
from .._quantities import Reading, declared
from .._result import ContactResult, Estimate
from ..kinds import Station
from ..models.line import Model


@dataclass(frozen=True)
class Level:
    """One contact on one mesh. A quantity is None where it is unbounded.

    `unevenness` is the error that this mesh alone shows a quantity to have, and `probes` holds positions round the
    place where each pressure was read, clear of the contact's edges. A quantity that `follows` another is a multiple
    of it. Those that are `cusped` may peak where the traction has a cusp, and those `at_edge` were read at an edge.
    """

    pressure: Pressure | PressureMap | FacetPressure
    values: dict[str, float | None]
    unevenness: dict[str, float]
    probes: Mapping[str, Array] = field(default_factory=dict)
    follows: Mapping[str, str] = field(default_factory=dict)
    cusped: frozenset[str] = frozenset()
    at_edge: tuple[str, ...] = ()
    #: Whether its pressure peaks on an edge that is known to be sharp, so that it need not be seen to grow.
    cornered: bool = False

    @classmethod
    def of(cls, pressure: Any, readings: Mapping[str, Reading], **more: Any) -> "Level":
        values: dict[str, float | None] = {name: float(value) for name, (value, _) in readings.items()}
        return cls(pressure, values, {name: float(doubt) for name, (_, doubt) in readings.items()}, **more)

    def with_readings(self, readings: Mapping[str, Reading]) -> "Level":
        more = Level.of(self.pressure, readings)
        return replace(self, values=self.values | more.values, unevenness=self.unevenness | more.unevenness)

    @property
    def singular(self) -> bool:
        return self.values["peak_pressure"] is None

    def unbounded(self) -> "Level":
        lost = [name for name in self.values if declared(name).at_edge or name in self.at_edge]
        return replace(self, values=self.values | dict.fromkeys(lost))


@dataclass(frozen=True)
class Spread:
    """How far each contact's readings would move, if the bodies had another shape that is as likely.

    `share` is that of the peak pressure, over it, and `cause` a sentence on it.
    """

    bars: Sequence[Mapping[str, float]]
    share: float
    cause: str


class Gauge(ABC):
    """The `leading` contact is the one whose stresses are read too. Once they are, `shear_body` holds the largest
    shear, and `shear_on_limit` tells whether that was still rising where the zone searched for it ends.
    """

    #: Why there are no error bars, if there can be none.
    basis: str | None = None
    #: The deviation up to which a contact's own `models` hold.
    accept = 0.0
    #: If so, its `doubt` is asked of the first mesh alone.
    doubt_takes_a_solve = False
    #: That of the station's `own_mesh`, if it was solved on the way to this one.
    own_mesh: "Gauge | None" = None

    def __init__(self, solution: Solution) -> None:
        self.solution, self.leading = solution, 0
        self.shear_body: str | None = None
        self.shear_on_limit = False

    @abstractmethod
    def levels(self) -> list[Level]:
        """One for each of the solver's contacts."""

    @abstractmethod
    def regular(self, name: str) -> Mask:
        """The nodes of a field that are clear of any singular point."""

    @abstractmethod
    def edge_warnings(self, levels: Sequence[Level]) -> Iterator[str]:
        """Of how the contacts meet the ends of their surfaces, and of anything else that only this coupling shows."""

    @abstractmethod
    def details(self, station: Station) -> dict[str, Any]:
        """The tables of a `Result`, and any other keys of it that are this gauge's own."""

    def shortfalls(self) -> list[str]:
        """What is wrong with the answer, as far as one mesh can show."""
        return []

    def doubt(self, level: Level, tolerance: float) -> tuple[float, str]:
        """The relative error of the leading `level` that no finer mesh would remove, and a sentence on its cause."""
        return 0.0, ""

    def spread(self, levels: Sequence[Level]) -> Spread | None:
        """Of its own `levels`, if its shape is in doubt. That takes further solves, the first time."""
        return None

    def shares(self, index: int) -> bool:
        """Whether a contact only takes a part of the load, so that no mesh is spent on its own accuracy."""
        return False

    def peak(self, index: int) -> Peak:
        """The one of a contact that is reported."""
        return self.solution.contacts[index].peak

    def edge_pressures(self) -> list[float]:
        """The highest on any edge that each contact runs off, if the meshes are to tell whether that is bounded."""
        return [contact.edge_pressure for contact in self.solution.contacts]

    def models(self, index: int) -> Mapping[str, Model]:
        """Those of one contact, if they follow from the solution's force and not from the case alone."""
        return {}

    def judged(self, station: Station) -> Station:
        """With any such models of the leading contact."""
        return station

    def surveyed(self, estimates: Mapping[str, Estimate]) -> dict[str, Any]:
        """The keys of a `Result` that are made from the leading contact's `estimates`."""
        return {}

    @property
    def groups(self) -> Sequence[tuple[Sequence[str], Sequence[int]]]:
        """Each contact of the case: its two names, and the solver's contacts that make it up."""
        return [([own.first[0], own.second[0]], [index]) for index, own in enumerate(self.solution.problem.contacts)]

    def rows(self, index: int, table: Mapping[str, Array]) -> int:
        """How many of the pressure table's are those of one of the `groups`."""
        return int(np.sum(table.get("contact", np.zeros(len(table["position_mm"]))) == index))

    def highest_von_mises(self, name: str) -> float:
        return float(self.solution.fields[name].nodal_stress.von_mises[self.regular(name)].max(initial=0))

    def parts_of(self, body: str) -> list[str]:
        """The fields of a body that have a stress: its own, and its inserts'."""
        own = self.solution.problem.bodies[body]
        return [*[body] * (not own.material.rigid), *own.inserts]

    def on_free_surface(self, body: str, side: str, measure: Measure) -> Reading:
        """The largest value of a measure of stress, on a side of a body that bears no load."""
        mirrors = self.solution.problem.mirrors
        elastic = [(own, stretch) for own, stretch in self.along(body, side) if not own.material.rigid]
        return max(free_surface_peak(own, measure, stretch, mirrors) for own, stretch in elastic)

    def along(self, body: str, side: str) -> Iterator[tuple[Field, Boundary]]:
        """Each of a body's fields that has a stretch of the side, and that stretch in the field's own nodes."""
        own = self.solution.problem.bodies[body]
        boundary = own.mesh.boundary(side)
        for name, (mesh, _) in zip([body, *own.inserts], own.parts, strict=True):
            if np.isin(boundary.facets, mesh.nodes).all(axis=1).any():
                yield self.solution.fields[name], boundary.within(mesh.nodes) if own.inserts else boundary

    def largest_shear(self, name: str, bodies: Sequence[str]) -> Reading:
        """Near the leading contact in some of its bodies, for the quantity of this `name`."""
        raise NotImplementedError

    def contacts(self, estimates: Sequence[Mapping[str, Estimate]], table: Mapping[str, Array]) -> list[ContactResult]:
        """From the `estimates` of each of the solver's."""
        found = []
        for number, (names, indices) in enumerate(self.groups):
            own = [self.solution.contacts[index] for index in indices]
            top = max(indices, key=lambda index: self.solution.contacts[index].peak.value)
            peaks = [estimates[index]["peak_pressure"] for index in (*indices, top)]
            peak, area = self.peak(top), sum(each.area for each in own)
            stuck = sum(each.stuck_area for each in own)
            found.append(
                ContactResult(
                    between=list(names),
                    peak_pressure=next((each for each in peaks if each.singular), peaks[-1]),
                    half_width=estimates[top].get("half_width"),
                    peak_at=(peak.point + 0.0).tolist(),
                    normal=(peak.normal + 0.0).tolist(),
                    force=np.sum([each.force for each in own], axis=0).tolist(),
                    area=area,
                    stick_share=stuck / area if area and own[0].contact.friction else None,
                    elements=sum(each.elements for each in own),
                    rows=self.rows(number, table),
                )
            )
        return found
