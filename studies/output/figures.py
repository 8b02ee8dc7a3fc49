"""What every Matplotlib figure shares: its colours, its size, and how it is saved."""

from pathlib import Path

from matplotlib.figure import Figure

#: Colours that stay apart for colour-blind readers, each with its own dashes for print.
STYLES = {
    "fem": ("#000000", "-"),
    "hertz": ("#d55e00", "--"),
    "shtaerman": ("#e69f00", ":"),
    "persson": ("#0072b2", "-."),
    "strelnikov": ("#009e73", "--"),
    "local_hertz": ("#0072b2", ":"),
    "cattaneo_mindlin": ("#cc79a7", "-."),
}
#: Colours and marks for curves that are not models.
SERIES = tuple(zip(("#000000", "#0072b2", "#56b4e9", "#009e73", "#e69f00", "#d55e00"), "os^vDP", strict=True))


def new_figure(width: float = 7.2, height: float = 5.4) -> Figure:
    return Figure(figsize=(width, height), dpi=150, layout="constrained")


def save(figure: Figure, path: Path) -> None:
    figure.savefig(path, pil_kwargs={"compress_level": 3})
