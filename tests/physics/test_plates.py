"""A board's modes, and its stretching in a housing."""

import shutil

import numpy as np
import pytest
import scipy.linalg

import lifemodels
import uq
from lifemodels.plates.bending import Conditions, assemble
from lifemodels.plates.inputs import hertz
from lifemodels.plates.layout import Layout, rectangle, rows_of
from lifemodels.plates.reduced import reduced
from support.shell_reference import calculix_frequencies

pytestmark = pytest.mark.slow

SQUARE, EUROCARD = rectangle(100, 100), rectangle(160, 100)
SCREWS = rows_of([(5, 5), (155, 5), (155, 95), (5, 95)])
LAMINATE = {"board_thickness": 1.6, "board_modulus": 20e3, "board_poisson": 0.15}
BOARD = {"length": 160, "width": 100, "board_density": 1900, **LAMINATE}
WINDOW = rows_of([(60, 30), (100, 30), (100, 60), (60, 60)])
MASSES = rows_of([(30, 70, 20, 20, 25), (125, 40, 30, 10, 12)])
LOADED = Layout(EUROCARD, (WINDOW,), SCREWS, masses=MASSES)


def frequencies(**inputs):
    return list(lifemodels.plate(**BOARD | inputs).values())


# Leissa, "The free vibration of rectangular plates", 1973, and a Ritz series for the free plate and the corners.
@pytest.mark.parametrize(
    ("layout", "fixity", "expected"),
    [
        (Layout(SQUARE, held_edges=True), 0, [19.739, 49.348, 49.348, 78.957]),
        (Layout(SQUARE, held_edges=True), 1, [35.985, 73.394, 73.394, 108.217]),
        (Layout(SQUARE), 0, [0, 0, 0, 13.468, 19.596, 24.270, 34.801]),
        (Layout(SQUARE, mounts=SQUARE), 0, [7.111, 15.770, 15.770, 19.596]),
        (Layout(SQUARE, guides=rows_of([(0, 0, 0, 100), (100, 0, 100, 100)])), 0, [9.631, 16.135, 36.726, 38.945]),
        (Layout(SQUARE, guides=rows_of([(0, 0, 0, 100)])), 1, [3.471, 8.507, 21.29, 27.20]),
    ],
    ids=["supported", "clamped", "free", "corners", "two guides", "cantilever"],
)
def test_a_square_has_its_published_modes(layout, fixity, expected):
    values = assemble(layout).solve(Conditions(0.3, 0.35, fixity, 0), len(expected))[0]
    assert np.sqrt(np.abs(values)) == pytest.approx(expected, rel=0.01, abs=0.01)


@pytest.mark.parametrize(
    ("inputs", "expected"),
    [
        ({"support": "pinned"}, [101.15, 260.04, 329.97]),
        ({"support": "clamped"}, [194, 348, 500]),
        ({"support": "pinned", "board_shear_modulus": 3500}, [99, 186, 294]),
        ({"support": "screws", "fixity": 0}, [101.15, 260.04, 329.97]),
        ({"support": "screws", "fixity": 1}, [194, 348, 500]),
    ],
)
def test_a_board_on_four_screws_has_the_modes_of_a_ritz_series(inputs, expected):
    assert frequencies(mounts=SCREWS, **inputs) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(("fixity", "expected"), [(0, [406.19, 601.32]), (1, [630, 809])])
def test_its_fourth_and_fifth_modes_agree_too(fixity, expected):
    bending = assemble(Layout(EUROCARD, mounts=SCREWS))
    values = bending.solve(Conditions(0.15, 0.425, fixity, 0), 5)[0]
    assert hertz(values[3:], bending.board.size, 1.6, 20e3, 0.15, 1900) == pytest.approx(expected, rel=0.01)


def test_supported_edges_give_naviers_frequencies():
    assert frequencies(support="edges", board_density=120e-3 / (160 * 100 * 1.6e-9))[0] == pytest.approx(210.79, 1e-4)
    first, second, third = frequencies(support="edges", length=100)
    assert (second / first, third / first) == pytest.approx((2.5, 2.5))
    woven = assemble(Layout(EUROCARD, held_edges=True)).solve(Conditions(0.15, 3.5 * 0.9775 / 20, 0, 0), 3)[0]
    expected = hertz(woven, np.sqrt(16000), 1.6, 20e3, 0.15, 1900)
    assert frequencies(support="edges", board_shear_modulus=3500) == pytest.approx(expected, rel=0.005)


def test_a_size_between_the_meshes_agrees_with_a_mesh_of_its_own():
    bending = assemble(Layout(rectangle(162.3, 101.1), mounts=SCREWS))
    values = bending.solve(Conditions(0.15, 0.425, 0, 0), 3)[0]
    found = frequencies(support="pinned", mounts=SCREWS, length=162.3, width=101.1)
    assert found == pytest.approx(hertz(values, bending.board.size, 1.6, 20e3, 0.15, 1900), rel=0.007)


@pytest.mark.skipif(not shutil.which("ccx"), reason="needs CalculiX")
def test_a_board_with_a_window_and_masses_agrees_with_calculix(tmp_path):
    expected = calculix_frequencies(tmp_path, 160, 100, (60, 30, 100, 60), MASSES, SCREWS, 0.8, 20e3, 0.15, 1900, 5)
    found = reduced(LOADED, 6)
    size = found.bending.board.size
    values = found.problem.eigenvalues(Conditions(*np.array([[0.15], [0.425], [0], [37 / (1.9e-3 * 0.8 * size**2)]])))
    assert hertz(values[0, :5], size, 0.8, 20e3, 0.15, 1900) == pytest.approx(expected, rel=0.02)


def test_the_reduced_basis_agrees_with_fresh_solves():
    found = reduced(LOADED, 6)
    draws = np.random.default_rng(1).uniform([0.1, 0.12, 0, 0.4], [0.3, 0.42, 1, 1.4], (6, 4))
    fresh = [found.bending.solve(Conditions(*it), 6)[0] for it in draws]
    assert np.sqrt(found.problem.eigenvalues(Conditions(*draws.T))) == pytest.approx(np.sqrt(fresh), rel=0.01)


@pytest.mark.parametrize(
    ("inputs", "cause"),
    [
        ({"support": "pinned"}, "no supports"),
        ({"support": "clamped", "mounts": [(5, 5), (175, 5), (5, 95)]}, "mount 2, at x = 175 mm .* is off the outline"),
        ({"support": "pinned", "mounts": [(5, 5), (80, 50), (155, 95)]}, "in one line"),
        ({"support": "pinned", "mounts": [*SCREWS, (5, 5)]}, "mounts 1 and 5 are at the same place"),
        ({"support": "screws", "mounts": SCREWS}, "missing: fixity"),
        ({"support": "pinned", "mounts": SCREWS, "fixity": 0.4}, "remove fixity"),
    ],
)
def test_bad_supports_are_refused_with_the_cause(inputs, cause):
    with pytest.raises(uq.InputError, match=cause):
        frequencies(**inputs)


HOUSED = {**LAMINATE, "cte_board": 16, "cte_housing": 23, "housing_modulus": 70e3, "housing_thickness": 2}


@pytest.mark.parametrize("screw_stiffness", [1e3, 2e4, 1e9])
@pytest.mark.parametrize("shear_modulus", [None, 3500])
def test_a_strip_between_two_screws_stretches_as_three_springs_in_series(screw_stiffness, shear_modulus):
    board, wall = 20e3 * 1.6 * 10, 70e3 * 2 * 10
    share = 1 / (1 + board / wall + 2 * board / (screw_stiffness * 290))
    found = lifemodels.housing(
        **HOUSED,
        outline=rectangle(300, 10),
        mounts=[(5, 5), (295, 5)],
        screw_stiffness=screw_stiffness,
        board_shear_modulus=shear_modulus,
        part_x=150,
        part_y=5,
        part_angle=np.array([0, 90]),
        part_length=3,
        part_width=0,
    )
    assert found["housing_share"] == pytest.approx([share, -0.15 * share], rel=0.01)
    assert found["mounted_cte"][0] == pytest.approx(16 + 7 * share, rel=0.003)
    assert found["screw_force"] == pytest.approx(board * share * 7e-6, rel=0.01)


def test_a_board_that_is_screwed_all_round_to_a_rigid_housing_expands_with_it():
    angles = np.arange(24) * np.pi / 12
    ring = np.column_stack([np.cos(angles), np.sin(angles)])
    stiff = HOUSED | {"housing_thickness": 1e4, "screw_stiffness": 1e9}
    found = lifemodels.housing(**stiff, outline=50 * ring, mounts=46 * ring, part_x=5, part_y=-8, part_length=10)
    assert found["mounted_cte"] == pytest.approx(23, abs=0.25)


def test_a_housing_needs_two_screws():
    with pytest.raises(uq.InputError, match="two mounts or more"):
        lifemodels.housing(**HOUSED, outline=EUROCARD, mounts=[(5, 5)], part_x=80, part_y=50, part_length=5)


@pytest.mark.parametrize("fixity", [0, 0.07, 0.6, 0.97, 1])
def test_the_iterated_modes_are_those_of_a_direct_solve_and_keep_the_whole_sag(fixity):
    problem = reduced(LOADED, 6).problem
    conditions = Conditions(*np.array([[0.19], [0.16], [fixity], [0.9]]))
    stiffness = sum(weight * it for weight, it in zip(conditions.stiffness_weights(), problem.stiffnesses, strict=True))
    values, vectors = scipy.linalg.eigh(stiffness, np.diag(1 + 0.9 * problem.parts_mass))
    load = problem.inertia[0] + 0.9 * problem.inertia[1]
    (found,), (shapes,) = problem.modes(conditions)
    assert found[:6] == pytest.approx(values[:6], rel=1e-3)
    expected = vectors[:, :6] * (load @ vectors[:, :6])
    assert shapes[:, :6] == pytest.approx(expected, abs=0.003 * np.abs(expected).max())
    assert shapes @ (1 / found) == pytest.approx(np.linalg.solve(stiffness, load), rel=1e-6, abs=1e-12)
