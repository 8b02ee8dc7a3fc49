"""What every Matplotlib figure shares: its size, its text, and how it is saved."""

import threading
from pathlib import Path

from matplotlib.figure import Figure

#: Matplotlib's fonts and its parser of mathematics are shared by all threads.
DRAWING = threading.RLock()


def plain(text: str) -> str:
    """Matplotlib would read text between dollar signs as mathematics, and hide a label that starts with "_"."""
    return " " * text.startswith("_") + text.replace("$", r"\$")


def new_figure(width: float = 7.2, height: float = 5.4) -> Figure:
    return Figure(figsize=(width, height), dpi=150, layout="constrained")


def save(figure: Figure, path: Path) -> None:
    with DRAWING:
        figure.savefig(path, pil_kwargs={"compress_level": 3})
