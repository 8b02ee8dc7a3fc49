"""Kinds as a user would write them, outside the package."""

import math
from typing import Literal

import numpy as np

from osculant.analytic import RIGID, Material, contact_modulus, hertz
from osculant.fem import Load, Support
from osculant.meshes import Arc, Outline, Side
from osculant.studies.kinds import (
    AXIS,
    CLAMPED,
    Assembly,
    BodyTable,
    Case,
    Force,
    Length,
    Model,
    Part,
    Station,
    quantity,
    touching,
)


def half_ball(radius, up):
    face = Arc((0, 0), (1, 0), math.pi * radius / 2, up / radius)
    centre = (0, up * radius)
    cuts = [Side("back", Arc.line(face.end, centre)), Side("axis", Arc.line(centre, (0, 0)))]
    return Outline([Side("contact", face), *cuts], radius / 2)


def slab(width, top, bottom, names=("contact", "back")):
    corners = [(0, top), (width, top), (width, bottom), (0, bottom), (0, top)]
    sides = [names[0], "side", names[1], "axis"]
    return Outline([Side(name, Arc.line(*corners[i : i + 2])) for i, name in enumerate(sides)], width / 2)


def wall(inner, outer, height, *names):
    """Half of a ring about (0, height)."""
    bore = Arc((0, height - inner), (1, 0), math.pi * inner, 1 / inner)
    rim = Arc((0, height + outer), (1, 0), math.pi * outer, -1 / outer)
    curves = [bore, Arc.line(bore.end, rim.start), rim, Arc.line(rim.end, bore.start)]
    return Outline(list(map(Side, [names[0], "axis", names[1], "axis"], curves)), outer - inner)


class Ball(Case):
    """With a `coat`, the flat is cut at that depth into two bonded parts of the same material."""

    plane: Literal["axisymmetric"] = "axisymmetric"
    load: Force
    radius: Length
    coat: Length | None = None
    ball: BodyTable
    flat: BodyTable

    def stations(self):
        radius, own = self.radius, self.flat.constants
        exact = hertz.point_contact(
            load=self.load,
            radii1=(radius, radius),
            radii2=(math.inf, math.inf),
            modulus=contact_modulus(self.ball.constants, own),
        )
        flat = Part(slab(radius, 0, -radius), own, CLAMPED)
        if self.coat:
            core = slab(radius, -self.coat, -radius, ("bond", "back"))
            flat = Part(slab(radius, 0, -self.coat, ("contact", "bond")), own, CLAMPED, inserts={"core": (core, own)})
        ball = Part(half_ball(radius, 1), self.ball.constants, loads=[Load("back", (0, -self.load), carrier=True)])
        assembly = Assembly({"ball": ball, "flat": flat}, [touching("ball", "flat")], radius, radius / 50, [AXIS])
        model = Model({"peak_pressure": exact.peak_pressure, "half_width": exact.semi_major})
        return [Station(lambda: assembly, {"hertz": model})]


@quantity("Hoop stress at the rim", "MPa", target="stress", order=2)
def rim_stress(gauge):
    return gauge.on_free_surface("liner", "rim", lambda stress: stress.xx + stress.yy)


class LinedRing(Case):
    """A rigid pin forced into a soft liner, which is bonded into a ring."""

    fit: Length
    ring: BodyTable

    def stations(self):
        radius = 10 + self.fit
        face = Arc((0, -self.fit), (1, 0), np.pi * radius, 1 / radius)
        pin = Outline([Side("contact", face), Side("axis", Arc.line(face.end, (0, -self.fit)))], 5)
        inserts = {"ring": (wall(12, 20, 10, "bond", "rim"), self.ring.constants)}
        parts = {
            "pin": Part(pin, RIGID, [Support("contact", (0, 0))]),
            "liner": Part(wall(10, 12, 10, "contact", "bond"), Material(2e4, 0.4), inserts=inserts),
        }
        assembly = Assembly(parts, [touching("pin", "liner")], 10, 10, [AXIS], quantities=[rim_stress])
        return [Station(lambda: assembly, {})]
