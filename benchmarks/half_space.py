"""A rigid body of any shape on an elastic half-space: a second method, which shares nothing with the finite elements.

The pressure is constant in each cell of an even grid. Love's kernel gives the displacement, by FFT, and Polonsky and
Keer's conjugate gradients find the cells that touch.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import NDArray
from scipy import fft, ndimage, optimize

from osculant.analytic import Material, Stress, point_loads

Array = NDArray[np.float64]
#: The gap before loading, from positions across and along.
Gap = Callable[[Array, Array], Array]

_MOST_STEPS = 5000
_SETTLED = 1e-8  # the pressure's change in one step, over its sum


@dataclass(frozen=True)
class Solved:
    """`pressure` is at the middles of the cells, `across` by `along`. `approach` is that of distant points."""

    across: Array
    along: Array
    pressure: Array
    approach: float

    @property
    def cell(self) -> tuple[float, float]:
        return float(self.across[1] - self.across[0]), float(self.along[1] - self.along[0])

    @cached_property
    def line_load(self) -> Array:
        return np.asarray(self.pressure.sum(axis=0) * self.cell[0])

    @property
    def ends(self) -> tuple[float, float]:
        """Of the contact, along the grid. Each is known to about a cell."""
        loaded = self.along[self.line_load > 0]
        return float(loaded[0] - self.cell[1] / 2), float(loaded[-1] + self.cell[1] / 2)

    @cached_property
    def ridge(self) -> Array:
        """The highest pressure of each section."""
        return np.asarray(self.pressure.max(axis=0))

    def half_width(self, index: int) -> float:
        """Of one section. The square of the pressure is smooth up to the edge, and is followed there."""
        section = self.pressure[:, index]
        inner = ndimage.binary_erosion(section > 0, iterations=3)
        edge = self.across[section > 0].max()
        roots = Polynomial.fit(self.across[inner] ** 2, section[inner] ** 2, 2).roots().real
        return float(np.sqrt(roots[np.abs(roots - edge**2).argmin()]))

    def max_shear(self, nu: float, starts: list[tuple[float, float]]) -> tuple[float, float]:
        """Tresca's, and its depth, on the middle plane. It is sought from some places, as (along, depth)."""
        rows, columns = np.nonzero(self.pressure)
        forces = self.pressure[rows, columns] * np.prod(self.cell)
        x, z, material = self.across[rows], self.along[columns], Material(1.0, nu)

        def lack(place: Array) -> float:
            depth = max(place[1], 3 * max(self.cell))  # any nearer, the cells are no longer point loads
            each = point_loads.boussinesq(x, z - place[0], depth, load=forces, material=material).stress
            return -float(Stress(**{name: part.sum() for name, part in vars(each).items()}).max_shear)

        found = []
        for along, depth in starts:
            simplex = np.array([[along, depth], [along - np.sign(along + 1e-300) * depth, depth], [along, 0.8 * depth]])
            options = {"initial_simplex": simplex, "xatol": 2e-3 * depth, "fatol": np.inf}
            found.append(optimize.minimize(lack, simplex[0], method="Nelder-Mead", options=options))
        best = min(found, key=lambda each: each.fun)
        return -float(best.fun), float(best.x[1])


def solve(gap: Gap, load: float, modulus: float, halves: tuple[float, float], cells: tuple[int, int]) -> Solved:
    """On a grid that reaches so many `halves` either way. `modulus` is E*."""
    across, along = (half * ((2 * np.arange(n) + 1) / n - 1) for half, n in zip(halves, cells, strict=True))
    sides = 2 * np.array(halves) / cells
    sinking = _compliance(cells, sides, modulus)
    heights, total = gap(across[:, None], along[None]), load / sides.prod()
    pressure, direction, before = np.full(cells, total / heights.size), np.zeros(cells), np.inf
    for _ in range(_MOST_STEPS):
        closed = pressure > 0
        apart = sinking(pressure) + heights
        approach = apart[closed].mean()
        apart -= approach
        misfit = np.sum(apart[closed] ** 2)
        direction = np.where(closed, apart + misfit / before * direction, 0)
        response = sinking(direction)
        step = np.sum(apart * direction) / np.sum((response - response[closed].mean()) * direction)
        moved = np.maximum(pressure - step * direction, 0)
        cuts_in = (moved == 0) & (apart < 0)
        moved[cuts_in] = -step * apart[cuts_in]
        moved *= total / moved.sum()
        change, pressure = np.abs(moved - pressure).sum() / total, moved
        before = np.inf if cuts_in.any() else misfit
        if change < _SETTLED:
            return Solved(across, along, pressure, float(approach))
    raise RuntimeError("the half-space solution did not settle")


def _compliance(cells: tuple[int, int], sides: Array, modulus: float) -> Callable[[Array], Array]:
    """From the cells' pressures to how far their middles sink."""
    padded = [fft.next_fast_len(2 * count - 1, real=True) for count in cells]
    x, z = np.meshgrid(*(fft.fftfreq(n, 1 / n) * side for n, side in zip(padded, sides, strict=True)), indexing="ij")

    def corner(x: Array, z: Array) -> Array:
        return np.asarray(x * np.arcsinh(z / np.abs(x)) + z * np.arcsinh(x / np.abs(z)))

    kernel = sum(a * b * corner(x + a * sides[0] / 2, z + b * sides[1] / 2) for a in (1, -1) for b in (1, -1))
    spectrum = fft.rfft2(kernel / (np.pi * modulus))
    return lambda pressure: np.asarray(
        fft.irfft2(fft.rfft2(pressure, padded) * spectrum, padded)[: cells[0], : cells[1]]
    )
