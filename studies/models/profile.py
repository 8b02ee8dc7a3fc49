"""The closed forms, applied to two half-spaces across a gap and named as the finite-element quantities are."""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...analytic import OutsideModelError, ProfileContact, cattaneo_mindlin, half_space, sneddon
from ...analytic.materials import Material, Plane, contact_modulus
from ...meshes.arrays import Array
from .ellipse import PointPair
from .line import NARROW, Model, RoundPair, frictionless, no_answer, unlike

_PARABOLIC = 0.02  # how far a gap may depart from a parabola, and still be taken for one


@dataclass(frozen=True)
class GapPair:
    """Each body has its `heights` against x. The `load` is a line load, unless the bodies are `round`.

    The surfaces end at the `limit`. `size` is the least half-width or depth of an elastic body.
    """

    heights: Sequence[Callable[[Array], Array]]
    load: float
    materials: tuple[Material, Material]
    plane: Plane
    round: bool
    friction: float = 0.0
    joints: Sequence[float] = ()
    samples: Callable[[float], Array] = lambda _: np.zeros(0)
    limit: float = math.inf
    size: float = math.inf

    @property
    def modulus(self) -> float:
        return contact_modulus(*self.materials, self.plane)

    def gap(self, x: Array) -> Array:
        return self.heights[0](x) + self.heights[1](x)

    def solved(self, load: float) -> ProfileContact:
        """On half-spaces. Raises `OutsideModelError`."""
        keys: dict[str, Any] = {"gap": self.gap, "modulus": self.modulus, "samples": self.samples(self.limit)}
        if self.round:
            return half_space.axisymmetric(load=load, limit=self.limit, joints=self.joints, **keys)
        joints = [side * joint for joint in self.joints for side in (-1, 1)]
        return half_space.plane(line_load=load, limits=(-self.limit, self.limit), joints=joints, **keys)

    @functools.cached_property
    def contact(self) -> ProfileContact:
        return self.solved(self.load)

    def model(self, solve: Callable[[], Any]) -> Model:
        """From what gives a contact on half-spaces."""
        try:
            contact = solve()
        except OutsideModelError as error:
            return no_answer(error)
        names = ("peak_pressure", "centre_pressure", "half_width", *["approach"] * self.round)
        quantities, patches = {name: float(getattr(contact, name)) for name in names}, getattr(contact, "patches", None)
        reach = float(np.abs(patches or contact.half_width).max())
        x = np.linspace(patches[0][0], patches[-1][1], 200) if patches else np.linspace(0, reach, 200)
        slope = max(float(np.abs(np.gradient(height(x), x)).max()) for height in self.heights)
        broken = [f"the slopes are small (here they reach {slope:.3g})"] * (slope > NARROW)
        if reach > NARROW * self.size:
            broken.append(f"the bodies are half-spaces (here one ends {self.size / reach:.2g} half-widths away)")
        return Model(quantities, contact.pressure, broken + frictionless(self.friction), patches=patches or ())

    def sneddon(self) -> Model:
        solve = functools.partial(sneddon.punch, gap=self.gap, load=self.load, modulus=self.modulus, joints=self.joints)
        return self.model(solve)

    def hertz(self, touch: float, step: float) -> Model:
        """From the curvatures at the first `touch`, as differences over a `step` give them."""
        x = touch + step * np.array([-1, 0, 1])
        bends = sorted((float(np.diff(height(x), 2)[0]) / step**2 for height in self.heights), reverse=True)
        if sum(bends) <= 0:
            return no_answer(OutsideModelError("it needs a gap that is curved where the bodies first touch"))
        first, second = (1 / bend if bend else math.inf for bend in bends)
        if self.round:
            model = PointPair(self.load, ((first,) * 2, (second,) * 2), self.materials, 0.0, self.friction).circle()
        else:
            model = RoundPair(self.load, (first, second), self.materials, self.plane, None, 0, self.friction).hertz()
        half, curve = model.quantities["half_width"], model.pressure
        assert curve is not None
        rises = self.gap(touch + half * np.array([-1, 1])) - self.gap(np.array(touch))
        off = float(np.abs(rises / (sum(bends) * half**2 / 2) - 1).max())
        broken = [f"the gap is a parabola (here it is {100 * off:.3g} % off at Hertz's edge)"] * (off > _PARABOLIC)
        return Model(
            model.quantities | {"centre_pressure": float(curve(np.array(touch)))},
            lambda x: curve(x - touch),
            [*model.broken_assumptions, *broken],
            patches=[(touch - half, touch + half)],
        )

    def rough(self, solve: Callable[[float], Any], tangential_loads: Sequence[float]) -> Model:
        """Cattaneo and Mindlin's superposition. `solve` gives the smooth contact under any load."""
        *earlier, last = tangential_loads
        solve = functools.cache(solve)
        model = self.model(lambda: solve(self.load))
        if not model.quantities:
            return model
        try:
            sheared = cattaneo_mindlin.profile_contact(
                solve, line_load=self.load, friction=self.friction, tangential_load=last, earlier_loads=earlier
            )
        except OutsideModelError as error:
            return no_answer(error)
        return replace(
            model,
            quantities=model.quantities | {"stick_half_width": sheared.stick_half_width},
            broken_assumptions=[*model.broken_assumptions[:-1], *unlike(self.materials, self.plane)],
            traction=sheared.traction,
        )
