"""Running the renderer. It is a process of its own, since VTK aborts where it finds no OpenGL."""

import os
import pickle
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from .renderer import Scene

#: Each shot's name, that of its scene, and its pixels.
Images = Iterator[tuple[str, str, NDArray[np.uint8]]]

_RENDERER = Path(__file__).with_name("renderer.py")
_PATIENCE = 600  # seconds


class RendererError(RuntimeError):
    """The renderer stopped early. The message is the last thing that it said."""


@contextmanager
def rendered(scenes: Mapping[str, "Scene"]) -> Iterator[Images]:
    """Start the renderer, and give the images as they arrive."""
    with tempfile.TemporaryDirectory() as scratch:
        job, log = Path(scratch) / "job.pickle", Path(scratch) / "log.txt"
        job.write_bytes(pickle.dumps(dict(scenes)))
        with (
            log.open("wb") as errors,
            subprocess.Popen(
                [sys.executable, "-P", _RENDERER, job],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=errors,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            ) as renderer,
        ):
            watchdog = threading.Timer(_PATIENCE, renderer.kill)
            watchdog.start()
            try:
                yield _images(scenes, renderer, log)
            finally:
                watchdog.cancel()
                renderer.kill()


def _images(scenes: Mapping[str, "Scene"], renderer: "subprocess.Popen[bytes]", log: Path) -> Images:
    awaited = {f"{shot}_{place}": (shot, place) for place, scene in scenes.items() for shot in scene["shots"]}
    for line in renderer.stdout or ():
        if (name := line.decode(errors="replace").strip()) in awaited:
            yield *awaited.pop(name), np.load(log.with_name(f"{name}.npy"))
        if not awaited:
            return
    last_words = log.read_text(errors="replace").strip().rpartition("\n")[2][-200:]
    raise RendererError(last_words or f"exit code {renderer.wait()}")
