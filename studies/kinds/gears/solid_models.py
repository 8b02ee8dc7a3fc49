"""Hertz's line and his ellipse, applied to one line of contact between solid teeth."""

import math
from dataclasses import replace

import numpy as np

from ....meshes.arrays import Array
from ...models.ellipse import crowned
from ...models.line import Model, RoundPair, endless
from .drive import GEARS, HALF_SPACE
from .lines import Lines


def hertz_models(lines: Lines) -> dict[str, Model]:
    """For the pair that is followed, under the load that rigid teeth would share out evenly."""
    case, (first, last) = lines.case, lines.rigid_span(0)
    if last <= first:
        return {"hertz": Model(broken_assumptions=["no answer, because rigid teeth do not touch here"])}
    covered = [max(end - start, 0) / case.face_width for start, end in map(lines.rigid_span, lines.numbers)]
    sharpest = float(lines.radii(0, [first, last]).min())
    line = _with_notes(lines, _pair(lines, case.line_load / sum(covered), sharpest).hertz(), sum(map(bool, covered)))
    if case.slope:
        line = replace(line, broken_assumptions=[*line.broken_assumptions, "the line is all as sharp as its end"])
    crown = sum(getattr(case, name).lead_crown for name in GEARS)
    touch = case.misalignment * case.face_width / (8 * crown) if crown else math.inf
    if not first < touch < last:
        return endless({"hertz": line})

    # Every pair that crosses the plane of first touch has an ellipse there.
    sharing = sum(start < touch < end for start, end in map(lines.rigid_span, lines.numbers))
    stretch, origin = math.hypot(1, case.slope), lines.origin
    # The line is taken to reach as far either way as its nearer end does.
    length = 2 * stretch * min(touch - first, last - touch)
    load = case.line_load * case.face_width * stretch / sharing / length

    def gap(along: Array) -> Array:
        return lines.lead_gap(touch + along / stretch) / stretch

    models = crowned({"hertz": line}, _pair(lines, load, float(lines.radii(0, touch))), gap, length)
    return {
        name: _moved(_with_notes(lines, own, sharing), stretch * (touch - origin), at_middle=not origin)
        if "half_length" in own.quantities
        else own
        for name, own in models.items()
    }


def local_peak(lines: Lines, along: Array, line_loads: Array) -> Array:
    """Hertz's pressure for unmodified flanks, at some positions along the line that is followed."""
    z = lines.origin + along / math.hypot(1, lines.case.slope)
    return np.asarray(np.sqrt(line_loads * lines.case.modulus / (math.pi * lines.radii(0, z))))


def _pair(lines: Lines, line_load: float, radius: float) -> RoundPair:
    case = lines.case
    friction = case.friction * bool(case.slope or lines.position)
    return RoundPair(
        line_load, (radius, math.inf), (case.pinion.constants, case.wheel.constants), "strain", None, 0, friction
    )


def _with_notes(lines: Lines, model: Model, pairs: int) -> Model:
    broken = list(model.broken_assumptions)
    if pairs != 1:
        broken.append(f"{pairs} pairs of teeth share the load evenly")
    if any(getattr(lines.case, name).tip_relief for name in GEARS):
        broken.append("the flanks are involutes right up to their tips")
    if (reach := model.quantities.get("half_length", 0) / (math.pi * lines.case.module / 2)) > HALF_SPACE:
        broken.append(f"the teeth are half-spaces (here the half-length is {reach:.2g} times their thickness)")
    return replace(model, broken_assumptions=broken)


def _moved(model: Model, centre: float, *, at_middle: bool) -> Model:
    """An ellipse round the origin, once it lies round this `centre`."""
    quantities = dict(model.quantities)
    middle = max(1 - (centre / quantities["half_length"]) ** 2, 0)
    for name, factor in (("centre_pressure", math.sqrt(middle)), ("centre_line_load", middle)):
        value = quantities.pop(name) * factor
        quantities |= {name: value} if at_middle else {}
    return replace(model, quantities=quantities | {"peak_along": centre})
