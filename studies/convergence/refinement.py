"""Solve on finer and finer meshes until the error bars meet the tolerance. A fixed mesh is the only one of its own."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ...fem import NoSolutionError
from ...meshes import MeshingError
from ..kinds import Assembly, Case
from ..kinds.assembly import FixedMesh
from .cut import cut_doubt
from .error_bar import FEWEST_LEVELS, error_bars
from .gauge import Gauge, Level
from .levels import Scheme, solutions
from .targets import Miss, Misses, misses

UNBOUNDED = "the peak pressure is unbounded"

_GROWTH = 1.03  # from mesh to mesh, of a pressure that is unbounded


@dataclass(frozen=True)
class Mesh:
    """What is kept of one. It has a level for each contact, and the pressure on any edge that each runs off."""

    dofs: int
    levels: Sequence[Level]
    edge_pressures: Sequence[float]


@dataclass(frozen=True)
class Refinement:
    """The `gauge` is that of the last mesh, and so are each contact's `errors`.

    `shortfall` says why the tolerance was not met, if it was not. The `unsettled` quantities missed their own
    targets, though the pressure and the contact's size met theirs.
    """

    meshes: Sequence[Mesh] = ()
    gauge: Gauge | None = None
    errors: Sequence[dict[str, float | None]] = ()
    shortfall: str | None = None
    interrupted: bool = False
    unsettled: Sequence[Miss] = ()


def refine(case: Case, assembly: Assembly | FixedMesh, progress: Callable[[str], None]) -> Refinement:
    found, doubt, extra, met = Refinement(), 0.0, 0, False
    try:
        for gauge in _gauges(case, assembly):
            edges = [contact.edge_pressure for contact in gauge.solution.contacts]
            meshes = _with_singularities([*found.meshes, Mesh(gauge.solution.dofs, gauge.levels(), edges)])
            levels = meshes[-1].levels
            if isinstance(assembly, FixedMesh):
                found = Refinement(meshes, gauge, [dict.fromkeys(level.values) for level in levels])
                progress(_describe(found))
                return found
            scheme, own = Scheme.of(assembly), [index for index, c in enumerate(assembly.contacts) if not c.shares]
            histories = zip(*(mesh.levels for mesh in meshes), strict=True)
            found = Refinement(meshes, gauge, [error_bars(history, scheme.step, scheme.order) for history in histories])
            if any(levels[index].singular for index in own):
                progress(_describe(found))
                return replace(found, shortfall=UNBOUNDED)
            missed = _misses(case, assembly, found)
            met, awaited = not missed.required, [*map(str, missed.required + missed.wanted)]
            awaited += ["the pressure at a sharp edge"] * any(edges[index] for index in own)
            extra += met
            awaited *= extra <= scheme.extra_levels
            waiting = f"; waiting for {', '.join(awaited)}" * (bool(awaited) and len(meshes) >= FEWEST_LEVELS)
            progress(_describe(found) + waiting)
            if len(meshes) == 1 and not edges[0]:
                doubt = cut_doubt(assembly, gauge.solution, levels[0])
            if not awaited:
                break
    except KeyboardInterrupt:
        if not found.meshes:
            raise
        return replace(found, interrupted=True)
    except (MeshingError, NoSolutionError, MemoryError) as error:
        if not met:
            return replace(found, shortfall=str(error) or "the machine ran out of memory")
    assert isinstance(assembly, Assembly)
    return _concluded(case, assembly, found, doubt)


def _gauges(case: Case, assembly: Assembly | FixedMesh) -> Iterator[Gauge]:
    if isinstance(assembly, Assembly):
        yield from (Scheme.of(assembly).gauge(assembly, solution) for solution in solutions(case, assembly))
    else:
        from .facet_gauge import FacetGauge  # which loads the readers
        from .locking import solve_fixed

        yield FacetGauge(assembly, solve_fixed(assembly), case.tolerance or case.accept)


def _with_singularities(meshes: Sequence[Mesh]) -> Sequence[Mesh]:
    """The elements at a sharp edge shrink fast. A finite pressure there settles or falls. An unbounded one grows."""
    if len(meshes) < FEWEST_LEVELS:
        return meshes
    histories = zip(*(mesh.edge_pressures for mesh in meshes[-FEWEST_LEVELS:]), strict=True)
    grows = [all(0 < _GROWTH * coarse < fine for coarse, fine in pairwise(history)) for history in histories]
    return [
        replace(mesh, levels=[own.unbounded() if lost else own for own, lost in zip(mesh.levels, grows, strict=True)])
        for mesh in meshes
    ]


def _misses(case: Case, assembly: Assembly, found: Refinement) -> Misses:
    """The first contact's, and the pressures and sizes of any others that the meshes follow."""
    scheme, levels = Scheme.of(assembly), found.meshes[-1].levels
    tolerance = case.tolerance
    if found.gauge and any(contact.shares for contact in assembly.contacts):
        # Where a contact carries a small share, that share is itself known less closely.
        forces = [np.linalg.norm(contact.force) for contact in found.gauge.solution.contacts]
        tolerance /= max(float(forces[0] / sum(forces)), tolerance)
    size, stress = (factor * tolerance for factor in scheme.looser)
    first, *others = (
        misses(level, errors, pressure=tolerance, size=max(size, scheme.closest_size), stress=stress)
        for level, errors in zip(levels, found.errors, strict=True)
    )
    for index, missed in enumerate(others, start=1):
        if not assembly.contacts[index].shares:
            first.required.extend(replace(miss, name=f"contacts.{index}.{miss.name}") for miss in missed.required)
    return first


def _concluded(case: Case, assembly: Assembly, found: Refinement, doubt: float) -> Refinement:
    """The meshes have met the tolerance. The relative `doubt` that the bodies' cuts leave now joins the bars."""
    errors = [
        {name: bar and bar + doubt * abs(level.values[name] or 0) for name, bar in bars.items()}
        for level, bars in zip(found.meshes[-1].levels, found.errors, strict=True)
    ]
    found, shortfall = replace(found, errors=errors), None
    missed = _misses(case, assembly, found)
    if missed.required:
        shortfall = (
            "the answer depends on how the bodies are cut out. The contact is large beside the pieces that are "
            f"meshed, and holding their free cut faces changes it by {100 * doubt:.2g} %. The error bars are wider by "
            'as much. To do better, give the real parts as kind = "mesh"'
        )
    return replace(found, shortfall=shortfall, unsettled=missed.wanted + missed.others)


def _describe(found: Refinement) -> str:
    assert found.gauge is not None
    mesh, index = found.meshes[-1], found.gauge.leading
    value, error = mesh.levels[index].values["peak_pressure"], found.errors[index]["peak_pressure"]
    peak = "unbounded" + ", since it keeps growing at an edge" * (not found.gauge.basis)
    if value is not None:
        peak = f"{value:.6g}{'' if error is None else f' ± {error:.2g}'} MPa"
    return f"mesh {len(found.meshes)}: {mesh.dofs:,} unknowns, peak pressure {peak}"
