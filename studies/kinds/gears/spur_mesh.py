"""Two spur gears at one moment of their mesh, as parts for the finite elements.

One pair of teeth is followed, and touches at the origin. The pinion is above it, and the line of action runs along y.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from scipy.linalg import block_diag

from ....fem import Field, Hub, Solution
from ....fem.stresses import in_plane_trace
from ....meshes import Curve, Focus, Outline
from ....meshes.arrays import Array
from ....meshes.curves import Placement, as_point, nearest
from ..._quantities import Reading, quantity
from ..assembly import CLAMPED, Assembly, Part, Touch
from .drive import GEARS
from .involute_keys import InvoluteKeys

if TYPE_CHECKING:
    from ...convergence.gauge import Gauge

_GAUSS = np.polynomial.legendre.leggauss(4)
_FAR = 20  # a gap, over line load by modulus, that is well beyond any tooth's bending


@dataclass(frozen=True, eq=False)
class SpurMesh:
    """`half_width` only sizes the first mesh, and the mesh under the other pairs."""

    case: InvoluteKeys
    position: float
    half_width: float

    def assembly(self) -> Assembly:
        case, (outlines, centres) = self.case, self._gears
        touches = {number: self._first_touch(number) for number in self._pairs}
        move = Placement(np.eye(2), touches[0][0]["wheel"])
        contacts = {}
        for number, (points, _) in touches.items():
            x, name = self.position + number * case.pair.base_pitch, flank_name(number)
            # The normal is that of the flank which a tip could touch. Sliding turns round at the pitch point.
            contacts[number] = Touch(
                ("pinion", name),
                ("wheel", name),
                case.friction * (x != 0),
                -1 if x > 0 else 1,
                as_point(move(points["wheel"])),
                "wheel" if x > 0 else "pinion",
                shares=number != 0,
            )
        parts = {}
        for name, outline in outlines.items():
            foci, singular = list(outline.foci), []
            for number, (points, gap) in touches.items():
                if number and gap < _FAR * self._torque / case.pair.base_radii[0] / case.modulus:
                    foci.append(Focus(as_point(points[name]), self.half_width, self.half_width / 2))
                    for rounding in self._tips_at(number, points):
                        # A rounded tip's contact is narrower, as the root of its radius.
                        narrow = self.half_width * math.sqrt(min(rounding / case.module / 16, 1))
                        if narrow:
                            foci.append(Focus(as_point(points[name]), narrow, narrow))
                        else:
                            singular.append(Focus(as_point(points[name]), self.half_width / 5, 3 * self.half_width))
            outline = replace(outline, foci=foci, singular=singular).placed(move)
            flank = [side.curve for side in outline.sides if side.name == "contact"]
            joints = [as_point(curve.point(0.0)) for curve in flank[1:] if case.gears[name].rounding]
            parts[name] = Part(outline, getattr(case, name).constants, CLAMPED, joints=joints)
        hub = Hub("back", as_point(move(centres["pinion"])), -self._torque)
        parts["pinion"] = replace(parts["pinion"], supports=(), hub=hub)

        roots = {"pinion": pinion_root_stress, "wheel": wheel_root_stress}
        quantities = [own.of(case) for own in (tooth_force, load_share, carried_torque, transmission_error)]
        return Assembly(
            parts,
            [contacts.pop(0), *contacts.values()],
            case.module,
            self.half_width,
            angles=False,
            surface_end="the tip of a tooth",
            run_off_remedy="Give the tips relief or rounding",
            quantities=quantities + [own for name, own in roots.items() if getattr(case, name).material],
        )

    @property
    def _torque(self) -> float:
        return self.case.pinion_torque / self.case.face_width

    @cached_property
    def _pairs(self) -> list[int]:
        """Those that could touch, counted in the direction of travel."""
        first, last = ((end - self.position) / self.case.pair.base_pitch for end in self.case.reach)
        return list(range(min(math.ceil(first), 0), max(math.floor(last), 0) + 1))

    @cached_property
    def _gears(self) -> tuple[dict[str, Outline], dict[str, Array]]:
        """The outlines and the centres, with the origin on the line of action."""
        outlines, centres, half_turn = {}, {}, Placement.turn(math.pi)
        for name, roll in zip(GEARS, self.case.pair.curvature_radii(self.position), strict=True):
            gear, way = self.case.gears[name], -1 if name == "pinion" else 1
            ends = [self._pairs[0] - 1, self._pairs[-1] + 1] * (len(self._pairs) + 2 < gear.teeth)
            names = {way * n: "free" for n in ends} | {way * n: flank_name(n) for n in self._pairs}
            outline, centre = gear.below(float(roll), names)
            outlines[name], centres[name] = outline if way > 0 else outline.placed(half_turn).reversed(), way * centre
        return outlines, centres

    def _first_touch(self, number: int) -> tuple[dict[str, Array], float]:
        """The nearest points of one pair's flanks, and the gap between them."""
        pinion, wheel = (self._gears[0][name].curve(flank_name(number)) for name in GEARS)
        s, guess = np.linspace(0, pinion.length, 33), None
        for _ in range(5):
            across = nearest(wheel, points := pinion.point(s), guess)
            best = int(np.argmin(gaps := np.linalg.norm(wheel.point(across) - points, axis=1)))
            found = {"pinion": points[best], "wheel": wheel.point(across[best])}, float(gaps[best])
            s, guess = np.linspace(s[max(best - 1, 0)], s[min(best + 1, 32)], 33), np.full(33, across[best])
        return found

    def _tips_at(self, number: int, points: Mapping[str, Array]) -> Iterator[float]:
        """The rounding of each tip that is within reach of a pair's contact. An undercut's corner is a sharp one."""
        for name in GEARS:
            curve: Curve = self._gears[0][name].curve(flank_name(number))
            tip, rounding = curve.point(curve.length * (name == "pinion")), self.case.gears[name].rounding
            if math.dist(tip, points[name]) < 1.5 * (self.half_width + rounding):
                yield rounding
            foot = curve.point(curve.length * (name != "pinion"))
            if name in self.case.undercut and math.dist(foot, points[name]) < 1.5 * self.half_width:
                yield 0.0


@quantity("Normal force on this pair", "N")
def tooth_force(gauge: "Gauge", case: InvoluteKeys) -> Reading:
    return _carried(gauge.solution, 0)[0] * case.face_width, 0.0


@quantity("Its share of the torque", "")
def load_share(gauge: "Gauge", case: InvoluteKeys) -> Reading:
    return _carried(gauge.solution, 0)[1] * case.face_width / case.pinion_torque, 0.0


@quantity("Torque that all the pairs carry", "N·mm")
def carried_torque(gauge: "Gauge", case: InvoluteKeys) -> Reading:
    moments = (_carried(gauge.solution, index)[1] for index in range(len(gauge.solution.pressures)))
    return sum(moments) * case.face_width, 0.0


@quantity("Transmission error", "mm")
def transmission_error(gauge: "Gauge", case: InvoluteKeys) -> Reading:
    solution = gauge.solution
    pinion, back = next(gauge.along("pinion", "back"))
    arm = pinion.points[node := back.nodes[0], :2] - _centre(solution)
    return float(np.linalg.det([pinion.displacement[node, :2], arm]) / (arm @ arm) * case.pair.base_radii[0]), 0.0


@quantity("Tension in the pinion's root", "MPa", target="modest", order=2)
def pinion_root_stress(gauge: "Gauge") -> Reading:
    return gauge.on_free_surface("pinion", "fillet", in_plane_trace)


@quantity("Tension in the wheel's root", "MPa", target="modest", order=2)
def wheel_root_stress(gauge: "Gauge") -> Reading:
    return gauge.on_free_surface("wheel", "fillet", in_plane_trace)


def in_machine(case: InvoluteKeys, solution: Solution) -> dict[str, Field]:
    """With the pitch point at the origin, and the pinion below it."""
    pitch_point = _centre(solution) + np.array([case.pair.base_radii[0], -case.pair.curvature_radii(0.0)[0]])
    move = Placement(Placement.turn(math.pi / 2 + math.radians(case.pair.working_pressure_angle)).matrix, pitch_point)
    turn = block_diag(move.matrix, 1)
    return {
        name: Field(
            move(own.points), own.cells, own.displacement @ move.matrix.T, own.material, own.plane, stored=stress
        )
        for name, own in solution.fields.items()
        for stress in [None if own.recovered is None else turn @ own.recovered[:, 0] @ turn.T]
    }


def _centre(solution: Solution) -> Array:
    hub = solution.problem.bodies["pinion"].hub
    assert hub is not None
    return np.array(hub.centre)


def flank_name(number: int) -> str:
    return f"contact {number:+d}" if number else "contact"


def _carried(solution: Solution, index: int) -> tuple[float, float]:
    """One pair's normal force and its moment on the pinion, for each unit of face, summed from its tractions."""
    pressure, contact = solution.pressures[index], solution.problem.contacts[index]
    assert contact.track is not None
    half = np.diff(pressure.breaks)[:, None] / 2
    positions, weights = (pressure.breaks[:-1, None] + half * (1 + _GAUSS[0])).ravel(), (half * _GAUSS[1]).ravel()
    points, curve = (
        pressure.point(positions, contact.track),
        solution.problem.bodies[contact.track].mesh.boundary(contact.first[1]).curve,
    )
    assert curve is not None
    along, arms = curve.tangent(nearest(curve, points)), points - _centre(solution)
    normal, drag = weights * pressure(positions), -weights * pressure.shear(positions)
    moment = normal @ np.vecdot(arms, along) + drag @ (arms[:, 0] * along[:, 1] - arms[:, 1] * along[:, 0])
    return float(np.linalg.norm(normal @ along)), float(moment)
