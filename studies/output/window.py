"""The interactive window on a result's stress fields."""

import functools
import os
import sys

import pyvista as pv

from .._result import Result
from .._schema import CaseError
from .renderer import grid, look_down, smooth
from .stress_view import LABELS, Frame, StressView

_MILLIMETRES = Frame((0.0, 0.0), 1.0, whole=True)
_KEYS = "1 von Mises   2 shear   3 fringes   m mesh"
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
    """Drag to pan and scroll to zoom. Keys choose the quantity and the frame."""

    def __init__(self, result: Result, plotter: pv.Plotter) -> None:
        self._view, self._plotter = StressView(result), plotter
        self._quantity, self._frame = "von_mises", self._view.frames["contact"]
        grids = {name: grid(self._view.shape(name, _MILLIMETRES)) for name in result.fields}
        self._surfaces = {name: smooth(cells) for name, cells in grids.items()}
        self._meshes = [plotter.add_mesh(cells.extract_all_edges(), color="grey") for cells in grids.values()]
        places = "   ".join(f"{place[0]} {place}" for place in self._view.frames)
        keys = plotter.add_text(f"{_KEYS}   {places}   q quit", position="upper_left", font_size=10, color="black")
        keys.prop.background_color, keys.prop.background_opacity = "white", 0.9
        plotter.enable_2d_style()
        actions = {str(key): functools.partial(self.colour_by, name) for key, name in enumerate(LABELS, start=1)}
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
            bar = _BAR | {"title": titles.get(name), "position_y": 0.01 + 0.1 * len(self._plotter.scalar_bars)}
            self._plotter.add_mesh(
                self._surfaces[name],
                name=name,
                lighting=False,
                scalar_bar_args=bar,
                reset_camera=False,
                **options,
            )

    def look_at(self, place: str) -> None:
        self._frame = self._view.frames[place]
        look_down(self._plotter, self._frame.centre, self._frame.half_height)
        for actor in self._meshes:
            actor.position = (0, 0, 0.01 * self._frame.half_height)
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
