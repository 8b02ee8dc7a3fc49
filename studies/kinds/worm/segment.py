"""A segment of the worm's helicoid against its conjugate wheel tooth, as solid parts."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import scipy
from scipy.integrate import cumulative_simpson

from ....analytic import OutsideModelError
from ....analytic.worm import ContactLine
from ....fem import Load, Support
from ....meshes import Focus, MeshingError, Sweep
from ....meshes.arrays import Array
from ....meshes.curves import Placement
from ....meshes.mesh import Placing
from ....meshes.shapes.helicoid import HelicoidPair
from ..assembly import Assembly, Part, touching
from .sections import Sections

_WIDEST = 55  # degrees round the worm, either side of the mid-plane
_BELOW_TIP = 0.25  # modules, where the segment is cut
_SHARPEST = 4  # induced curvature over the mid-plane's; it grows without bound towards an undercut


@dataclass(frozen=True)
class Segment:
    """The line of contact through the worm radius `x`, as far as the face reaches and the thread's tip is clear."""

    sections: Sections
    x: float
    half_width: float

    @cached_property
    def angles(self) -> Array:
        gear = self.sections.gear
        highest = max(gear.worm_pitch_radius + (1 - _BELOW_TIP) * gear.module, self.x + 0.1 * gear.module)
        middle = gear.contact_line(self.x, 0).curvature

        def holds(angle: float) -> bool:
            try:
                line = gear.contact_line(self.x, angle)
            except OutsideModelError:
                return False
            on_teeth = line.worm_radius <= highest and abs(line.points[2]) <= gear.face_width / 2
            return bool(on_teeth and 0 < line.curvature < _SHARPEST * middle)

        first, last = (next((a for a in range(1, _WIDEST) if not holds(side * a)), _WIDEST) - 0.5 for side in (-1, 1))
        return np.linspace(-first, last, 81)

    @cached_property
    def line(self) -> ContactLine:
        return self.sections.gear.contact_line(self.x, self.angles)

    @cached_property
    def lengths(self) -> Array:
        """Along the line, from the mid-plane."""
        speed = np.linalg.norm(
            scipy.interpolate.make_interp_spline(self.angles, self.line.points, k=5)(self.angles, 1), axis=1
        )
        lengths = cumulative_simpson(speed, x=self.angles, initial=0)
        return np.asarray(lengths - scipy.interpolate.make_interp_spline(self.angles, lengths, k=5)(0))

    def along(self, values: Array) -> "scipy.interpolate.BSpline":
        return scipy.interpolate.make_interp_spline(self.lengths, values, k=5)

    def assembly(self) -> Assembly:
        sections, gear, line = self.sections, self.sections.gear, self.line
        if np.ptp(self.lengths) < 20 * self.half_width:
            raise MeshingError("the line of contact is too short beside its width")
        drawn_at = float(line.worm_radius.min() + line.worm_radius.max()) / 2
        teeth = sections.holding(drawn_at, 2 * self.half_width).teeth
        # The worm is held on a core of half its root radius.
        teeth = replace(teeth, depth=(teeth.depth + teeth.wheel_addendum + 0.2 * gear.module) / 2, neighbours=0)
        lowest = max(1.002 * gear.base_radius, 1e-6 * gear.module)

        def profile(x: Array) -> Array:
            return np.asarray(
                gear.axial_profile(np.maximum(x, lowest)) + gear.axial_slope(lowest) * np.minimum(x - lowest, 0)
            )

        pair = HelicoidPair(
            profile,
            gear.module * gear.starts / 2,
            (gear.worm_pitch_radius, gear.wheel_pitch_radius),
            gear.module,
            self._travel(self.x),
            self.along(np.radians(self.angles)),
            self.along(line.worm_radius),
            drawn_at,
            3 * self.half_width,
        )
        # Both sections are moved so that they touch at their own origin, and `placing` moves them back.
        touch, travel = (
            np.array([-gear.axial_profile(drawn_at), drawn_at - gear.worm_pitch_radius]),
            self._travel(drawn_at),
        )
        turn = Placement.turn(travel / teeth.pitch_radius).matrix
        in_mesh = Placement(turn, (0.0, teeth.pitch_radius), (-travel, teeth.pitch_radius))
        outlines = {"worm": teeth.rack(), "wheel": teeth.wheel(teeth.wheel_flank).placed(in_mesh)}
        sweeps = {}
        for name, outline in outlines.items():
            place = pair.placing(outline.curve("contact"), wheel=name == "wheel")
            ends = float(self.lengths[0]), float(self.lengths[-1])
            sweeps[name] = Sweep(*ends, partial(_from, touch, place), gear.worm_pitch_radius / 4)
            # No stress is read at the roots, so their elements need only follow the fillets.
            roots = [Focus(focus.centre, focus.scale) for focus in outline.foci]
            outlines[name] = replace(outline, foci=roots).placed(Placement(np.eye(2), touch))

        slide = gear.sliding_velocity(line.points)
        pushes = line.normals[:, 0] + sections.friction * slide[:, 0] / np.linalg.norm(slide, axis=1)
        push = Load("back", (sections.line_load * float(np.trapezoid(pushes, self.lengths)), 0.0, 0.0), carrier=True)
        guided, clamped = [Support("back", (None, 0.0, 0.0))], [Support("back", (0.0, 0.0, 0.0))]
        parts = {
            "worm": Part(outlines["worm"], sections.materials[0], guided, [push], sweep=sweeps["worm"]),
            "wheel": Part(outlines["wheel"], sections.materials[1], clamped, sweep=sweeps["wheel"]),
        }
        middle = gear.contact_line(self.x, 0).points
        contact = replace(
            touching("worm", "wheel", sections.friction, sliding=1),
            origin=None,
            direction=lambda points: gear.sliding_velocity(points + middle),
            cut_ends=6 * self.half_width,
        )
        return Assembly(
            parts,
            [contact],
            gear.module,
            self.half_width,
            angles=False,
            surface_end="the tip of a tooth",
        )

    def _travel(self, x: float) -> float:
        gear = self.sections.gear
        return float((x - gear.worm_pitch_radius) / gear.axial_slope(x) + gear.axial_profile(x))


def _from(origin: Array, place: Placing, points: Array, t: Array) -> Array:
    return place(points + origin, t)
