"""Two spur gears at one moment of their mesh, as parts for the finite elements.

One pair of teeth is followed, and touches at the origin. The pinion is above it, and the line of action runs along y.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ....fem import Contact, Hub, Solution
from ....fem.stresses import free_surface_peak, in_plane_trace
from ....meshes import Curve, Focus, Outline
from ....meshes.arrays import Array
from ....meshes.curves import Placement, as_point, nearest
from ..assembly import CLAMPED, Assembly, Part
from .drive import GEARS
from .involute_keys import InvoluteKeys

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
            x, name = self.position + number * case.pair.base_pitch, _flank(number)
            # The normal is that of the flank which a tip could touch. Sliding turns round at the pitch point.
            contacts[number] = Contact(
                ("pinion", name),
                ("wheel", name),
                case.friction * (x != 0),
                -1 if x > 0 else 1,
                as_point(move(points["wheel"])),
                "wheel" if x > 0 else "pinion",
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
            parts[name] = Part(outline, getattr(case, name).constants, CLAMPED)
        hub = Hub("back", as_point(move(centres["pinion"])), -self._torque)
        parts["pinion"] = replace(parts["pinion"], supports=(), hub=hub)

        pitch_point = move([0.0, self.position])
        upright = Placement.turn(-math.pi / 2 + math.radians(case.pair.working_pressure_angle)).matrix
        return Assembly(
            parts,
            [contacts.pop(0)],
            case.module,
            self.half_width,
            angles=False,
            surface_end="the tip of a tooth",
            run_off_remedy="Give the tips relief or rounding",
            sharing=list(contacts.values()),
            readings=self._readings,
            machine=Placement(-upright, pitch_point),
            joints=[
                (name, as_point(side.curve.point(0.0)))
                for name, part in parts.items()
                for side in [side for side in part.outline.sides if side.name == "contact"][1:]
                if case.gears[name].rounding
            ],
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
            names = {way * n: "free" for n in ends} | {way * n: _flank(n) for n in self._pairs}
            outline, centre = gear.below(float(roll), names)
            outlines[name], centres[name] = outline if way > 0 else outline.placed(half_turn).reversed(), way * centre
        return outlines, centres

    def _first_touch(self, number: int) -> tuple[dict[str, Array], float]:
        """The nearest points of one pair's flanks, and the gap between them."""
        pinion, wheel = (self._gears[0][name].curve(_flank(number)) for name in GEARS)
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
            curve: Curve = self._gears[0][name].curve(_flank(number))
            tip, rounding = curve.point(curve.length * (name == "pinion")), self.case.gears[name].rounding
            if math.dist(tip, points[name]) < 1.5 * (self.half_width + rounding):
                yield rounding
            foot = curve.point(curve.length * (name != "pinion"))
            if name in self.case.undercut and math.dist(foot, points[name]) < 1.5 * self.half_width:
                yield 0.0

    def _readings(self, solution: Solution) -> dict[str, tuple[float, float]]:
        hub, pinion = solution.problem.bodies["pinion"].hub, solution.fields["pinion"]
        assert hub is not None
        forces, moments = np.array([_carried(solution, index, hub) for index in range(len(solution.pressures))]).T
        node = solution.problem.bodies["pinion"].mesh.boundary("back").nodes[0]
        arm = pinion.points[node] - hub.centre
        turn = np.linalg.det([pinion.displacement[node], arm]) / (arm @ arm)
        readings = {
            "tooth_force": forces[0] * self.case.face_width,
            "load_share": moments[0] / self._torque,
            "carried_torque": moments.sum() * self.case.face_width,
            "transmission_error": turn * self.case.pair.base_radii[0],
        }
        found = {name: (float(value), 0.0) for name, value in readings.items()}
        for name, body in solution.problem.bodies.items():
            if not body.material.rigid:
                fillet = body.mesh.boundary("fillet")
                found[f"{name}_root_stress"] = free_surface_peak(solution.fields[name], in_plane_trace, fillet)
        return found


def _flank(number: int) -> str:
    return f"contact {number:+d}" if number else "contact"


def _carried(solution: Solution, index: int, hub: Hub) -> tuple[float, float]:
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
    along, arms = curve.tangent(nearest(curve, points)), points - hub.centre
    normal, drag = weights * pressure(positions), -weights * pressure.shear(positions)
    moment = normal @ np.vecdot(arms, along) + drag @ (arms[:, 0] * along[:, 1] - arms[:, 1] * along[:, 0])
    return float(np.linalg.norm(normal @ along)), float(moment)
