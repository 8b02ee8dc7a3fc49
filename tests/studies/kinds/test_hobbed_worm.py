"""The worm against its hobbed wheel: the shape of the teeth, and how the pairs share the load."""

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from osculant.fem import Problem
from osculant.fem.bodies._elasticity import cell_gradients
from osculant.fem.coupling import project
from osculant.fem.coupling._surface_mortar import _Pair
from osculant.studies import CaseError, load, run
from osculant.studies.convergence.course_grading import CourseGrading
from osculant.studies.convergence.levels import exact_gauges
from osculant.studies.kinds.case_file import read_case

GEARS = [
    {},
    {"profile": "involute", "positions": [27]},
    {"starts": 1, "ratio": 40, "diameter_factor": 10, "module": 4, "positions": [19]},
]


def engagement_of(keys):
    case = read_case("worm-hobbed", keys)
    return case.gear, case.engagement(case.places[0])


def tooth_points(teeth, count):
    """All over the loaded side of tooth 0, from the pitch point, and the heights of those points."""
    shares, z = (own.ravel() for own in np.meshgrid(np.linspace(0, 1, count) ** 2, np.linspace(-0.5, 0.5, count)))
    z = z * teeth.face_width
    heights = shares * teeth.height(z)
    return teeth.side(heights, z), heights, z


def clearance(gear, points, turn):
    """Along the axis, from the nearest thread to points of the wheel after a turn. Inside it is negative."""
    centre = gear.worm_pitch_radius + gear.wheel_pitch_radius
    arm = (points[..., 0] + 1j * (points[..., 1] - centre)) * np.exp(1j * turn)
    y, z, pitch = arm.imag + centre, points[..., 2], np.pi * gear.module
    radius, psi = np.hypot(y, z), np.arctan2(z, y)
    middle = gear.wheel_pitch_radius * turn + gear.module * gear.starts / 2 * psi - pitch / 4
    from_middle = np.abs((arm.real - middle + pitch / 2) % pitch - pitch / 2)
    beside = from_middle - pitch / 4 + gear.axial_profile(radius)
    return np.where(radius <= gear.worm_pitch_radius + gear.module, beside, np.inf)


@pytest.mark.parametrize("keys", GEARS)
def test_the_worm_grazes_both_flanks_and_never_enters_a_tooth(keys):
    gear, engagement = engagement_of(keys)
    teeth = engagement.blank
    x, heights, z = tooth_points(teeth, 13)
    turns = np.linspace(-0.6, 0.6, 1201)
    for points in (teeth.embed(x, heights, z), teeth.embed(-np.pi * gear.module / 2 - x, heights, -z)):
        gaps = clearance(gear, points[:, None], turns)
        assert gaps.min() > -1e-7 * gear.module
        for point, own in zip(points[heights > 0.5 * gear.module], gaps[heights > 0.5 * gear.module], strict=True):
            near = turns[own.argmin()] + np.array([-1e-3, 1e-3])
            least = minimize_scalar(
                lambda turn, at=point: clearance(gear, at, turn), bounds=near, options={"xatol": 1e-9}
            )
            assert least.fun == pytest.approx(0, abs=1e-7 * gear.module)
    # The roots lie a clearance beyond the thread's tip, and the throat as far from its root.
    assert np.hypot(teeth.centre_distance - teeth.root(z), z) == pytest.approx(
        gear.worm_pitch_radius + 1.2 * gear.module
    )
    assert teeth.tip(np.zeros(1)) == pytest.approx(gear.wheel_pitch_radius + gear.module, abs=1e-3 * gear.module)


@pytest.mark.parametrize("keys", [GEARS[1], *(pytest.param(own, marks=pytest.mark.slow) for own in GEARS[::2])])
def test_the_meshed_flanks_meet_on_the_lines_of_the_equation_of_meshing(keys):
    gear, engagement = engagement_of(keys)
    assembly = engagement.assembly()
    grading = CourseGrading.first(assembly, 1.0)
    bodies = {name: grading.body(assembly, name, 1.0) for name in assembly.parts}
    for body in bodies.values():
        cell_gradients(body.mesh.points, body.mesh.cells)  # which refuses an element that is inside out
    pair = _Pair(Problem(bodies, assembly.contacts), assembly.contacts[0])
    line = gear.contact_line(engagement.x, [-18, -9, 0, 6, 12])
    places = project(pair.soft, line.points - gear.contact_line(engagement.x, 0).points)
    before, on, after = (pair.forward(places + np.array([step, 0])) for step in (-0.02, 0, 0.02))
    across = np.linalg.norm(np.cross(after.points - before.points, line.tangents), axis=1) / 2
    assert on.gap == pytest.approx(0, abs=1e-7 * gear.module)
    assert (before.gap + after.gap - 2 * on.gap) / across**2 == pytest.approx(line.curvature, rel=2e-3)


def test_without_friction_the_axial_force_does_the_torques_work():
    gear, engagement = engagement_of({"friction": 0})
    assert engagement.even_load[1] * gear.module * gear.starts / 2 == pytest.approx(engagement.torque, rel=1e-9)


def test_the_pairs_share_the_load_and_balance_the_torque():
    case = read_case("worm-hobbed", {"positions": [22], "worm.material": "rigid", "wheel.face_width": 16})
    station = case.stations()[0]
    gauge = next(exact_gauges(case, station.assemble()))
    shares = [gauge.level(index).values["force_share"] for index in range(len(gauge.solution.maps))]
    line = gauge.details(station)["line"]

    # The tractions are summed again over the exact flanks, apart from the solver's own forces.
    engagement, totals, torque = case.engagement(22), [], 0.0
    for pair in engagement.pairs:
        true, loads = engagement.line(pair), line.get(f"pair_{pair.number}_N_per_mm", 0)
        points, normals, tangents = (own[::3] for own in (true.points, true.normals, true.tangents))
        slide = case.gear.sliding_velocity(points)
        pushes = (normals + 0.05 * slide / np.linalg.norm(slide, axis=1)[:, None]) * (loads / tangents[:, 2])[:, None]
        totals.append(np.trapezoid(pushes, line["face_mm"], axis=0))
        torque -= np.trapezoid(np.cross(points + np.array([0, 24, 0]), pushes)[:, 0], line["face_mm"])
    assert torque == pytest.approx(9550e3 * 3.5 / 1410, rel=0.015)
    assert sum(totals)[0] == pytest.approx(station.rating["axial_force"], rel=0.015)
    assert shares == pytest.approx(np.linalg.norm(totals, axis=1) / np.linalg.norm(totals, axis=1).sum(), abs=0.01)
    assert sum(share > 0.1 for share in shares) == 2

    assert "unbounded" in next(gauge.edge_warnings([gauge.level(0)]))


@pytest.mark.slow
def test_the_shipped_case_from_its_file_to_its_folder(tmp_path):
    result = run("worm-hobbed", out=tmp_path)
    fem = result.fem
    assert fem.converged and not fem.unsettled
    assert fem.worm_torque.value == pytest.approx(result.rating["torque"], rel=0.005)
    assert sum(own.share.value for own in result.contacts) == pytest.approx(1)
    inner = np.abs(result.line["face_mm"]) < 12
    assert result.line["fem_MPa"][inner] == pytest.approx(result.line["local_hertz_MPa"][inner], rel=0.02)
    assert fem.peak_pressure.value == pytest.approx(np.nanmax(result.line["local_hertz_MPa"]), rel=0.02)
    assert load(tmp_path).line.keys() == result.line.keys()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"dimension": 2}, "teeth: the plane problem has no use for it"),
        ({"teeth": None, "wheel.face_width": 30}, "wheel.face_width: only hobbed teeth use it"),
        ({"positions": [29]}, "positions: the line through 29 lies too near a tip"),
        ({"wheel.layers": [{"thickness": 0.1, "material": "steel"}]}, "wheel.layers: hobbed teeth cannot"),
        ({"wheel.material.yield_strength": 200}, "wheel.material: the stress is unbounded"),
        ({"wheel.outside_diameter": 300}, "wheel.outside_diameter: the throat's diameter is 318"),
        ({"wheel.face_width": 50}, "teeth: the wheel's face is wider than the worm"),
        ({"starts": 4, "ratio": 7}, "teeth: the hob undercuts"),
        ({"wheel.outside_diameter": 340}, "teeth: the wheel's teeth come to a point"),
    ],
)
def test_what_hobbed_teeth_cannot_honour_is_refused(keys, message):
    with pytest.raises(CaseError, match=message):
        read_case("worm-hobbed", keys)
