"""What is read from a drawing besides its contacts: each body's largest stress, and the probes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ...fem import Field, Solution, Stress
from ...fem.stresses import Margin, StressPeak, fitted_stress, stress_peak
from ...meshes.arrays import Array
from ...meshes.drawings.loops import at
from ...meshes.mesh import cell_type
from .._quantities import Reading
from .._result import BodyResult, Estimate, ProbeResult

_COMPONENTS = ("xx", "yy", "zz", "xy", "yz", "xz")
_WILD = 0.1  # of the highest stress at a node: a fit that strays farther from it is no better


def _von_mises(stress: Stress) -> Array:
    return stress.von_mises


@dataclass
class Survey:
    """`corners` holds the places in each body where the stress is unbounded, and `margin` keeps a peak clear of them.

    `hidden` gives the height of any cusp that the mesh may have rounded off, from a body and a place in it.
    The readings that lie at one are `cusped`.
    """

    solution: Solution
    probes: Sequence[tuple[str, list[float]]]
    corners: Mapping[str, Sequence[Array]]
    margin: Callable[[str], Margin]
    hidden: Callable[[str, Array], float] = lambda name, point: 0.0
    cusped: list[str] = field(default_factory=list)
    _places: dict[str, Array] = field(default_factory=dict)

    def readings(self) -> dict[str, Reading]:
        found: dict[str, Reading] = {}
        for name, own in self._elastic.items():
            margin = self.margin(name)
            nodal = own.nodal_stress.von_mises[: own.modelled] * (margin(own.points[: own.modelled]) > 0)
            if nodal.any():
                peak = stress_peak(own, _von_mises, margin)
                if not max(abs(peak.value - nodal.max()), peak.spread) < _WILD * nodal.max():  # as across a narrow slot
                    peak = StressPeak(float(nodal.max()), own.points[nodal.argmax()], 0, False, _WILD * nodal.max())
                self._places[name], cusp = peak.point, self.hidden(name, peak.point)
                found[f"{name}: max_von_mises"] = peak.value, max(peak.spread, cusp)
                self.cusped += [f"{name}: max_von_mises"] * bool(cusp > peak.spread)
        for index, (name, point) in enumerate(self.probes):
            own, place = self.solution.fields[name], np.array(point)
            moved = own.displacement_at(place)
            if not np.isfinite(moved).all():  # a mesh's side may pass a hair within the exact one
                moved = own.displacement[np.linalg.norm(own.points - place, axis=1).argmin()]
            found |= {
                f"probe.{index}.{axis}: probe_displacement": (value, 0.0)
                for axis, value in zip("xyz", moved, strict=False)
            }
            if name in self._elastic and not self._at_a_corner(index):
                near, wide = fitted_stress(own, place), fitted_stress(own, place, wider=True)
                doubt = max(abs(getattr(near, key) - getattr(wide, key)) for key in _COMPONENTS) + self.hidden(
                    name, place
                )
                found |= {f"probe.{index}.{key}: probe_stress": (getattr(near, key), doubt) for key in _COMPONENTS}
                found[f"probe.{index}: probe_von_mises"] = float(near.von_mises), doubt
        return found

    def details(self, estimates: Mapping[str, Estimate]) -> dict[str, list]:
        return {
            "bodies": [self._body(name, estimates) for name in self.solution.fields],
            "probes": [self._probe(index, estimates) for index in range(len(self.probes))],
        }

    def warnings(self) -> Iterator[str]:
        for name in self._elastic:
            if corners := list(map(at, self.corners[name])):
                listed = ", ".join(corners[:6]) + f" and {len(corners) - 6} more" * (len(corners) > 6)
                yield (
                    f"The stress in {name} is unbounded at a sharp corner, the end of a support or a point load: "
                    f"{listed}. Its largest stress is given clear of these. Round a corner to learn the stress there."
                )
        for index in filter(self._at_a_corner, range(len(self.probes))):
            yield f"probe.{index} lies where the stress is unbounded, so none is given for it."

    @property
    def _elastic(self) -> dict[str, Field]:
        return {name: own for name, own in self.solution.fields.items() if not own.material.rigid}

    def _at_a_corner(self, index: int) -> bool:
        name, point = self.probes[index]
        near = 1e-6 * np.ptp(self.solution.fields[name].points, axis=0).max()
        return any(np.linalg.norm(corner - point) < near for corner in self.corners[name])

    def _body(self, name: str, estimates: Mapping[str, Estimate]) -> BodyResult:
        own, largest = self.solution.fields[name], estimates.get(f"{name}: max_von_mises")
        corners = [(corner + 0.0).tolist() for corner in self.corners[name]] if name in self._elastic else []
        return BodyResult(
            region=name,
            elements={cell_type(own.cells.shape[1], own.points.shape[1]).name: len(own.cells)},
            max_displacement=float(np.linalg.norm(own.displacement, axis=1).max()),
            strain_scatter=None,
            max_von_mises=Estimate(value=None, error=None, singular=True) if corners else largest,
            clear_von_mises=largest if corners else None,
            von_mises_at=(self._places[name] + 0.0).tolist() if name in self._places else None,
            unbounded_at=corners,
        )

    def _probe(self, index: int, estimates: Mapping[str, Estimate]) -> ProbeResult:
        moved = [estimates[key] for axis in "xyz" if (key := f"probe.{index}.{axis}: probe_displacement") in estimates]
        stress = {
            own: estimates[key] for own in _COMPONENTS if (key := f"probe.{index}.{own}: probe_stress") in estimates
        }
        return ProbeResult(
            region=self.probes[index][0],
            at=self.probes[index][1],
            displacement=[own.value or 0.0 for own in moved],
            stress={key: own.value or 0.0 for key, own in stress.items()},
            displacement_error=[own.error for own in moved],
            stress_error={key: own.error for key, own in stress.items()},
            von_mises=estimates.get(f"probe.{index}: probe_von_mises"),
        )
