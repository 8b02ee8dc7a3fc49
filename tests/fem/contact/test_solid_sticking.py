from dataclasses import replace

import numpy as np
import pytest
from test_fem import BRONZE, STEEL, block

from osculant.fem import Body, Contact, Load, Mirror, NoSolutionError, Problem, Support, solve
from osculant.fem._stick_outline import Outline
from osculant.fem.shear_map import _reversals
from osculant.meshes import sweep


def blocks(drag, history=(0, 1), start=-1000.0):
    """A steel block on a bronze one, 1000 by 2000 or half of that, under a mean pressure of 1."""
    layers = np.linspace(start, 1000, round(1 + (1000 - start) / 250))
    share, mirrors = (1000 - start) * 1000, [Mirror("start", 2)] * (not start)
    loads = [Load("top", (0, -share, 0), True), Load("top", tuple(share * np.array(drag)), True, history)]
    bodies = {
        "lower": Body(sweep(block(-500, 900), layers), BRONZE, [Support("bottom", (0, 0, 0))]),
        "upper": Body(sweep(block(0, 700), layers), STEEL, loads=loads),
    }
    return Problem(
        bodies, [Contact(("upper", "bottom"), ("lower", "top"), 0.3, origin=(500, 0, 0))], mirrors, increments=4
    )


def test_friction_holds_a_force_in_any_direction():
    contact = solve(blocks((0.12, 0, -0.16))).contacts[0]
    assert contact.force / 2e6 == pytest.approx([0.12, -1, -0.16], abs=1e-6)
    assert 0 < contact.stuck_area < contact.area
    x, z = np.meshgrid(np.linspace(5, 995, 100), np.linspace(-990, 990, 100))
    points = np.stack([x, 0 * x, z], axis=-1)
    shear = contact.shear(points)
    assert shear.mean(axis=(0, 1)) == pytest.approx([0.12, 0, -0.16], abs=0.015)
    assert np.all(np.linalg.norm(shear, axis=-1) <= 0.3 * contact.pressure(points) * (1 + 1e-9))


def test_half_of_a_symmetric_contact_slips_as_the_whole_does():
    """The two materials spread unequally, so the shear across the plane of symmetry is odd and not small."""
    whole, half = (solve(blocks((0.2, 0, 0), start=start)) for start in (-1000.0, 0.0))
    assert 2 * half.friction_work[-1] == pytest.approx(whole.friction_work[-1], rel=2e-3)
    places = np.random.default_rng(0).uniform(-490, 490, (100, 2)) * [1, 2]
    expected = whole.contacts[0].shear_map(places)
    assert np.abs(expected[:, 1]).max() > 0.03
    assert half.contacts[0].shear_map(places) == pytest.approx(expected, abs=0.005)


def test_a_load_may_turn_back_by_very_little():
    force = solve(blocks((0.25, 0, 0), (0, 1, 0.99999), start=0.0)).contacts[0].force
    assert force[0] / 2e6 == pytest.approx(0.25 * 0.99999, rel=1e-6)


def test_what_friction_or_symmetry_cannot_hold_is_refused():
    with pytest.raises(NoSolutionError, match="friction may not hold the load"):
        solve(blocks((0.31, 0, 0), start=0.0))
    half = blocks((0.1, 0, 0), start=0.0)
    with pytest.raises(ValueError, match="must lie in its planes of symmetry"):
        solve(replace(half, contacts=[replace(half.contacts[0], direction=lambda _: (1, 0, 1))]))


@pytest.mark.parametrize("bulge", [-0.25, 0, 0.4])
def test_the_outline_of_an_oblique_zone_is_found_whatever_its_profile(bulge):
    points = np.stack(np.meshgrid(*[np.linspace(-4, 4, 201)] * 2), axis=-1).reshape(-1, 2)
    turn = np.array([[0.8, 0.6], [-0.6, 0.8]])
    squares = np.sum(((points - [0.5, -0.2]) @ turn / [3, 1]) ** 2, axis=1)
    reserves = np.sqrt(np.maximum(1 - squares, 0)) * (1 + bulge * squares)
    outline = Outline.fitted(points, reserves, 0.9 * 3 * np.pi)
    assert outline.semi_axes == pytest.approx([1, 3], rel=0.012)
    assert np.all((outline.beyond(points) < 0)[np.abs(squares - 1) > 0.04] == (squares < 1)[np.abs(squares - 1) > 0.04])


@pytest.mark.parametrize(
    ("forces", "kept"),
    [
        ([], [0]),
        ([2, 5], [2]),
        ([8, 4, 0], [1, 3]),
        ([5, -7], [2]),
        ([8, -8], [2]),
        ([8, -4, 2], [1, 2, 3]),
        ([8, -4, 2, -6], [1, 4]),
    ],
)
def test_a_reversal_is_remembered_until_the_load_passes_it(forces, kept):
    assert _reversals(np.array([0, *forces])) == kept
