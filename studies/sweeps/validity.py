"""A sweep's map of where each model holds, over its two keys that have the most values."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ..output.wording import model_name
from ..pictures.figures import chart, legend_below, plain
from .table import read_rows

# From the best to the worst.
_COLOURS = {"no result": "#e6e9ed", "holds": "#8fd3b6", "undecided": "#f7e08b", "fails": "#e8906a"}
_MOST_TICKS = 9


def validity_map(table: Path, vary: Mapping[str, Sequence[Any]], models: Sequence[str]) -> Figure:
    keys = sorted(vary, key=lambda key: -len(vary[key]))
    ranks, errors = np.zeros((2, len(models), np.prod([len(values) for values in vary.values()])))
    for index, row in enumerate(read_rows(table)):
        for number, model in enumerate(models):
            ranks[number, index] = list(_COLOURS).index(str(row[f"models.{model}.verdict"] or "no result"))
            found = [own for name, own in row.items() if name.startswith(f"models.{model}.deviation.")]
            errors[number, index] = max((abs(own) for own in found if isinstance(own, float)), default=np.nan)

    def worst(values: Any) -> Any:
        grid = values.reshape([len(own) for own in vary.values()]).transpose([list(vary).index(key) for key in keys])
        return np.fmax.reduce(grid.reshape(*grid.shape[:2], -1), axis=2).T

    across = 2 if len(models) == 4 else min(len(models), 3)
    size = 1.5 + 4.2 * across, 1.2 + 3.6 * -(-len(models) // across)
    figure, panels = chart(len(models), across=across, size=size, ruled=False)
    for number, (axes, model) in enumerate(zip(panels, models, strict=True)):
        colours = ListedColormap(list(_COLOURS.values()))
        axes.imshow(worst(ranks[number]), colours, vmin=-0.5, vmax=3.5, origin="lower", aspect="auto")
        for (y, x), error in np.ndenumerate(worst(errors[number])) if len(vary[keys[0]]) <= _MOST_TICKS else ():
            text = "" if np.isnan(error) else f"{100 * error:.{2 if error < 0.01 else 1 if error < 1 else 0}f}"
            axes.text(x, y, text, ha="center", va="center", fontsize=8)
        for axis, key in zip((axes.xaxis, axes.yaxis), keys, strict=False):
            ticks = np.unique(np.linspace(0, len(vary[key]) - 1, _MOST_TICKS).round().astype(int))
            labels = (f"{own:.5g}" if isinstance(own := vary[key][tick], float) else str(own) for tick in ticks)
            axis.set_ticks(ticks, map(plain, labels), fontsize=8)
            axis.set_label_text(plain(key))
        axes.set_title(model_name(model))
    figure.suptitle("Verdicts, and the largest deviation in %")
    handles = [Patch(color=colour, label=name) for name, colour in _COLOURS.items()]
    legend_below(figure, 4, handles=handles)
    return figure
