"""The mesh cycle as a moving picture, with one frame for each position that was solved."""

from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from matplotlib import colormaps
from PIL import Image

from .._result import Result
from ..kinds.case_file import assembly_of
from .frames import ASPECT, Frame
from .render_job import rendered
from .scenes import bars, border
from .stress_view import RIGID_COLOUR, Scale, shape_in

if TYPE_CHECKING:
    from .renderer import Scene, Shot

_HEIGHT = 700  # pixels
_MILLISECONDS = 4500  # for the whole cycle


def animate(result: Result, path: Path) -> None:
    positions, size = list(result.frames), assembly_of(result).radius
    reach = max(3 * size, max(map(abs, positions)) / ASPECT + size)
    frame = Frame(np.zeros(2), np.eye(2), reach * np.array([ASPECT, 1]))
    # The roots set the scale, where there are any. The small zones under the contacts pass it.
    roots = max(result.rating.get(f"{name}_root_stress", 0) for name in result.fields)
    stresses = np.concatenate([field.nodal_stress.von_mises for field in result.fields.values()])
    top = 1.5 * roots or float(np.nanpercentile(stresses, 90))
    scale = Scale("von_mises", tuple(result.fields), colormaps["inferno"], (0, top), False, True)
    shares = {point["position"]: point["fem"].get("load_share", {}).get("value") for point in result.points}
    scenes: list[Scene] = []
    for index, (position, fields) in enumerate(result.frames.items()):
        share = shares[position]
        carried = "" if share is None else f", the pair that is followed carries {100 * share:.0f} %"
        shot: Shot = {
            "file": f"{index}.png",
            "cells": False,
            "paints": {n: {"color": RIGID_COLOUR} if f.material.rigid else scale.paint() for n, f in fields.items()},
            "labels": {"title": f"At {position:+.2f} mm{carried}", "legend": {}, "bars": bars([scale])},
        }
        shapes = {n: shape_in(frame, f, {"von_mises": f.nodal_stress.von_mises}) for n, f in fields.items()}
        pixels = round(ASPECT * _HEIGHT), _HEIGHT
        scenes.append({"size": pixels, "shapes": shapes, "border": border(frame, dpi=100), "shots": [shot]})
    with rendered(scenes) as drawn:
        pictures = [Image.open(BytesIO(contents)) for _, contents in drawn]
    # Each frame stays for as long as the gears take to reach the next.
    steps = np.gradient(positions)
    durations = np.maximum(_MILLISECONDS * steps / steps.sum(), 20).astype(int).tolist()
    pictures[0].save(path, save_all=True, append_images=pictures[1:], duration=durations, loop=0)
