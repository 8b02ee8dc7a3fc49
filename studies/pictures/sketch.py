"""The line plots of a result that has closed forms only.

Pillow draws them, since loading Matplotlib would take longer than all the rest of such a run.
"""

import importlib.util
import math
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from ...meshes.arrays import Array
from .._result import Result
from ..output.rating_tables import states
from ..output.wording import model_name, position_label
from .colours import SERIES, styles

#: Each curve's colour, x and y, under its label.
Curves = Mapping[str, tuple[str, Array, Array]]

# In pixels. Many of them and a palette are far quicker to save than few that are smoothed.
_SIZE, _PLOT = (1800, 1350), (210, 100, 1750, 1090)  # the second is left, top, right and bottom
_DASHES = (10**6, 50, 14, 30)  # of the curves in turn, so that one which covers another lets it show


def sketches(result: Result) -> Iterator[tuple[str, Image.Image]]:
    table = result.pressure
    for file, suffix, label in (
        ("pressure.png", "_MPa", "Pressure"),
        ("traction.png", "_traction_MPa", "Shear traction"),
    ):
        curves = {
            model_name(name): (colour, table["position_mm"], table[name + suffix])
            for name, (colour, _) in styles(result.models).items()
            if name + suffix in table
        }
        if curves:
            at = "" if result.position is None else f", at {result.position:.6g} mm"
            yield file, _chart(curves, f"{label}: {result.kind}{at}", position_label(result), f"{label}, MPa")
    if len(result.points) > 1:
        curves = {}
        for (state, found), (colour, _) in zip(states(result).items(), SERIES, strict=False):
            peaks = [(x, point["models"]["hertz"]["peak_pressure"]) for x, point in sorted(found.items())]
            x, y = np.array([peak for peak in peaks if peak[1]]).reshape(-1, 2).T
            curves |= {"Hertz" + f", {state}" * (len(states(result)) > 1): (colour, x, y)} if len(x) else {}
        if curves:
            title = f"Peak pressure along the path: {result.kind}"
            yield "positions.png", _chart(curves, title, "Position, mm", "Peak pressure, MPa")


def _chart(curves: Curves, title: str, x_label: str, y_label: str) -> Image.Image:
    (left, top, right, bottom), font = _PLOT, _font(35)
    x, y = (np.concatenate([curve[axis] for curve in curves.values()]) for axis in (1, 2))
    x_ends, y_ends = _ends(x.min(), x.max()), _ends(min(y.min(), 0), max(y.max(), 0))

    def across(values: Array) -> Array:
        return np.interp(values, x_ends, (left, right))

    def up(values: Array) -> Array:
        return np.interp(values, y_ends, (bottom, top))

    draw = ImageDraw.Draw(image := Image.new("P", _SIZE, "white"))
    for value in _ticks(*x_ends):
        draw.line([at := float(across(value)), top, at, bottom], "#e2e2e2", 2)
        draw.text((at, bottom + 16), f"{value:.6g}".replace("-", "−"), "black", font, "mt")
    for value in _ticks(*y_ends):
        draw.line([left, at := float(up(value)), right, at], "#e2e2e2", 2)
        draw.text((left - 16, at), f"{value:.6g}".replace("-", "−"), "black", font, "rm")
    draw.rectangle(_PLOT, outline="black", width=2)
    for index, (label, (colour, x, y)) in enumerate(curves.items()):
        key = np.array([250 + 500 * (index % 3), 1250 + 54 * (index // 3)])
        draw.text(key.tolist(), label, "black", font, "lm")
        for points in (np.column_stack([across(x), up(y)]), key - [[100, 0], [16, 0]]):
            _dashed(draw, points, colour, _DASHES[index % len(_DASHES)])
    draw.text(((left + right) / 2, top / 2), title, "black", _font(42), "mm")
    draw.text(((left + right) / 2, bottom + 92), x_label, "black", font, "mm")
    upright = Image.new("1", (bottom - top, 46))
    ImageDraw.Draw(upright).text(((bottom - top) / 2, 23), y_label, 1, font, "mm")
    draw.bitmap((10, top), upright.rotate(90, expand=True), "black")
    return image


def _dashed(draw: ImageDraw.ImageDraw, points: Array, colour: str, dash: float) -> None:
    lengths = np.append(0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1)))
    for start in np.arange(0, lengths[-1], dash + 12):
        own = np.concatenate([[start], lengths[(lengths > start) & (lengths < start + dash)], [start + dash]])
        path = np.column_stack([np.interp(own, lengths, column) for column in points.T])
        draw.line(path.ravel().tolist(), colour, 5, joint="curve")


def _ends(low: float, high: float) -> tuple[float, float]:
    room = 0.05 * (high - low) or 1.0
    return low - room * bool(low), high + room


def _ticks(low: float, high: float) -> Array:
    power = 10.0 ** math.floor(math.log10((high - low) / 8))
    step = next(power * factor for factor in (1, 2, 2.5, 5, 10) if (high - low) / (power * factor) <= 8)
    return step * np.arange(math.ceil(low / step), math.floor(high / step) + 1, dtype=float)


def _font(size: int) -> ImageFont.FreeTypeFont:
    """Matplotlib's own, found without loading it."""
    found = importlib.util.find_spec("matplotlib")
    return ImageFont.truetype(Path(str(found and found.origin)).parent / "mpl-data/fonts/ttf/DejaVuSans.ttf", size)
