"""Two half-spaces with Coulomb's friction: a second method for unlike materials, which shares nothing with ours.

The tractions are constant in each cell of an even grid, and act through Boussinesq's and Cerruti's kernels, by FFT.
In each increment of load they are moved against the gap and the slip, and projected back onto what friction allows.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from osculant.analytic import Material

Array = NDArray[np.float64]

_MOST_STEPS = 4000
_SETTLED = 2e-6  # the largest change of a traction in one step, over the highest pressure
_MOMENTUM = 0.7


@dataclass(frozen=True)
class Slipped:
    """Named as a result's quantities are. The displacement is that of distant points."""

    stick_half_width: float
    peak_traction: float
    friction_work: float
    tangential_displacement: float


def _kernels(cells: int, size: float, upper: Material, lower: Material) -> NDArray[np.complex128]:
    """Transformed: the approach and the two slips of the surfaces, under a cell's pressure and two shears."""
    x, y = np.meshgrid(*[(np.arange(-cells, cells + 1) - 0.5) * size] * 2, indexing="ij")
    r = np.hypot(x, y)
    even = sum((1 - own.nu) / (2 * np.pi * own.shear_modulus) for own in (upper, lower))
    along = sum(own.nu / (2 * np.pi * own.shear_modulus) for own in (upper, lower))
    unlike = sum(s * (1 - 2 * own.nu) / (4 * np.pi * own.shear_modulus) for s, own in ((-1, upper), (1, lower)))
    xx, yy = y * np.arcsinh(x / np.abs(y)), x * np.arcsinh(y / np.abs(x))
    px, py = (unlike * (b * np.log(r) + a * np.arctan(b / a)) for a, b in ((x, y), (y, x)))
    own = even * (xx + yy)
    integrals = np.array([[own, px, py], [-px, own + along * xx, -along * r], [-py, -along * r, own + along * yy]])
    return np.asarray(fft.rfft2(fft.ifftshift(np.diff(np.diff(integrals, axis=2), axis=3), axes=(2, 3))))


def solve(
    radius: float,
    materials: tuple[Material, Material],
    friction: float,
    load: float,
    tangential_loads: Sequence[float],
    *,
    reach: float,
    cells: int = 64,
    increments: int = 30,
) -> Slipped:
    """A ball of this `radius` on a flat, on a grid that goes out to `reach`."""
    size = 2 * reach / cells
    x, y = np.meshgrid(*[(np.arange(cells) + 0.5) * size - reach] * 2, indexing="ij")
    gap, kernels = (x**2 + y**2) / (2 * radius), _kernels(cells, size, *materials)

    def moved(tractions: Array) -> Array:
        spectrum = np.einsum("abij,bij->aij", kernels, fft.rfft2(tractions, (2 * cells, 2 * cells)))
        return np.asarray(fft.irfft2(spectrum)[:, :cells, :cells])

    rate = 1.5 / moved(np.ones((3, cells, cells))).max()
    steps = np.linspace(0, 1, increments + 1)[1:]
    path = [(load * step**3, 0.0) for step in steps]
    path += [(load, a + (b - a) * step) for a, b in pairwise([0, *tangential_loads]) for step in steps[1::2]]
    tractions, slipped, work = np.zeros((3, cells, cells)), np.zeros((2, cells, cells)), 0.0
    approach = shift = 0.0
    for normal, tangential in path:
        start = before = tractions
        for _ in range(_MOST_STEPS):
            ahead = tractions + _MOMENTUM * (tractions - before)
            trial, before = ahead - rate * (moved(ahead) + np.concatenate([gap[None], -slipped])), tractions
            for _ in range(3):  # Newton's steps to the approach and the shift that balance the loads
                pressure = np.maximum(trial[0] + rate * approach, 0)
                pull = trial[1:] + np.array([rate * shift, 0])[:, None, None]
                share = np.minimum(friction * pressure / (np.hypot(*pull) + 1e-300), 1)
                approach += (normal / size**2 - pressure.sum()) / (rate * max(np.count_nonzero(pressure), 4))
                shift += (tangential / size**2 - (share * pull[0]).sum()) / (rate * max(share.sum(), 4))
            tractions = np.concatenate([pressure[None], share * pull])
            if np.abs(tractions - before).max() < _SETTLED * pressure.max():
                break
        else:
            raise RuntimeError("the tractions did not settle")
        now = moved(tractions)[1:] - np.array([shift, 0])[:, None, None]
        slips = np.hypot(*(now - slipped)) * (share < 1)
        work, slipped = work + friction * size**2 * float(np.sum((start[0] + pressure) / 2 * slips)), now
    stuck = np.count_nonzero(share == 1) * size**2
    return Slipped(float(np.sqrt(stuck / np.pi)), float(np.hypot(*tractions[1:]).max()), work, shift)
