"""A worm's threads, and the teeth that a hob of the same flanks cuts in its wheel. Each is the `Teeth` of a comb.

X runs along the worm's axis, Y from that axis towards the wheel's, and Z along the wheel's. The loaded flank of thread
0 is X = lead · ψ − profile(r), at the radius r and the angle ψ from the mid-plane, when it passes the pitch point.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy

from .._gmsh import MeshingError
from ..arrays import Array
from .comb import DEDENDUM, smooth_max

_ROUNDING = 0.2  # modules: the radius at the hob's tip, and at the thread's root, where there is room for it
_THINNEST_TIP = 0.05  # modules
_BLEND = 0.08  # modules, over which the throat turns into the outside cylinder
_SECTIONS = 145  # across the face, in the tables of the tooth


@dataclass(frozen=True, eq=False)
class Threads:
    """One module high. `profile` holds outside `base_radius`, and is carried straight on within it.

    The sweep's t is the arc on the pitch cylinder. The threads have moved on by `travel`.
    """

    profile: Callable[[Array], Array]
    base_radius: float
    lead: float
    pitch_radius: float
    module: float
    travel: float = 0.0

    @property
    def root_radius(self) -> float:
        return self.pitch_radius - DEDENDUM * self.module

    @property
    def tip_radius(self) -> float:
        return self.pitch_radius + self.module

    @property
    def hob_radius(self) -> float:
        return self.pitch_radius + DEDENDUM * self.module

    @property
    def depth(self) -> float:
        """The worm is held on a core of half its root radius."""
        return self.root_radius / 2

    def flank(self, r: Array) -> Array:
        """X in the mid-plane."""
        lowest, slope = self._foot
        return np.asarray(-self.profile(np.maximum(r, lowest)) - slope * np.minimum(r - lowest, 0))

    def slope(self, r: Array) -> Array:
        step = 1e-4 * self.module
        return (self.flank(r - step) - self.flank(r + step)) / (2 * step)

    def rack(self, y: Array, z: Array) -> tuple[Array, Array]:
        """In a plane across the wheel's axis the flank is a rack. These are its X, and its pressure angle's tangent."""
        r = np.hypot(y, z)
        return self.flank(r) + self.lead * np.arctan2(z, y), (self.slope(r) * y + self.lead * z / r) / r

    def hob(self, r: Array) -> Array:
        """The `flank`, and the rounding of the hob's tip."""
        return self._rounded(r, 1, self.hob_rounding)

    @cached_property
    def hob_rounding(self) -> tuple[float, float]:
        """Its own radius, and the worm radius at which it leaves the flank."""
        return self._rounding(1)

    def height(self, t: Array) -> Array:
        return np.full(np.shape(t), self.tip_radius - self.root_radius)

    def side(self, height: Array, t: Array) -> Array:
        return self._rounded(self.root_radius + height, -1, self._root_rounding)

    def embed(self, x: Array, height: Array, t: Array) -> Array:
        r, psi = self.root_radius + height, t / self.pitch_radius
        return np.stack([x + self.travel + self.lead * psi, r * np.cos(psi), r * np.sin(psi)], axis=-1)

    @cached_property
    def _foot(self) -> tuple[Array, Array]:
        """The radius from which the flank is carried straight on, and its slope."""
        lowest, step = np.array(max(1.002 * self.base_radius, 1e-3 * self.module)), 1e-4 * self.module
        return lowest, (self.profile(lowest + step) - self.profile(lowest)) / step

    @cached_property
    def _root_rounding(self) -> tuple[float, float]:
        return self._rounding(-1)

    def _rounding(self, way: int) -> tuple[float, float]:
        end = np.array(self.pitch_radius + way * DEDENDUM * self.module)
        room = math.pi * self.module / 4 + way * float(self.flank(end))
        if room < _THINNEST_TIP * self.module:
            raise MeshingError("the hob's thread, or the space between two threads, comes to a point")
        radius = min(_ROUNDING * self.module, 0.8 * room / math.tan(math.pi / 4 - math.atan(self.slope(end)) / 2))
        start = end
        for _ in range(12):
            start = end - way * radius * (1 - np.sin(np.arctan(self.slope(start))))
        return radius, float(start)

    def _rounded(self, r: Array, way: int, rounding: tuple[float, float]) -> Array:
        radius, start = rounding
        left = DEDENDUM * self.module - way * (np.append(r, start) - self.pitch_radius)
        bulge = np.sqrt(np.clip(left, 0, radius) * (2 * radius - np.clip(left, 0, radius)))
        arc = self.flank(np.array(start)) + way * (bulge[:-1] - bulge[-1]).reshape(np.shape(r))
        return np.where(way * (r - start) > 0, arc, self.flank(r))


@dataclass(frozen=True, eq=False)
class HobbedTeeth:
    """The sweep's t is Z, and x is the arc on the pitch circle, against X.

    The blank has a throat one module inside the worm's pitch cylinder, and is turned to an `outside_radius`. Its rim is
    held `depth` beneath the roots in the mid-plane. Nothing here uses the equation of meshing to shape a tooth: it is
    what the hob leaves of each circle about the wheel's axis.
    """

    threads: Threads
    pitch_radius: float
    face_width: float
    outside_radius: float
    depth: float

    @property
    def centre_distance(self) -> float:
        return self.threads.pitch_radius + self.pitch_radius

    def after(self, travel: float) -> "HobbedTeeth":
        """Once the threads have moved on so far. The teeth keep their shape, so its tables are shared."""
        moved = replace(self, threads=replace(self.threads, travel=float(travel)))
        vars(moved)["_tables"] = self._tables
        return moved

    def root(self, z: Array) -> Array:
        return np.asarray(self.centre_distance - np.sqrt(self.threads.hob_radius**2 - np.square(z)))

    def tip(self, z: Array, blend: float = _BLEND) -> Array:
        module = self.threads.module
        throat = np.sqrt(np.maximum((self.threads.pitch_radius - module) ** 2 - np.square(z), 0))
        return self.centre_distance - smooth_max(throat, self.centre_distance - self.outside_radius, blend * module)

    def height(self, t: Array) -> Array:
        return self.tip(t) - self.root(t)

    def side(self, height: Array, t: Array) -> Array:
        flank, fillet, foot = self._tables
        low, span = foot(t).T
        share, x = (height - low) / span, np.empty(np.shape(height))
        above = share >= 0
        within = np.column_stack([np.minimum(share[above], 1), t[above]])
        x[above] = flank(within)
        if (beyond := share > 1).any():
            x[beyond] += flank(within[beyond[above]], nu=(1, 0)) * (share[beyond] - 1)
        # The fillet leaves the root as the square root of its height.
        x[~above] = fillet(np.column_stack([np.sqrt(np.maximum(height / low, 0)), t])[~above])
        return x

    def embed(self, x: Array, height: Array, t: Array) -> Array:
        root = self.root(t)
        radius = root + height + np.minimum(height, 0) * (root - self.root(np.zeros(()))) / self.depth
        angle = (self.threads.travel - x) / self.pitch_radius
        return np.stack([radius * np.sin(angle), self.centre_distance - radius * np.cos(angle), t], axis=-1)

    def cut(self, radius: Array, z: Array) -> Array:
        """The x up to which the hob, in all its motion, clears a circle of this `radius` in the plane `z`."""
        threads, radius, z = self.threads, radius[..., None], z[..., None]

        def reach(angle: Array) -> Array:
            y = self.centre_distance - radius * np.cos(angle)
            cutter = threads.hob(np.hypot(y, z)) + threads.lead * np.arctan2(z, y)
            return np.asarray(cutter + self.pitch_radius * angle - radius * np.sin(angle))

        widest = np.arccos(np.minimum(self.root(z) / radius, 1))
        middle, half = np.zeros(radius.shape), widest
        for count in (32, *[3] * 11):
            angles = np.clip(middle + half * np.linspace(-1, 1, 2 * count + 1), -widest, widest)
            middle, half = np.take_along_axis(angles, reach(angles).argmax(axis=-1)[..., None], -1), half / count
        return -reach(middle)[..., 0]

    def _generated(self, r: Array, z: Array) -> Array:
        """The wheel's radius that the hob's flank touches at the radius `r`."""
        y = np.sqrt(r**2 - z**2)
        rise = y - self.threads.pitch_radius
        return np.asarray(np.hypot(rise / self.threads.rack(y, z)[1], self.pitch_radius - rise))

    @cached_property
    def _tables(
        self,
    ) -> tuple["scipy.interpolate.NdBSpline", "scipy.interpolate.NdBSpline", "scipy.interpolate.BSpline"]:
        """The flank and the fillet, whose curvatures differ, and the height and span of the flank in each section."""
        module, last = self.threads.module, self.threads.hob_rounding[1]
        z = np.linspace(-self.face_width / 2, self.face_width / 2, _SECTIONS)
        self._check_flank(z)
        root, foot = self.root(z), self._generated(np.array(last), z)
        # A wider blend keeps the table smooth, and it then covers the tip.
        top = self.tip(z, 3 * _BLEND) + 2 * _BLEND * module
        if np.any(self.tip(z) < foot + module / 2):
            raise MeshingError("the wheel's teeth fade out before the ends of its face")
        shares, rises = np.linspace(0, 1, 33) ** 1.5, np.linspace(0, 1, 13)
        radii = foot + shares[:, None] * (top - foot), root + rises[:, None] ** 2 * (foot - root)
        flank, fillet = (self.cut(own, np.broadcast_to(z, own.shape)) for own in radii)
        tips = self.cut(self.tip(z), z)
        if np.min(tips + tips[::-1]) + math.pi * module / 2 < _THINNEST_TIP * module:
            raise MeshingError("the wheel's teeth come to a point")
        spans = scipy.interpolate.make_interp_spline(z, np.column_stack([foot - root, top - foot]), k=5)
        return _table(shares, z, flank, 5), _table(rises, z, fillet, 3), spans

    def _check_flank(self, z: Array) -> None:
        """Towards its tip, the hob's flank must cut ever deeper in every section."""
        if self.face_width / 2 >= self.threads.pitch_radius:
            raise MeshingError("the wheel's face is wider than the worm")
        last = np.sqrt(self.threads.hob_rounding[1] ** 2 - z**2)
        y = np.linspace(np.minimum(self.threads.pitch_radius, last - 0.1 * self.threads.module), last, 41)
        if np.any(self.threads.rack(y, z)[1] <= 0) or np.any(np.diff(self._generated(np.hypot(y, z), z), axis=0) >= 0):
            raise MeshingError("the hob undercuts the wheel's teeth beside the mid-plane")


def _table(first: Array, second: Array, values: Array, degree: int) -> "scipy.interpolate.NdBSpline":
    across = scipy.interpolate.make_interp_spline(first, values, k=degree)
    along = scipy.interpolate.make_interp_spline(second, across.c.T, k=degree)
    return scipy.interpolate.NdBSpline((across.t, along.t), along.c.T, degree)
