"""Stress and mesh pictures: rendered by PyVista, then given axes and scales by Matplotlib."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from numpy.typing import NDArray
from PIL import Image

from .._result import Result
from .figures import Figures, plain
from .frames import ASPECT, Frame
from .render_job import rendered
from .stress_view import LABELS, RIGID_COLOUR, Scale, StressView

if TYPE_CHECKING:
    from .renderer import Scene

_HEIGHT = 1000  # pixels; more than is shown, so that scaling down smooths the edges
_LEVELS = (0.5, 0.7, 0.9)  # of the top of the scale
_QUANTITY = {"surfaces": "max_shear"}
_BODY_COLOURS = ("#fbe3c5", "#cfe4f5", "#d8ecd0", "#ead5ee", "#f7f0b5", "#f4cccc")


@contextmanager
def scenes(result: Result) -> Iterator[Figures]:
    """Start the renderer, and give the figures as their images arrive."""
    view = StressView(result)
    with rendered({place: _scene(view, place) for place in view.frames}) as images:
        yield (
            (_shots(view, place)[shot], _figure(view, shot, view.frames[place], image)) for shot, place, image in images
        )


def _shots(view: StressView, place: str) -> dict[str, str]:
    """What is drawn in one frame, and the name of its picture."""
    if not view.solid:
        return {shot: f"{shot}_{place}.png" for shot in (*view.quantities, "mesh")}
    if place == "assembly":
        return {"von_mises": "von_mises_solids.png"}
    return {shot: f"{shot}_cutaway.png" for shot in (*view.quantities, "mesh")} | {"surfaces": "max_shear_surfaces.png"}


def _scene(view: StressView, place: str) -> "Scene":
    frame = view.frames[place]
    shapes = {name: view.shape(name, frame) for name in view.bodies(frame)}
    scene: Scene = {"size": (round(ASPECT * _HEIGHT), _HEIGHT), "shapes": shapes, "shots": {}}
    for shot in _shots(view, place):
        paints: dict[str, dict[str, Any]] = {
            name: {"color": c} for name, c in zip(view.fields, cycle(_BODY_COLOURS), strict=False)
        }
        if shot != "mesh":
            paints = view.paints(view.scales(_QUANTITY.get(shot, shot), frame))
        if shot == "surfaces":
            paints = {
                name: own | {"levels": [own.get("clim", (0, 1))[1] * k for k in _LEVELS]}
                for name, own in paints.items()
            }
        scene["shots"][shot] = {name: paints[name] for name in shapes}
    if frame.solid and not frame.whole:
        scene["box"], scene["cut"] = frame.drawn_sizes, frame.cut * frame.drawn_sizes[2] / frame.half_sizes[2]
    return scene


def _figure(view: StressView, shot: str, frame: Frame, image: NDArray[np.uint8]) -> Figure:
    figure, axes = framed(image, frame)
    title = f"{LABELS.get(shot, 'Mesh')} {frame.title}"
    if shot == "surfaces":
        shot, title = _QUANTITY[shot], f"Maximum shear at {', '.join(f'{100 * k:g}' for k in _LEVELS)} % of the scale"
    names = [f"{name} (rigid)" if field.material.rigid else name for name, field in view.fields.items()]
    legend = dict(zip(names, cycle(_BODY_COLOURS), strict=False))
    if shot != "mesh":
        legend = {name: RIGID_COLOUR for name in names if name not in view.fields}
        add_colour_bars(figure, scales := view.scales(shot, frame))
        title += " (a scale for each body)" if len(scales) > 1 else ""
    axes.set_title(title, y=1.03)
    if legend:
        handles = [Patch(facecolor=colour, edgecolor="grey", label=plain(name)) for name, colour in legend.items()]
        axes.legend(handles=handles, loc="lower right")
    return figure


def framed(image: NDArray[np.uint8], frame: Frame, dpi: int = 150) -> tuple[Figure, Axes]:
    """A rendered image between its axes, with room for a title and a scale."""
    figure = Figure(figsize=(7.2, 5.4), dpi=dpi)
    axes = figure.add_axes((0.12, 0.10, 0.82 * ASPECT * 5.4 / 7.2, 0.82))
    shown = Image.fromarray(image).resize(np.round(axes.bbox.size).astype(int).tolist(), Image.Resampling.LANCZOS)
    if frame.solid:
        axes.imshow(shown, interpolation="nearest", aspect="auto")
        axes.set(xticks=[], yticks=[], xlabel=frame.caption, frame_on=False)
    else:
        (left, bottom), (right, top) = frame.centre - frame.half_sizes, frame.centre + frame.half_sizes
        axes.imshow(shown, extent=(left, right, bottom, top), interpolation="nearest", aspect="auto")
        axes.set(xlabel="x, mm", ylabel="y, mm")
        axes.ticklabel_format(scilimits=(-3, 5))
    return figure, axes


def add_colour_bars(figure: Figure, scales: list[Scale]) -> None:
    share = 0.86 / len(scales)
    for index, scale in enumerate(reversed(scales)):
        norm = (LogNorm if scale.logarithmic else Normalize)(*scale.limits)
        bar = figure.colorbar(
            ScalarMappable(norm, scale.colours),
            cax=figure.add_axes((0.85, 0.10 + index * share, 0.025, share - 0.04)),
            label=f"{scale.label if len(scales) == 1 else plain('In ' + scale.bodies[0])}, MPa",
            extend=[["neither", "max"], ["min", "both"]][scale.logarithmic][int(scale.clipped)],
            format="%g",
        )
        bar.minorticks_off()
