"""The closed forms, applied to a ball in a socket and named as the finite-element quantities are."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...analytic import Material, OutsideModelError, contact_modulus, legendre, shtaerman
from .ellipse import PointPair
from .line import NARROW, Model, frictionless, no_answer, one_radius


@dataclass(frozen=True)
class BallPair:
    """Both `radii` are positive. Angles are measured on the second, the socket's."""

    load: float
    radii: tuple[float, float]
    materials: tuple[Material, Material]
    friction: float = 0.0

    def rough_half_width(self) -> float:
        return min(self._hertz().quantities.get("half_width", math.inf), self.radii[0])

    def models(self, broken: Sequence[str] = (), rim_angle: float = 180) -> dict[str, Model]:
        """Each assumes what is `broken`, besides its own."""
        models = {"hertz": self._hertz(), "shtaerman": self._shtaerman(), "legendre": self._legendre(rim_angle)}
        for name, model in models.items():
            if half_width := model.quantities.get("half_width"):
                angle = {"half_angle": math.degrees(half_width / self.radii[1])}
                assumed = [*model.broken_assumptions, *broken]
                models[name] = replace(model, quantities=model.quantities | angle, broken_assumptions=assumed)
        return models

    def _hertz(self) -> Model:
        ball, socket = self.radii
        try:
            return PointPair(self.load, ((ball, ball), (-socket, -socket)), self.materials, 0.0, self.friction).circle()
        except OutsideModelError as error:
            return no_answer(error)

    def _shtaerman(self) -> Model:
        """It works on the chord, and results are along the surface."""
        (ball, socket), modulus = self.radii, contact_modulus(*self.materials)
        try:
            contact = shtaerman.spheres(load=self.load, radius1=ball, radius2=-socket, modulus=modulus)
        except OutsideModelError as error:
            return no_answer(error)
        angle = math.asin(contact.half_width / ball)
        return Model(
            _quantities(contact.peak_pressure, contact.centre_pressure, ball * angle),
            lambda s: contact.pressure(ball * np.sin(np.minimum(np.abs(s) / ball, np.pi / 2))),
            [f"the contact is narrow beside the radius (here a/R = {angle:.3g})"] * (angle > NARROW)
            + frictionless(self.friction),
        )

    def _legendre(self, rim_angle: float) -> Model:
        (ball, socket), (inner, outer) = self.radii, self.materials
        contact = legendre.ball_in_socket(
            load=self.load, radius=socket, clearance=socket - ball, ball=inner, socket=outer
        )
        cut = rim_angle < 180 and (not outer.rigid or contact.half_angle > rim_angle)
        broken = [f"the cavity is whole (here it ends at {rim_angle:.3g} degrees)"] * bool(cut)
        broken += one_radius(socket - ball, socket) + frictionless(self.friction)
        quantities = _quantities(contact.peak_pressure, contact.centre_pressure, contact.half_width)
        return Model(quantities, contact.pressure, broken)


def _quantities(peak: float, centre: float, half_width: float) -> dict[str, float]:
    return {"peak_pressure": peak, "centre_pressure": centre, "half_width": half_width}
