"""What a static, elastic deck says beyond its mesh, in its own units. Elements are counted through all the blocks."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from ..arrays import Array, Indices
from ._bonds import Tie

Kind = Literal["hold", "force", "pressure", "surface pressure", "body force", "temperature"]


@dataclass(frozen=True, eq=False)
class DeckMaterial:
    """Each table has a row for each temperature, which is its last column. Expansion is reckoned from `zero`."""

    name: str
    elastic: Array
    density: Array | None
    expansion: Array | None
    zero: float
    where: str = field(compare=False)


@dataclass(frozen=True, eq=False)
class Section:
    name: str
    elements: Indices
    material: DeckMaterial
    thickness: float
    where: str = field(compare=False)


@dataclass(frozen=True)
class Behaviour:
    """That of a contact pair in one step. A `penalty` is the name of any law but hard contact."""

    friction: float = 0.0
    tied: bool = False
    active: bool = True
    penalty: str = ""


@dataclass(frozen=True, eq=False)
class Pair:
    """Its `names` are those of the slave and the master, whose `surfaces` say what it is while it is tied.

    ADJUST closes the gap of all the slave's nodes up to a `reach`, or of those that are `adjusted`.
    """

    names: tuple[str, str]
    surfaces: Tie
    reach: float | None
    adjusted: Indices | None
    clearance: float | None
    where: str = field(compare=False)


@dataclass(frozen=True, eq=False)
class Amplitude:
    """It runs on the `total` time, or on each step's own. Between its points it is `smooth`, or straight."""

    times: Array
    factors: Array
    total: bool
    smooth: bool

    def __call__(self, times: Array) -> Array:
        places = np.interp(times, self.times, np.arange(len(self.times)))
        shares = places % 1
        places += self.smooth * (shares**3 * (10 - 15 * shares + 6 * shares**2) - shares)
        return np.asarray(np.interp(places, np.arange(len(self.times)), self.factors))


@dataclass(frozen=True, eq=False)
class BodyForce:
    """Along a `direction`, or away from the line that runs so through a `centre`. It is on each `mass` or volume."""

    elements: Indices
    direction: Array
    centre: Array | None
    mass: bool
    where: str = field(compare=False)


@dataclass(frozen=True, eq=False)
class Action:
    """One card's `values`. A hold that is `fixed` keeps what the step begins with. If it is `new`, it clears its kind.

    Its `keys` are degrees of freedom, nodes for a temperature, or places among the deck's `sides` or `body_forces`.
    """

    kind: Kind
    keys: Indices
    values: Array
    amplitude: Amplitude | None
    fixed: bool
    new: bool
    where: str = field(compare=False)


@dataclass(frozen=True, eq=False)
class Step:
    """It begins at the total time `start`. Without an amplitude its values are `ramped`, or hold from its beginning."""

    name: str
    start: float
    period: float
    ramped: bool
    large_displacements: bool
    actions: list[Action]
    behaviours: list[Behaviour]


@dataclass(frozen=True, eq=False)
class Deck:
    """`temperatures` are those of all the nodes before the loading. Each of the `sides` is its corners, in order."""

    sections: list[Section]
    pairs: list[Pair]
    steps: list[Step]
    temperatures: Array
    sides: Indices
    body_forces: list[BodyForce]


@dataclass(frozen=True)
class Timing:
    """Of a step, which begins at the total time `start`. Times are NaN from the first step that is not static."""

    start: float
    period: float
    large_displacements: bool

    @property
    def end(self) -> float:
        return self.start + self.period


@dataclass
class DeckRun:
    """What a deck says of its own run, as far as that is needed to read its results.

    `moduli` are Young's, in the deck's own unit. Its displacements are written `in_local_frames`, or in the global one.
    If it `adjusts`, a contact or a tie may move nodes before the loading. A `fault` matters only if results are read.
    """

    steps: list[Timing] = field(default_factory=list)
    moduli: list[float] = field(default_factory=list)
    in_local_frames: bool = False
    adjusts: bool = False
    fault: str = ""
