"""Solve on finer and finer meshes until the error bars meet the tolerance. A fixed mesh is the only one of its own."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ...fem import NoSolutionError
from ...meshes import MeshingError
from ..kinds import Assembly, Case
from ..kinds.assembly import FixedMesh, Remeshed, Subdivided
from .error_bar import FEWEST_LEVELS, error_bars
from .gauge import Gauge, Level
from .levels import Scheme, exact_gauges
from .targets import Miss, Misses, misses

UNBOUNDED = "the peak pressure is unbounded"

_GROWTH = 1.03  # from mesh to mesh, of a pressure that is unbounded
_SETTLED = 1e-4  # the change in one that is plainly not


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


def refine(
    case: Case, assembly: Assembly | FixedMesh | Remeshed | Subdivided, progress: Callable[[str], None]
) -> Refinement:
    found, doubt, extra, met = Refinement(), (0.0, ""), 0, False
    try:
        for gauge in _gauges(case, assembly):
            edges = gauge.edge_pressures()
            meshes = _with_singularities([*found.meshes, Mesh(gauge.solution.dofs, gauge.levels(), edges)])
            levels = meshes[-1].levels
            if isinstance(assembly, FixedMesh):
                found = Refinement(meshes, gauge, [dict.fromkeys(level.values) for level in levels])
                progress(_describe(found))
                return found
            scheme, own = Scheme.of(assembly), [index for index in range(len(levels)) if not gauge.shares(index)]
            histories = zip(*(mesh.levels for mesh in meshes), strict=True)
            bars = [error_bars(history, scheme.step, scheme.order, scheme.fewest, scheme.pace) for history in histories]
            found = Refinement(meshes, gauge, bars)
            if any(levels[index].singular for index in own):
                progress(_describe(found))
                return replace(_with_spread(found), shortfall=UNBOUNDED)
            # A doubt that is known already, and leaves room, is made up for by a finer mesh.
            known = doubt[0] * (gauge.doubt_takes_a_solve and doubt[0] < case.tolerance / 2)
            missed = _misses(case, scheme, _with_doubt(found, known))
            wanted = [miss for miss in missed.wanted if _worth_a_mesh(miss, scheme, len(meshes))]
            met, awaited = not missed.required, [*map(str, missed.required + wanted)]
            awaited += ["the pressure at a sharp edge"] * any(_unsettled_edge(meshes, index) for index in own)
            extra += met and len(meshes) >= FEWEST_LEVELS
            awaited *= extra <= scheme.extra_levels
            waiting = f"; waiting for {', '.join(awaited)}" * (bool(awaited) and len(meshes) >= scheme.fewest)
            progress(_describe(found) + waiting)
            if (len(meshes) == 1 or not gauge.doubt_takes_a_solve) and not edges[0]:
                doubt = gauge.doubt(levels[0], case.tolerance)
            if not awaited and not _short_of_room(case, scheme, found):
                break
    except KeyboardInterrupt:
        if not found.meshes:
            raise
        return replace(found, interrupted=True)
    except (MeshingError, NoSolutionError, MemoryError) as error:
        if not met:
            return replace(_with_spread(found), shortfall=str(error) or "the machine ran out of memory")
    assert not isinstance(assembly, FixedMesh)
    return _concluded(case, Scheme.of(assembly), found, *doubt)


def _gauges(case: Case, assembly: Assembly | FixedMesh | Remeshed | Subdivided) -> Iterator[Gauge]:
    if isinstance(assembly, Assembly):
        yield from exact_gauges(case, assembly)
    elif isinstance(assembly, Remeshed):
        from .remeshing import solid_gauges

        yield from solid_gauges(case, assembly)
    elif isinstance(assembly, Subdivided):
        from .subdividing import subdivided_gauges

        yield from subdivided_gauges(case, assembly)
    else:
        from .facet_gauge import FacetGauge  # which loads the readers
        from .locking import solve_fixed

        yield FacetGauge(assembly, solve_fixed(assembly), case.tolerance or case.accept)


def _with_singularities(meshes: Sequence[Mesh]) -> Sequence[Mesh]:
    """The elements at a sharp edge shrink fast. A finite pressure there settles or falls. An unbounded one grows."""
    if len(meshes) < 2:
        return meshes
    histories = zip(*(mesh.edge_pressures for mesh in meshes[-FEWEST_LEVELS:]), strict=True)
    grows = [all(0 < _GROWTH * coarse < fine for coarse, fine in pairwise(history)) for history in histories]
    enough = len(meshes) >= FEWEST_LEVELS
    grows = [(own and enough) or level.cornered for own, level in zip(grows, meshes[-1].levels, strict=True)]
    return [
        replace(mesh, levels=[own.unbounded() if lost else own for own, lost in zip(mesh.levels, grows, strict=True)])
        for mesh in meshes
    ]


def _worth_a_mesh(miss: Miss, scheme: Scheme, meshes: int) -> bool:
    """A solid's one extra mesh costs as much as all before it, so it is not spent on a target beyond its reach."""
    last_chance = scheme.fewest < FEWEST_LEVELS <= meshes
    return not (last_chance and miss.bar and miss.bar > miss.target * scheme.step**scheme.order)


def _unsettled_edge(meshes: Sequence[Mesh], index: int) -> bool:
    """Where two sides end flush, the pressure on their edge is the same on every mesh."""
    history = [mesh.edge_pressures[index] for mesh in meshes[-FEWEST_LEVELS:]]
    return bool(history[-1] and (len(history) < FEWEST_LEVELS or np.ptp(history) > _SETTLED * history[-1]))


def _misses(case: Case, scheme: Scheme, found: Refinement) -> Misses:
    """The leading contact's, and the pressures and sizes of any others that the meshes follow."""
    gauge, levels, tolerance = found.gauge, found.meshes[-1].levels, case.tolerance
    assert gauge is not None
    if any(map(gauge.shares, range(len(levels)))):
        # Where a contact carries a small share, that share is itself known less closely.
        forces = [np.linalg.norm(contact.force) for contact in gauge.solution.contacts]
        tolerance /= max(float(forces[0] / sum(forces)), tolerance)
    size, stress = (factor * tolerance for factor in scheme.looser)
    each = [
        misses(level, errors, pressure=tolerance, size=max(size, scheme.closest_size), stress=stress)
        for level, errors in zip(levels, found.errors, strict=True)
    ]
    first = each[gauge.leading]
    for index, missed in enumerate(each):
        if index != gauge.leading and not gauge.shares(index):
            first.required.extend(replace(miss, name=f"contacts.{index}.{miss.name}") for miss in missed.required)
    return first


def _with_spread(found: Refinement, kept: float = 1.0) -> Refinement:
    """With the doubt in the shape added to the bars, or to the share of them that is `kept`."""
    if not (spread := found.gauge and found.gauge.spread(found.meshes[-1].levels)):
        return found
    errors = [
        {name: None if bar is None or np.isinf(more[name]) else kept * bar + more[name] for name, bar in bars.items()}
        for bars, more in zip(found.errors, spread.bars, strict=True)
    ]
    return replace(found, errors=errors)


def _with_doubt(found: Refinement, doubt: float) -> Refinement:
    errors = [
        {name: bar and bar + doubt * abs(level.values[name] or 0) for name, bar in bars.items()}
        for level, bars in zip(found.meshes[-1].levels, found.errors, strict=True)
    ]
    return replace(found, errors=errors)


def _short_of_room(case: Case, scheme: Scheme, found: Refinement) -> bool:
    """Whether the doubt in the shape misses the tolerance only together with a bar that one more mesh would halve."""
    now, then = (_misses(case, scheme, _with_spread(found, kept)).required for kept in (1.0, 0.3))
    return bool(now and not then)


def _concluded(case: Case, scheme: Scheme, found: Refinement, doubt: float, cause: str) -> Refinement:
    """The meshes have met the tolerance. The relative `doubt` that the model itself leaves now joins the bars."""
    spread = found.gauge and found.gauge.spread(found.meshes[-1].levels)
    found, cause = _with_spread(found), spread.cause if spread and spread.share >= doubt else cause
    found = _with_doubt(found, doubt)
    missed = _misses(case, scheme, found)
    return replace(found, shortfall=cause if missed.required else None, unsettled=missed.wanted + missed.others)


def _describe(found: Refinement) -> str:
    assert found.gauge is not None
    mesh, index = found.meshes[-1], found.gauge.leading
    value, error = mesh.levels[index].values["peak_pressure"], found.errors[index]["peak_pressure"]
    peak = "unbounded" + ", since it keeps growing at an edge" * (not found.gauge.basis)
    if value is not None:
        peak = f"{value:.6g}{'' if error is None else f' ± {error:.2g}'} MPa"
    return f"mesh {len(found.meshes)}: {mesh.dofs:,} unknowns, peak pressure {peak}"
