"""Reading an axisymmetric solution as the contact between solids that it stands for."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...fem.revolved import revolved
from ...meshes.arrays import Array
from .._result import ContactResult, Estimate
from ..kinds import Station
from .curve_gauge import CurveGauge
from .gauge import Level
from .tables import round_map


class RevolvedGauge(CurveGauge):
    def level(self, index: int) -> Level:
        level = super().level(index)
        pressure = self.solution.pressures[index]
        top = max(pressure.patches, key=lambda patch: patch.peak_pressure).peak_position
        places = {"peak_along": top, "peak_across": 0.0}

        def renamed(found: Mapping[str, Any], more: Mapping[str, float]) -> dict[str, Any]:
            axes = dict.fromkeys(("semi_major", "semi_minor"), found["half_width"])
            return {name: own for name, own in found.items() if name != "half_width"} | axes | dict(more)

        doubts = dict.fromkeys(places, pressure.element_size(top) / 2)
        return replace(level, values=renamed(level.values, places), unevenness=renamed(level.unevenness, doubts))

    def details(self, station: Station) -> dict[str, Any]:
        fields = {name: revolved(field) for name, field in self.solution.fields.items()}
        return super().details(station) | {"fields": fields, "pressure_map": round_map(self.solution.pressures[0])}

    def contacts(self, estimates: Sequence[Mapping[str, Estimate]], table: Mapping[str, Array]) -> list[ContactResult]:
        return [
            own.model_copy(
                update={key: np.append(getattr(own, key), 0).tolist() for key in ("peak_at", "normal", "force")}
            )
            for own in super().contacts(estimates, table)
        ]
