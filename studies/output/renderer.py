"""Everything that PyVista draws.

Run as a program, it renders the shots in a job file off screen, and prints the name of each image as it
is saved. It imports nothing of the package, so that it starts quickly.
"""

import pickle
import sys
from pathlib import Path
from typing import Any, TypedDict

import numpy as np
import pyvista as pv
from numpy.typing import NDArray


class Shape(TypedDict):
    """A body's quadratic triangles, and named values at their nodes."""

    points: NDArray[np.float64]
    cells: NDArray[np.int64]
    values: dict[str, NDArray[np.float64]]


class Scene(TypedDict):
    """Bodies within y = ±1, and for each shot the `add_mesh` options of each. "mesh" shots show the cells."""

    size: tuple[int, int]
    shapes: dict[str, Shape]
    shots: dict[str, dict[str, dict[str, Any]]]


def grid(shape: Shape) -> pv.UnstructuredGrid:
    cells = pv.UnstructuredGrid(
        {pv.CellType.QUADRATIC_TRIANGLE: shape["cells"]}, np.pad(shape["points"], ((0, 0), (0, 1)))
    )
    for name, values in shape["values"].items():
        cells.point_data[name] = values
    return cells


def smooth(cells: pv.UnstructuredGrid) -> pv.PolyData:
    """Quadratic cells, cut into enough flat ones to show their curves."""
    return cells.extract_surface(nonlinear_subdivision=2, algorithm="dataset_surface")


def look_down(plotter: pv.Plotter, centre: tuple[float, float], half_height: float) -> None:
    plotter.camera_position = [(*centre, half_height), (*centre, 0), (0, 1, 0)]
    plotter.camera.parallel_projection, plotter.camera.parallel_scale = True, half_height
    plotter.camera.clipping_range = (0.5 * half_height, 1.5 * half_height)


def main(job: Path) -> None:
    scenes: dict[str, Scene] = pickle.loads(job.read_bytes())  # written a moment ago by the parent process
    theme = pv.themes.DocumentTheme()
    theme.anti_aliasing, theme.multi_samples = None, 0
    plotter = pv.Plotter(off_screen=True, theme=theme, window_size=list(next(iter(scenes.values()))["size"]))
    plain = {"lighting": False, "show_scalar_bar": False, "render": False, "reset_camera": False}
    for place, scene in scenes.items():
        grids = {name: grid(shape) for name, shape in scene["shapes"].items()}
        surfaces = {name: smooth(cells) for name, cells in grids.items()}
        outlines = {n: s.extract_feature_edges(feature_edges=False, manifold_edges=False) for n, s in surfaces.items()}
        for shot, bodies in scene["shots"].items():
            for name, options in bodies.items():
                lines, width = (grids[name].extract_all_edges(), 1) if shot == "mesh" else (outlines[name], 2)
                plotter.add_mesh(surfaces[name], name=name, **options, **plain)
                raised = lines.translate((0, 0, 0.01))
                plotter.add_mesh(raised, name=f"{name} lines", color="#565e66", line_width=width, **plain)
            look_down(plotter, (0, 0), 1)
            plotter.render()
            np.save(job.with_name(f"{shot}_{place}.npy"), plotter.screenshot(return_img=True))
            print(f"{shot}_{place}", flush=True)
    plotter.close()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
