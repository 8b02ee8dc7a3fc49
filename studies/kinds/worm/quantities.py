"""What is read from a worm whose threads share the load."""

from typing import TYPE_CHECKING, cast

from ....fem import NoSolutionError
from ....fem.solved_contact import SurfaceContact
from ....meshes.arrays import Array
from ..._quantities import Reading, quantity

if TYPE_CHECKING:
    from ...convergence.exact_gauge import ExactGauge
    from ...convergence.gauge import Gauge

_STIFF = 0.03  # the least relative bar of the travel at a fineness of 1, where one element spans a fillet


@quantity("Axial force of the tractions", "N", target="none")
def worm_thrust(gauge: "Gauge") -> Reading:
    return sum(float(contact.force[0]) for contact in gauge.solution.contacts), 0.0


@quantity("Torque of the tractions on the worm", "N·mm", order=2)
def worm_torque(gauge: "Gauge", on_axis: Array) -> Reading:
    return -sum(float(cast(SurfaceContact, own).moment(on_axis)[0]) for own in gauge.solution.contacts), 0.0


@quantity("Travel of the worm along its axis", "mm", order=2)
def worm_travel(gauge: "ExactGauge", reach: float) -> Reading:
    """No contact was sought across a gap that is wider than its `reach`."""
    field, back = next(gauge.along("worm", "back"))
    if (travel := float(field.displacement[back.nodes[0], 0])) > reach:
        raise NoSolutionError("the teeth bend so far that they may touch where no contact was sought")
    return travel, _STIFF * gauge.fineness**2 * travel
