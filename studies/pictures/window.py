"""The interactive window on a result's stress fields."""

import functools
import os
import sys

import numpy as np
import pyvista as pv

from .._errors import CaseError
from .._result import Result
from .frames import Frame
from .renderer import cuttable, grid, look_down, look_from_corner, skin, smooth
from .stress_view import LABELS, StressView

_KEYS = {"von_mises": "von Mises", "max_shear": "shear", "fringes": "fringes"}
_BAR = {
    "fmt": "%.3g",
    "color": "black",
    "fill": True,
    "background_color": "white",
    "height": 0.09,
    "label_font_size": 14,
    "title_font_size": 14,
}


class Window:
    """Drag to pan and scroll to zoom. Keys choose the quantity and the frame.

    Solids turn as they are dragged, and are cut by a plane that is moved by its frame and turned by its arrow.
    """

    def __init__(self, result: Result, plotter: pv.Plotter) -> None:
        self._view, self._plotter = StressView(result), plotter
        self._quantity, self._frame = "von_mises", self._view.frames["contact"]
        # In millimetres, and solids about the axes of their contact.
        origin = self._frame.centre * self._frame.solid
        in_place = Frame(origin, self._frame.axes, np.ones(len(origin)), whole=True)
        shapes = {name: self._view.shape(name, in_place) for name in result.fields}
        if self._frame.solid:
            self._solids = {name: cuttable(shape) for name, shape in shapes.items()}
            self._surfaces = {name: skin(cells) for name, cells in self._solids.items()}
            self._meshes = []
        else:
            grids = {name: grid(shape) for name, shape in shapes.items()}
            self._surfaces = {name: smooth(cells) for name, cells in grids.items()}
            self._meshes = [plotter.add_mesh(cells.extract_all_edges(), color="grey") for cells in grids.values()]
            plotter.enable_2d_style()
        numbered = dict(zip("123", self._view.quantities, strict=False))
        listed = [f"{key} {_KEYS[name]}" for key, name in numbered.items()] + ["m mesh"] * bool(self._meshes)
        listed += [f"{place[0]} {place}" for place in self._view.frames]
        keys = plotter.add_text("   ".join([*listed, "q quit"]), position="upper_left", font_size=10, color="black")
        keys.prop.background_color, keys.prop.background_opacity = "white", 0.9
        actions = {key: functools.partial(self.colour_by, name) for key, name in numbered.items()}
        actions |= {place[0]: functools.partial(self.look_at, place) for place in self._view.frames}
        for key, action in {**actions, "m": self.toggle_mesh, "q": plotter.iren.terminate_app}.items():
            plotter.clear_events_for_key(key)
            plotter.add_key_event(key, lambda action=action: action())
        plotter.iren.interactor.RemoveObservers("CharEvent")  # VTK's own use of "3" is stereo
        self.toggle_mesh()
        self.look_at("contact")

    def colour_by(self, quantity: str) -> None:
        self._quantity = quantity
        for title in list(self._plotter.scalar_bars.keys()):
            self._plotter.remove_scalar_bar(title, render=False)
        scales = self._view.scales(quantity, self._frame)
        titles = {
            name: f"{LABELS[quantity]} in {' and '.join(scale.bodies)}, MPa"
            for scale in scales
            for name in scale.bodies
        }
        for name, options in self._view.paints(scales).items():
            if not self._surfaces[name].n_points:
                self._plotter.remove_actor(name)
                continue
            bar = _BAR | {"title": titles.get(name), "position_y": 0.01 + 0.1 * len(self._plotter.scalar_bars)}
            self._plotter.add_mesh(
                self._surfaces[name],
                name=name,
                lighting=self._view.solid,
                ambient=0.7 * self._view.solid,
                diffuse=1 - 0.65 * self._view.solid,
                scalar_bar_args=bar,
                reset_camera=False,
                **options,
            )

    def look_at(self, place: str) -> None:
        self._frame = self._view.frames[place]
        if self._frame.solid:
            contact = self._view.frames["contact"]
            middle, halves = contact.axes @ (self._frame.centre - contact.centre), self._frame.half_sizes
            bounds = np.column_stack([middle - halves, middle + halves]).ravel()
            self._plotter.clear_plane_widgets()
            self._plotter.add_plane_widget(
                self.cut, normal="x", origin=(0, 0, 0), bounds=bounds, color="grey", outline_translation=False
            )
            look_from_corner(self._plotter, middle, halves)
        else:
            look_down(self._plotter, self._frame.centre, self._frame.half_sizes[1])
            for actor in self._meshes:
                actor.position = (0, 0, 0.01 * self._frame.half_sizes[1])
        self.colour_by(self._quantity)

    def cut(self, normal: tuple[float, float, float], origin: tuple[float, float, float]) -> None:
        """Show what lies behind a plane."""
        for name, cells in self._solids.items():
            self._surfaces[name].copy_from(skin(cells.clip(normal, origin=origin)))
        self.colour_by(self._quantity)

    def toggle_mesh(self) -> None:
        for actor in self._meshes:
            actor.visibility = not actor.visibility
        self._plotter.render()


def show(result: Result) -> None:
    no_screen = sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))
    if no_screen and not pv.OFF_SCREEN:
        raise CaseError("there is no display to open a window on. Open report.html, or fields.vtu in ParaView, instead")
    plotter = pv.Plotter(title=f"osculant: {result.kind}")
    Window(result, plotter)
    plotter.show()
