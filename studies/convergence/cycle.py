"""The search between a cycle's positions for those at which a quantity is highest."""

import functools
import math
from collections.abc import Mapping

import numpy as np

from ...fem import NoSolutionError
from ...meshes import MeshingError
from .._result import FemResult
from .._threads import side_by_side
from ..kinds import Case
from .curve_gauge import CurveGauge
from .levels import solutions

_STEPS = 8
_GOLDEN = (3 - math.sqrt(5)) / 2
_RIVAL = 0.75  # a crest this near the highest may turn out to be the highest
_WORTH = 1.001  # a gain that is worth one more position
_CLEAR = 1.3  # half-widths from the middle of a contact to a sharp tip, which a finer mesh could yet reach


def highest_places(case: Case, found: Mapping[float, FemResult], threads: int) -> list[float]:
    """A golden-section search on the coarsest mesh, round each high crest among the positions that are `found`.

    The peak is often a kink, where a neighbouring pair lets go, so nothing is interpolated.
    """

    @functools.cache
    def rough(position: float) -> Mapping[str, float]:
        try:
            assembly = case.assembly_at(position)
            solution = next(solutions(case, assembly))
        except (MeshingError, NoSolutionError):
            return {}
        gauge = CurveGauge(assembly, solution)
        values = {name: value or 0 for name, value in gauge.level(0).values.items()}
        values |= {own.name: own.read(gauge)[0] for own in assembly.quantities if own.read and own.name in case.sought}
        room = abs(solution.pressures[0].breaks[[0, -1]] - values.get("contact_offset", 0)).min()
        return values | ({} if room > _CLEAR * values["half_width"] else {"peak_pressure": 0.0})

    def search(name: str, index: int) -> float:
        low, best, high = (places[min(max(index + step, 0), len(places) - 1)] for step in (-1, 0, 1))
        for _ in range(_STEPS):
            trial = best + _GOLDEN * (high - best if high - best > best - low else low - best)
            if rough(trial).get(name, 0) > rough(best).get(name, 0):
                best, trial = trial, best
            low, high = (trial, high) if trial < best else (low, trial)
        return best

    places, crests, more = sorted(found), list[tuple[str, int]](), list[float]()
    for name in case.sought:
        values = np.array([0, *(getattr(getattr(found[x], name), "value", None) or 0 for x in places), 0])
        high = (values[1:-1] >= np.maximum(values[:-2], values[2:])) & (values[1:-1] > _RIVAL * values.max())
        crests += [(name, int(index)) for index in np.flatnonzero(high)]
    for (name, index), best in zip(crests, side_by_side(lambda crest: search(*crest), crests, threads), strict=True):
        if rough(best).get(name, 0) > _WORTH * max(rough(x).get(name, 0) for x in (places[index], *more)):
            more.append(best)
    return more
