"""The meshes of an assembly, from coarse to fine, each solved and graded about the contact that it itself finds."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

from ...fem import Body, NoSolutionError, Problem, Solution, solve
from ...fem.errors import ConflictError, DeformedError, TooLargeError, UnsupportedError
from .._errors import CaseError
from ..kinds import Assembly, Case
from ..kinds.assembly import Drawn, Remeshed, Subdivided, Toothed
from . import memory
from .curve_gauge import CurveGauge
from .error_bar import FEWEST_LEVELS
from .exact_gauge import ExactGauge
from .grading import Grading
from .revolved_gauge import RevolvedGauge
from .solid_grading import COARSEST, SolidGrading, far_pace, paced

_INCREMENTS = 100  # to a stage of loading on the coarsest mesh; they shrink with the elements
_SOLID_INCREMENTS = 16  # the same, where solids can stick
_MOST_DOFS = 250_000  # in the plane; solids are limited by memory
MOST_REMESHES = 12  # at one fineness, while the contact's edges are still being found
_PATIENCE = 3  # remeshes, after which each also keeps the foci of the last, so that two cannot take turns
_PER_NODE = 3 * 0.72  # unknowns of a solid, many of whose nodes are tied to others
_FIRST_BAR = 0.005  # about the first relative bar of a solid's peak pressure


@dataclass(frozen=True)
class Scheme:
    """How meshes of one dimension are refined: from the `coarsest` fineness, by `step` at a time.

    `order` is as `error_bars` takes it. Contact size and stresses may be so many times `looser` than the tolerance.
    A size is never asked for within less than `closest_size`, where it converges far more slowly than the pressure.
    `extra_levels` are spent on stresses alone, or on the pressure at a sharp edge. A bar takes the `fewest` meshes.
    Away from the contact, elements shrink by the step to the power `pace`.
    """

    coarsest: float
    step: float
    order: int
    looser: tuple[float, float]
    closest_size: float
    extra_levels: int
    fewest: int = FEWEST_LEVELS
    pace: float = 1.0

    @staticmethod
    def of(assembly: Assembly | Remeshed | Subdivided) -> "Scheme":
        if isinstance(assembly, Subdivided):
            return Scheme(1.0, 2.0, 2, (2, 3), 0.02, 0)
        if isinstance(assembly, Remeshed):
            return Scheme(0.62, 1.25, 4, (2, 3), 0.02, 0)
        if not assembly.solid:
            return Scheme(0.5, 1.5, 2, (5, 5), 0, 2)
        if assembly.contacts[0].course:  # several teeth are large, so they start coarser, but for their lines
            return Scheme(1.0, 1.25, 4, (2, 3), 0.02, 0, 2)
        # A fourth mesh of several teeth is so dear that it goes only to an end that may be singular.
        more = 0 if isinstance(assembly, Toothed) and assembly.square_ends else 1
        # A stress at a bore or in a bend settles slowly, and a third mesh shows its trend.
        quick = assembly.plain and all(own.at_edge or own.target != "stress" for own in assembly.quantities)
        return Scheme(COARSEST, 1.25, 4, (2, 3), 0.02, more, 2 if quick else FEWEST_LEVELS, far_pace(assembly))


def require_memory(case: Case, assembly: Assembly) -> None:
    """Refuse solids whose last mesh, as far as the tolerance lets it be foreseen, would not fit."""
    scheme = Scheme.of(assembly)
    grading = _solid_way(assembly)[0].first(assembly, scheme.coarsest)
    fineness = scheme.coarsest / scheme.step ** (scheme.fewest - 1)
    counts = [
        _per_node(assembly)
        * len(assembly.parts[name].section(*paced(assembly, fineness, grading.foci[name])).points)
        * (2 * len(grading.layers(assembly, name, fineness)) - 1)
        for name in assembly.elastic
    ]
    # The bar falls about as the cube of the element size, so the unknowns grow as it falls.
    growth = scheme.step ** (3 * math.ceil(max(0, math.log(_FIRST_BAR / case.tolerance, scheme.step**3))))
    least, wanted, have = memory.needed(counts), memory.needed(growth * count for count in counts), memory.available()
    if wanted > have:
        remedy = (
            f"Raise tolerance to {_FIRST_BAR:g} or more, which needs {least / 1e9:.2g} GB"
            if least <= have
            else ("Remove friction, tilt or angle to gain symmetry, make one body rigid, or solve it in the plane")
        )
        raise CaseError(
            f"the case is too large: it needs about {wanted / 1e9:,.1f} GB of memory for {growth * sum(counts):,.0f} "
            f"unknowns, and {have / 1e9:.1f} GB are available. {remedy}"
        )


def exact_gauges(case: Case, assembly: Assembly) -> Iterator[ExactGauge]:
    """One for each of its `solutions`."""
    if not isinstance(assembly, Drawn):
        gauge = _solid_way(assembly)[1] if assembly.solid else RevolvedGauge if assembly.revolved else CurveGauge
        yield from (gauge(assembly, solution, fineness) for solution, (fineness, _) in _graded(case, assembly))
        return
    from .drawing_gauge import DrawingGauge

    with as_case_errors():
        drawn = _placed(case, assembly)
        if not drawn.source:
            yield from (DrawingGauge(drawn, solution) for solution in solutions(case, drawn))
            return
        from .recovered_gauge import RecoveredGauge

        def alike(start: tuple[float, Grading], rival: Drawn) -> DrawingGauge:
            with as_case_errors():
                rival = _placed(case, rival)
                return DrawingGauge(rival, next(_graded(case, rival, *start))[0])

        for solution, start in _graded(case, drawn):
            yield RecoveredGauge(drawn, solution, partial(alike, start))


def _placed(case: Case, assembly: Drawn) -> Drawn:
    return assembly.placed(next(solutions(case, assembly))) if assembly.placed else assembly


@contextmanager
def as_case_errors() -> Iterator[None]:
    """For what only the solver can find wrong with a user's own bodies."""
    try:
        yield
    except UnsupportedError as error:
        raise CaseError(f"support: a body is unsupported: {error}. Add a [[support]]") from None
    except TooLargeError as error:
        raise CaseError(f"contact: {error}. Use symmetry, or coarsen the surface") from None
    except ConflictError as error:
        raise CaseError(f"support: {error}. Remove one of them there") from None
    except DeformedError as error:
        raise CaseError(f"support: {error}. Give each part that moves by itself a [[body]]") from None


def solutions(case: Case, assembly: Assembly) -> Iterator[Solution]:
    """Solutions on ever finer meshes, each graded about the contact that it itself finds."""
    return (solution for solution, _ in _graded(case, assembly))


def _graded(
    case: Case, assembly: Assembly, fineness: float = 0.0, grading: Any = None
) -> Iterator[tuple[Solution, tuple[float, Any]]]:
    """Each with its fineness and its grading. They may start from those of another."""
    scheme = Scheme.of(assembly)
    fineness = fineness or scheme.coarsest
    grading = grading or (_solid_way(assembly)[0] if assembly.solid else Grading).first(assembly, fineness)
    while True:
        for attempt in range(MOST_REMESHES):
            solution = _solve(case, assembly, fineness, grading)
            used, grading = grading, grading.after(assembly, solution, fineness)
            if used.covers(grading):
                break
            if attempt >= _PATIENCE and isinstance(grading, Grading):
                grading = grading.joined(used)
        else:
            raise NoSolutionError("the edges of the contact kept moving from mesh to mesh")
        yield solution, (fineness, used)
        fineness /= scheme.step
        grading = grading.after(assembly, solution, fineness)


def _solid_way(assembly: Assembly) -> tuple[type[SolidGrading], type[ExactGauge]]:
    """How solids are graded and read. A plane case does not wait for these to load."""
    from .course_gauge import CourseGauge
    from .course_grading import CourseGrading
    from .face_gauge import FaceGauge
    from .face_grading import FaceGrading
    from .map_gauge import MapGauge

    if assembly.contacts[0].course:
        return CourseGrading, CourseGauge
    return (FaceGrading, FaceGauge) if isinstance(assembly, Toothed) else (SolidGrading, MapGauge)


def _per_node(assembly: Assembly) -> float:
    return _PER_NODE / 2 if assembly.half_turn and assembly.plain else _PER_NODE


def _elastic_nodes(body: Body) -> int:
    return len(body.mesh.points) - (len(body.mesh.nodes) if body.material.rigid else 0)


def _solve(case: Case, assembly: Assembly, fineness: float, grading: Grading | SolidGrading) -> Solution:
    # A rigid body's mesh is only drawn: the solver uses its exact surface. But a loose one may spin far, and
    # its nodes carry that motion.
    coarsest, elastic, loose = Scheme.of(assembly).coarsest, assembly.elastic, isinstance(assembly, Drawn)
    bodies = {
        name: grading.body(assembly, name, fineness if loose or name in elastic else coarsest)
        for name in assembly.parts
    }
    if assembly.solid:
        wanted = memory.needed(_per_node(assembly) * _elastic_nodes(bodies[name]) for name in elastic)
        if wanted > memory.available():
            raise NoSolutionError(f"the next mesh would need {wanted / 1e9:.1f} GB of memory, more than is available")
    elif sum(body.mesh.points.size for body in bodies.values()) > _MOST_DOFS:
        raise NoSolutionError(f"the mesh would pass the limit of {_MOST_DOFS:,} unknowns")
    increments = round((_SOLID_INCREMENTS if assembly.solid else _INCREMENTS) * coarsest / fineness)
    contacts, turned = grading.contacts(assembly), case.axisymmetric or assembly.revolved
    plane = "strain" if turned else case.plane_law
    return solve(
        Problem(bodies, contacts, assembly.mirrors, plane, increments, turned, loose, half_turn=assembly.half_turn)
    )
