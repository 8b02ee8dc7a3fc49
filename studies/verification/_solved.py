"""Checks of the finite elements, against published cases and exact solutions.

Each group takes a scratch folder. Its docstring is its heading and its introduction in the report.
"""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from scipy.optimize import brentq
from scipy.special import ellipe, ellipk

from ...analytic import Material, contact_modulus, hertz
from .._result import Result
from .._run import run
from ..kinds.case_file import CaseSource
from . import _meshes
from ._check import Check, finding, to_its_digits, within

_STEEL = 210_000 / (1 - 0.3**2)  # E′
_PEAK, _SIZE = "peak pressure, MPa", "half-width, mm"
_LARGE = "The reference is Hertz's, at a/R = 0.2, where the bodies are no half-spaces."


class NotConvergedError(RuntimeError):
    """A value that did not converge must not pass by luck."""


def _solved(case: CaseSource, overrides: dict[str, Any] | None = None) -> Result:
    result = run(case, overrides=overrides)
    if result.fem is None or result.fem.converged is False:
        raise NotConvergedError(" ".join(result.warnings[-1:]))
    return result


def _fem(case: CaseSource, overrides: dict[str, Any] | None = None) -> Any:
    return _solved(case, overrides).fem


def punch(_: Path) -> Iterator[Check]:
    """NAFEMS R0094 no. 2, the rounded punch (Code_Aster SSNA122)

    Axisymmetric, from the shipped mesh file, on the base's top. Code_Aster gives figures on the axis for two meshes, A
    and B. CalculiX 2.20 solved the shipped mesh with large displacements, and is read at a radius of 21.5 mm.
    """
    unsettled = (
        "These figures are not converged: Code_Aster's two meshes differ by 1.7 % in displacement, and by 3 and 8 % in "
        "stress. With thirteen times the unknowns, ours move by 0.3 % at most."
    )
    references = {
        0: ((-0.13073, -91.10), (-0.13294, -94.12), (-0.13272, -97.50)),
        0.1: ((-0.12858, -88.67), (-0.13079, -95.47), (-0.13106, -98.37)),
    }
    for friction, (first, second, calculix) in references.items():
        probes = [{"region": "base", "at": [radius, 0]} for radius in (0, 21.5189)]
        on_axis, beside = _solved("mesh", {"contact.0.friction": friction, "probe": probes}).probes
        case, moved, stress = f"friction {friction:g}, ", "displacement, mm", "axial stress, MPa"
        yield within(case + "CalculiX", moved, calculix[0], beside.displacement[1], 0.01)
        yield within(case + "CalculiX", stress, calculix[1], beside.stress["yy"], 0.01)
        for mesh, (sinking, pressed) in (("A", first), ("B", second)):
            yield finding(f"{case}mesh {mesh}", moved, sinking, on_axis.displacement[1], unsettled)
            yield finding(f"{case}mesh {mesh}", stress, pressed, on_axis.stress["yy"], unsettled)


def roller(_: Path) -> Iterator[Check]:
    """NAFEMS R0094 no. 1, the cylinder roller (Code_Aster SSNP154)

    A steel cylinder of radius 50 mm on aluminium, under 35 kN/mm. The radius is inferred from the references,
    which are Hertz's at a/R = 0.12.
    """
    bodies = {"body1.radius": 50, "body2": {"radius": "inf", "material": {"E": 70_000, "nu": 0.3}}}
    result = _solved("cylinders", {"line_load": 35_000, **bodies})
    for quantity, name, printed in ((_PEAK, "peak_pressure", "3585.37"), (_SIZE, "half_width", "6.21")):
        yield to_its_digits("Hertz's closed form", quantity, printed, getattr(result.models["hertz"], name))
        yield within("finite elements", quantity, float(printed), getattr(result.fem, name), 0.01)


def spheres(folder: Path) -> Iterator[Check]:
    """Spheres under heavy loads

    Code_Aster's SSNV104 presses two hemispheres together by 4 mm. The other is a ball of radius 8 mm on a rigid plane,
    under 60π N. The finite elements are axisymmetric, from mesh files.
    """
    soft, balls = Material(20_000, 0.3), {"radii1": (50, 50), "radii2": (50, 50)}
    unit = hertz.point_contact(load=1, modulus=contact_modulus(soft, soft), **balls)
    yield to_its_digits(
        "SSNV104, Hertz's closed form", _PEAK, "2798.3", unit.peak_pressure * (4 / unit.approach) ** 0.5
    )
    found = _fem(_meshes.hemispheres(folder / "hemispheres.msh")).centre_pressure
    yield finding("SSNV104, finite elements", _PEAK, 2798.3, found, _LARGE)
    ball = hertz.point_contact(load=60 * math.pi, radii1=(8, 8), radii2=(math.inf, math.inf), modulus=1000 / 0.91)
    yield to_its_digits("ball, Hertz's closed form", "radius, mm", "1.010", ball.semi_major)
    found = _fem(_meshes.ball_on_plane(folder / "ball.msh", 60 * math.pi, 1.2)).half_width
    yield within("ball, finite elements", "radius, mm", 1.010, found, 0.01)


def rough_pin(_: Path) -> Iterator[Check]:
    """Code_Aster SSNV127, a pin in a bore with friction

    Plane stress, with a friction of 0.4. The series is an independent solution for an infinite plate, which follows the
    load's history; its figures are compared with a plate of 1000 radii.
    """
    case = {"plane": "stress", "line_load": 1875, "friction": 0.4, "pin.radius": 59.99, "hole.radius": 60}
    published, large = (_fem("pin-in-hole", case | {"hole.outer_radius": radius}) for radius in (1000, 60_000))
    history = "The series also differs. With the whole load in one step it gives 18.75 MPa and 29.2°."
    yield within("as published", "half-angle, deg", 60, published.half_angle, 0.01)
    yield finding("as published", "centre pressure, MPa", 17.81, published.centre_pressure, history)
    yield finding("as published", "stick half-angle, deg", 26.2, published.stick_half_angle, history, 0.55)
    yield within("against the series", "centre pressure, MPa", 19.021, large.centre_pressure, 1e-3)
    yield within("against the series", "half-angle, deg", 59.9, large.half_angle, 5e-3)
    yield within("against the series", "stick half-angle, deg", 39.0, large.stick_half_angle, 0.01)


def exact_meshes(folder: Path) -> Iterator[Check]:
    """Exact solutions, from mesh files

    The patch test is solids4foam's, on unmatched meshes. Lamé's press fit is a steel shaft in a bronze hub, with no
    support. Hertz's ball has a/R = 0.01.
    """
    pressure = _solved(_meshes.patch(folder / "patch.msh")).pressure["fem_MPa"]
    yield within("patch test", "least pressure, MPa", 0.01, pressure.min(), 1e-9)
    yield within("patch test", _PEAK, 0.01, pressure.max(), 1e-9)
    lame = 0.02 / 20 / ((1 - 0.3) / 210_000 + ((50**2 + 20**2) / (50**2 - 20**2) + 0.34) / 110_000)
    for first, swapped in (("shaft", False), ("hub", True)):
        found = _fem(_meshes.press_fit(folder / "fit.msh", swapped=swapped)).peak_pressure
        yield within(f"Lamé, {first} named first", _PEAK, lame, found, 5e-3)
    load = 4 / 3 * 1000 / 0.91 * 0.08**3 / 8
    ball = _fem(_meshes.ball_on_plane(folder / "light.msh", load, 0.1))
    yield within("Hertz's ball", _PEAK, 1.5 * load / (math.pi * 0.08**2), ball.peak_pressure, 2e-3)
    yield within("Hertz's ball", "radius, mm", 0.08, ball.half_width, 0.01)


def cylinders(_: Path) -> Iterator[Check]:
    """Hertz's cylinders

    Steel, with a/R about 0.001. With friction, the stick zone is Cattaneo and Mindlin's.
    """
    for label, radius in (("convex", 20), ("flat", math.inf), ("concave", -15)):
        half_width = math.sqrt(4 * 0.5 / (math.pi * _STEEL / 2 * (1 / 10 + 1 / radius)))
        peak, fem = 2 * 0.5 / (math.pi * half_width), _fem("cylinders", {"line_load": 0.5, "body2.radius": radius})
        yield within(label, _PEAK, peak, fem.peak_pressure, 1e-3)
        yield within(label, _SIZE, half_width, fem.half_width, 5e-3)
        yield within(label, "maximum shear, MPa", 0.3003 * peak, fem.max_shear, 5e-3)
    half_width = math.sqrt(4 * 0.5 * 20 / 3 / (math.pi * _STEEL / 2))
    fem = _fem("cylinders", {"line_load": 0.5, "friction": 0.3, "tangential_load": 0.075})
    yield within("half the sliding force", "stick half-width, mm", half_width / 2**0.5, fem.stick_half_width, 5e-3)
    for friction, shear in ((0.1, 0.3048), (0.2, 0.3190), (0.3, 0.3449)):
        fem = _fem("cylinders", {"line_load": 0.5, "friction": friction, "tangential_load": "sliding"})
        expected = shear / (math.pi * half_width)
        yield within(f"sliding, friction {friction}", "in-plane shear, MPa", expected, fem.max_in_plane_shear, 5e-3)


def pins(_: Path) -> Iterator[Check]:
    """Persson's pin in a hole

    Steel, with ΔR/R = 10⁻⁵, where one radius serves for both bodies.
    """
    for angle in (5, 20, 45, 70, 84):
        b = math.tan(math.radians(angle) / 2)
        t, clearance = math.hypot(1, b), 1e-4
        load = _STEEL * clearance * math.pi * (b * t) ** 2 / (2 - 2 * math.log(t) - 2 * b**4)
        peak = load / (10 * math.pi) * (2 * b / t + math.log((t + b) / (t - b)) / (2 * (b * t) ** 2))
        fem = _fem("pin-in-hole", {"line_load": load, "pin.radius": 10 - clearance, "hole.outer_radius": 1000})
        yield within(f"{angle}°", _PEAK, peak, fem.peak_pressure, 1e-3)
        yield within(f"{angle}°", "half-angle, deg", angle, fem.half_angle, 5e-3)


def hollow_rollers(_: Path) -> Iterator[Check]:
    """A roller between two teeth

    Radius 10 mm, clearance 0.001 mm and 5 N/mm. The references for rigid teeth are from a Fourier series, and those for
    steel teeth from another finite-element model.
    """

    def solved(teeth: str, bore: float) -> Any:
        keys = {"line_load": 5, "tooth.radius": 10.001, "tooth.material": teeth, "roller.bore_radius": bore}
        return _fem("roller-in-tooth", keys)

    for bore, peak, arc in ((0, 1.9680, 9.320), (5, 1.7446, 10.504), (7, 0.68857, 32.460), (8, 0.8156, 55.01)):
        fem, case = solved("rigid", bore), f"rigid teeth, bore radius {bore}"
        yield within(case, _PEAK, peak, fem.peak_pressure, 1e-3)
        yield within(case, "half-angle, deg", arc, fem.half_angle, 5e-3)
    for bore, peak, approach in ((0, 1.3786, 1.9368e-4), (5, 1.2279, 3.2994e-4), (7, 0.54746, 8.6147e-4)):
        fem, case = solved("steel", bore), f"steel teeth, bore radius {bore}"
        yield within(case, _PEAK, peak, fem.peak_pressure, 1e-3)
        yield within(case, "approach, mm", approach, fem.approach, 1e-3)


def spur_teeth(_: Path) -> Iterator[Check]:
    """Spur teeth

    The shipped pair, where one pair of teeth carries the load. The references follow from the torque and the radii.
    """
    fem, torque = _fem("involute-gears", {"positions": [-1.4]}), 612.5e6 / (17_500 * math.pi / 30)
    involute = math.tan(rack := math.radians(25)) * (1 + 2 * (0.0136 + 0.608) / (28 + 41)) - rack
    base, slope = 42 * math.cos(rack), math.tan(brentq(lambda angle: math.tan(angle) - angle - involute, 0, 1))
    curvature = 1 / (base * slope - 1.4) + 1 / (base * 41 / 28 * slope + 1.4)
    peak = math.sqrt(torque / base / 32 * curvature * 206_000 / 1.82 / math.pi)
    yield within("1.4 mm before the pitch point", _PEAK, peak, fem.peak_pressure, 0.02)
    yield within("1.4 mm before the pitch point", "torque, N·mm", torque, fem.carried_torque, 1e-3)


def solids(_: Path) -> Iterator[Check]:
    """Hertz's ellipses, in three dimensions

    Steel on a rigid flat, with a minor semi-axis of 0.003 of the radius. The references are from Legendre's integrals.
    """
    for ratio, shear in ((1, 0.3100), (0.6, 0.3221), (0.2, 0.3215)):
        minor, major, m = 0.03, 0.03 / ratio, max(1 - ratio**2, 1e-8)
        across, along = (ellipe(m) / (1 - m) - ellipk(m)) / m, (ellipk(m) - ellipe(m)) / m
        peak = _STEEL * major**2 / (2 * 10 * minor * across)
        bodies = {
            "body1.radii": [10, 10 * across / along if ratio < 1 else 10],
            "body2.material": "rigid",
            "dimension": 3,
        }
        fem, case = _fem("ellipsoids", {"load": 2 / 3 * math.pi * minor * major * peak, **bodies}), f"b/a = {ratio}"
        yield within(case, _PEAK, peak, fem.peak_pressure, 0.01)
        yield within(case, "major semi-axis, mm", major, fem.semi_major, 0.02)
        yield within(case, "minor semi-axis, mm", minor, fem.semi_minor, 0.02)
        yield within(case, "maximum shear, MPa", shear * peak, fem.max_shear, 0.02)


def novikov_teeth(_: Path) -> Iterator[Check]:
    """Novikov teeth, in three dimensions

    At 1 N·m, with a rigid wheel. The reference is Hertz's ellipse for the flanks' principal curvatures, by osculant's
    own closed form.
    """
    result = _solved("novikov", {"torque": 1000, "convex": "pinion", "wheel.material": "rigid", "tolerance": 0.02})
    for name, quantity in (("peak_pressure", _PEAK), ("semi_major", "major semi-axis, mm")):
        yield within("pinion convex", quantity, getattr(result.models["hertz"], name), getattr(result.fem, name), 0.03)


PLANE = (punch, roller, spheres, rough_pin, exact_meshes, cylinders, pins, hollow_rollers, spur_teeth)
SOLID = (solids, novikov_teeth)
