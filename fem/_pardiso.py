"""Intel MKL's PARDISO: a threaded, supernodal factorisation that also gives a Schur complement.

It is called directly, since no Python wrapper that has a wheel offers that complement.
"""

import ctypes
import functools
import weakref
from importlib.metadata import PackageNotFoundError, files
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ._complementarity import NoSolutionError

Array = NDArray[np.float64]

_SYMMETRIC_INDEFINITE = -2
_ANALYSE_AND_FACTORISE, _FORWARD, _DIAGONAL, _BACKWARD, _RELEASE = 12, 331, 332, 333, -1
_OUT_OF_MEMORY = (-2, -8, -9)
# By their places in MKL's `iparm`: own settings, METIS, no perturbed or paired pivots, indices from 0, the complement.
_SETTINGS = {0: 1, 1: 2, 9: 30, 20: 0, 34: 1, 35: 2}


@functools.cache
def library() -> Any:
    """MKL's runtime from the `mkl` package, or None where that is missing or will not load."""
    try:
        found = [
            file for file in files("mkl") or () if "mkl_rt" in file.name and (".so" in file.name or ".dll" in file.name)
        ]
        return ctypes.CDLL(str(found[0].locate()))
    except (PackageNotFoundError, IndexError, OSError):
        return None


class Pardiso:
    """A stiffness K, factorised with an `operator` B as its border, which leaves `compliance` = B K⁻¹ Bᵀ."""

    name = "pardiso"

    def __init__(self, matrix: sparse.csr_array, operator: sparse.csr_array, threads: int) -> None:
        self._size, border = matrix.shape[0], operator.shape[0]
        corner = sparse.csr_array((np.zeros(border), np.arange(border), np.arange(border + 1)))
        upper = sparse.block_array(
            [[_upper(matrix), operator.T.tocsr()], [sparse.csr_array(operator.shape), corner]], format="csr"
        )
        upper.sort_indices()
        settings = np.zeros(64, dtype=np.int32)
        settings[list(_SETTINGS)] = list(_SETTINGS.values())
        in_border = (np.arange(self._size + border) >= self._size).astype(np.int32)
        arrays = upper.data, upper.indptr.astype(np.int32), upper.indices.astype(np.int32), in_border, settings
        self._call = functools.partial(_call, np.zeros(64, dtype=np.int64), *arrays)
        weakref.finalize(self, self._call, _RELEASE, np.zeros(1), np.zeros(1))

        complement = np.zeros(max(border**2, len(in_border)))
        before = library().MKL_Set_Num_Threads_Local(threads)
        try:
            self._call(_ANALYSE_AND_FACTORISE, np.zeros(len(in_border)), complement)
        finally:
            library().MKL_Set_Num_Threads_Local(before)
        self.compliance: Array = -complement[: border**2].reshape(border, border)

    def solve(self, force: Array) -> Array:
        if force.ndim == 2:
            return np.column_stack([self.solve(column) for column in force.T] or [force])
        known = np.append(force, np.zeros(len(self.compliance)))
        for phase in (_FORWARD, _DIAGONAL, _BACKWARD) if force.any() else ():
            known[self._size :] = 0  # the border carries no force
            self._call(phase, known, found := np.zeros_like(known))
            known = found
        return known[: self._size]


def _upper(matrix: sparse.csr_array) -> sparse.csr_array:
    """Several times faster than SciPy's `triu`, which goes through coordinates."""
    kept = matrix.indices >= np.repeat(np.arange(matrix.shape[0], dtype=np.int32), np.diff(matrix.indptr))
    ends = np.append(0, np.cumsum(np.add.reduceat(kept, matrix.indptr[:-1], dtype=np.int32)))
    return sparse.csr_array((matrix.data[kept], matrix.indices[kept], ends.astype(np.int32)), shape=matrix.shape)


def _call(
    handle: Any, data: Any, ends: Any, columns: Any, border: Any, settings: Any, phase: int, *vectors: Any
) -> None:
    def numbers(*values: int) -> list[Any]:
        return [ctypes.byref(ctypes.c_int32(value)) for value in values]

    def addresses(*arrays: Any) -> list[Any]:
        return [ctypes.c_void_p(array.ctypes.data) for array in arrays]

    error = ctypes.c_int32(0)
    library().pardiso(
        *addresses(handle),
        *numbers(1, 1, _SYMMETRIC_INDEFINITE, phase, len(border)),
        *addresses(data, ends, columns, border),
        *numbers(1),
        *addresses(settings),
        *numbers(0),
        *addresses(*vectors),
        ctypes.byref(error),
    )
    if error.value in _OUT_OF_MEMORY:
        raise MemoryError("the factorisation does not fit in memory")
    if error.value:
        raise NoSolutionError(f"the stiffness of a body could not be factorised (PARDISO's error {error.value})")
