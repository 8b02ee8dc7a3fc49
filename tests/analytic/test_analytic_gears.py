import numpy as np
import pytest

from osculant.analytic import OutsideModelError, involute
from osculant.analytic.crossed_helical import CrossedPair
from osculant.analytic.involute import BlockingContour, InvolutePair
from osculant.analytic.novikov import NovikovPair

PAPER = InvolutePair(3, (28, 41), ([1.4566, 0.0136, -0.443], [2.1055, 0.608, -0.2764]), 25, 0, 1.235)
TORQUE = 612.5e6 / (17500 * np.pi / 30)
STEEL = 206_000 / 0.91 / 2


def third(pairs):
    return involute.relative_strength(pairs)[2]


def test_the_papers_three_points():
    assert PAPER.contact_ratio == pytest.approx([1.1771, 1.6998, 1.9322], abs=5e-5)
    first, second, yakovlev = involute.relative_strength(PAPER)
    assert first == pytest.approx([0.290204, 0.273160, 0.241576], abs=1.1e-6)
    assert second == pytest.approx([0.321435, 0.356007, 0.321731], abs=1.1e-6)
    assert yakovlev == pytest.approx([0.59068, 0.69987, 0.65796], abs=5e-6)
    printed = involute.strength_from_stress(
        PAPER, stress=[1038, 979, 1014], torque=TORQUE, face_width=32, modulus=np.pi * 190**2
    )
    assert printed == pytest.approx([0.166932, 0.187658, 0.174927], abs=2e-6)


def test_the_first_worked_example_of_iso_tr_6336_30():
    pair = InvolutePair(8, (17, 103), (0.1452, 0), 20, 15.8, tip_diameters=(159.66, 872.35))
    rating = involute.iso_rating(pair, torque=9e6, face_width=100, modulus=STEEL, modification_factor=1)
    assert pair.centre_distance == pytest.approx(500, abs=1e-3)
    assert (rating.zone_factor, rating.elasticity_factor, rating.helix_factor) == pytest.approx(
        (2.39533, 189.8117, 1.01944), rel=1e-5
    )
    assert rating.nominal_stress == pytest.approx(1206.58, rel=3e-4)
    assert rating.single_pair_factors == pytest.approx([1, 1])


def test_the_single_pair_factors_follow_the_standards_own_form():
    pair = InvolutePair(2, (19, 60), (0.1, -0.1))
    rolls, steps = np.sqrt((pair.tip_radii / pair.base_radii) ** 2 - 1), 2 * np.pi / np.array(pair.teeth)
    m = np.tan(np.radians(20)) / np.sqrt((rolls - steps) * (rolls - (pair.contact_ratio - 1) * steps)[::-1])
    assert m[0] > 1 > m[1]
    rating = involute.iso_rating(pair, torque=1e5, face_width=20, modulus=STEEL)
    assert rating.single_pair_factors == pytest.approx([m[0], 1])


@pytest.mark.parametrize(
    ("teeth", "shifts", "broken"),
    [
        ((17, 60), (0, 0), set()),
        ((16, 16), (0, 0), {"undercut of the pinion", "undercut of the wheel"}),
        ((10, 60), (0.8, -0.8), {"pointed tip of the pinion"}),
        ((20, 20), (1.4, 1.4), {"contact ratio"}),
        ((30, 90), (-0.7, -1.3), {"interference of the pinion", "interference of the wheel"}),
    ],
)
def test_the_limits_of_a_pair(teeth, shifts, broken):
    assert {name for name, margin in InvolutePair(1, teeth, shifts).margins().items() if margin < 0} == broken


def test_the_papers_best_point_is_the_top_of_its_plateau():
    best = BlockingContour(PAPER).best(third)
    assert third(best) == pytest.approx(0.69987, abs=1e-5)
    assert sum(best.shifts) == pytest.approx(0.0136 + 0.608, abs=0.01)


@pytest.mark.parametrize(("thickness", "reaches"), [(0.14, True), (0.16, False)])
def test_the_papers_gain_needs_thin_tips(thickness, reaches):
    contour = BlockingContour(PAPER, tip_thickness=thickness)
    best = contour.best(third, contour.grid(40))
    assert best.tip_thicknesses.min() == pytest.approx(3 * thickness)
    assert (third(best) > 0.76) == reaches


def test_gears_that_never_exist_have_no_contour():
    with pytest.raises(OutsideModelError, match="no shifts"):
        BlockingContour(InvolutePair(1, (6, 6)), least_tip_thickness=0.9).grid()


def test_the_books_novikov_formulas():
    pair = NovikovPair(4, (18, 72), 15)
    diameter = 4 * 18 / np.cos(np.radians(15))
    assert pair.axial_pitch == pytest.approx(48.553, abs=1e-3)
    assert pair.contact_stress(5e5, load_factor=1.3) == pytest.approx(
        275 * 0.35 * 0.8 * np.sqrt(1e6 / diameter**2 / 4 * 1.3 / 2.15 * 1.25)
    )
    assert pair.bending_stress(5e5, form_factor=0.9) == pytest.approx(0.9 * 0.09 * 0.5 * 1e6 / 64 / 18 / 2.15)
    assert pair.least_diameter(3e5, allowable_stress=500) == pytest.approx(63)


def test_novikov_contact_slides_along_the_arcs_as_the_centres_part():
    """On two racks, the arcs' centres are (ρ_f − ρ_a) sin α apart in height, less the error."""
    assert NovikovPair(4, (18, 72), 15).working_pressure_angle == pytest.approx(27)
    moved = NovikovPair(4, (900, 900), 15, centre_distance_error=0.05).working_pressure_angle
    assert np.sin(np.radians(moved)) == pytest.approx(np.sin(np.radians(27)) - 0.05 / 0.64, abs=1e-5)


@pytest.mark.parametrize(
    ("lines", "pitches", "fewest"), [(1, 0.9, 0), (1, 1.3, 1), (2, 0.4, 0), (2, 0.9, 1), (2, 1.3, 2), (2, 1.9, 3)]
)
def test_novikov_points_in_contact(lines, pitches, fewest):
    pair = NovikovPair(4, (18, 72), 15, lines=lines)
    assert pair.points_in_contact(pitches * pair.axial_pitch) == fewest


def test_the_books_crossed_helical_formulas():
    pair, helix = CrossedPair(3, (20, 40), 60), np.radians(60)
    assert pair.diameters[1] / pair.diameters[0] * np.tan(helix) == pytest.approx(2)
    sliding = np.pi * 120 * 950 / 60e3 / np.sin(helix)
    assert pair.sliding_speed(950) == pytest.approx(sliding)
    factors = 16 / (2 + np.tan(helix)) ** 2 * (1 + sliding / 2) / (1 + sliding)
    assert pair.scuffing_pressure(6e3, 950) == pytest.approx(12e3 / (120**3 * factors * np.cos(np.radians(20)) / 2))
    assert pair.face_widths[0] == pytest.approx(9 * np.pi * np.sin(helix))


@pytest.mark.parametrize(("helix", "shafts"), [(45, 90), (60, 90), (50, 30)])
def test_crossed_flanks_bend_about_their_own_straight_lines(helix, shafts):
    """A helicoid's straight line lies in the plane that holds the normal and is parallel to the axis."""
    pair, alpha = CrossedPair(3, (20, 40), helix, shafts), np.radians(20)
    normal, turns = np.array([np.cos(alpha), np.sin(alpha), 0]), np.radians([helix, helix - shafts])
    axes = np.column_stack([np.sin(turns), [0, 0], np.cos(turns)])
    lines = axes - np.outer(axes @ normal, normal)
    cosines = np.linalg.norm(lines, axis=1)
    assert np.degrees(np.arccos(lines[0] @ lines[1] / cosines.prod())) == pytest.approx(pair.generator_angles.sum())
    assert pair.curvature_radii == pytest.approx(pair.diameters / 2 * np.sin(alpha) / cosines**2)


def test_the_mesh_stiffness_is_near_the_usual_round_figure():
    """About 14 N/(mm·µm) for one pair of steel teeth, and 20 for the mesh, before c_γβ's factor of 0.85."""
    pair, load = InvolutePair(3, (40, 120)), {"torque": 2e6, "face_width": 30}
    assert involute.mesh_stiffness(pair, modulus=STEEL, **load) / 0.85 == pytest.approx(20e3, rel=0.2)
    swapped = InvolutePair(3, (120, 40), (0.1, 0.3))
    assert involute.mesh_stiffness(swapped, modulus=STEEL, **load) == pytest.approx(
        involute.mesh_stiffness(InvolutePair(3, (40, 120), (0.3, 0.1)), modulus=STEEL, **load)
    )


@pytest.mark.parametrize("misalignment", [0, 0.01, -0.01, 0.1])
def test_the_face_load_factor_is_that_of_a_bed_of_springs(misalignment):
    pair, load = InvolutePair(3, (25, 40)), {"torque": 2e5, "face_width": 30, "modulus": STEEL}
    gaps, approaches = abs(misalignment) * np.linspace(0, 1, 2001), np.linspace(0, 0.1, 2001)
    stiffness, mean = involute.mesh_stiffness(pair, **load), 2e5 / 37.5 / 30
    loads = stiffness * np.maximum(approaches[:, None] - gaps, 0).mean(axis=1)
    highest = stiffness * np.interp(mean, loads, approaches)
    assert involute.face_load_factor(pair, misalignment=misalignment, **load) == pytest.approx(highest / mean, rel=1e-3)
