import numpy as np
import pytest

import uq
from lifemodels import hysteresis
from lifemodels.creep import loop as creep_loop
from support.creep_reference import REFERENCE_LOOPS, random_cases, reference_loop

USUAL = REFERENCE_LOOPS[0][0]


@pytest.mark.parametrize(("case", "energy", "strain_range"), REFERENCE_LOOPS)
def test_reference_loops(case, energy, strain_range):
    assert hysteresis(**case) == pytest.approx(
        {"strain_energy": energy, "strain_range": strain_range}, rel=0.001, abs=0
    )


@pytest.mark.parametrize("case", random_cases(16, seed=11))
def test_loops_far_from_the_reference_ones_match_lsoda(case):
    assert tuple(hysteresis(**case).values()) == pytest.approx(reference_loop(**case), rel=0.005, abs=0)


def test_a_draws_result_does_not_depend_on_its_neighbours():
    cases = [case | {"alloy": "SAC387"} for case in random_cases(70, seed=2)]
    arrays = {name: np.array([case[name] for case in cases]) for name in USUAL if name != "alloy"}
    np.testing.assert_array_equal(
        hysteresis(**arrays)["strain_energy"], [hysteresis(**it)["strain_energy"] for it in cases]
    )


def test_repeated_draws_and_draws_that_differ_in_one_input_each_get_their_own_loop():
    usual = {name: it for name, it in USUAL.items() if name != "alloy"}
    cases = [usual, *(usual | {name: 1.1 * it + 1e-6} for name, it in usual.items())]
    order = np.random.default_rng(0).integers(len(cases), size=200)
    arrays = {name: np.array([cases[at][name] for at in order]) for name in usual}
    alone = np.array([hysteresis(**it)["strain_energy"] for it in cases])
    np.testing.assert_array_equal(hysteresis(**arrays)["strain_energy"], alone[order])


def test_no_mismatch_does_no_work_and_its_sign_does_not_matter():
    energy = hysteresis(**USUAL | {"strain_per_kelvin": np.array([-2e-4, 0, 2e-4, np.nan])})["strain_energy"]
    np.testing.assert_allclose(energy, [0.246163, 0, 0.246163, np.nan], rtol=0.001)


def test_a_vanishing_mismatch_converges_to_no_work():
    energy = hysteresis(**USUAL | {"strain_per_kelvin": np.geomspace(1e-4, 1e-20, 33)})["strain_energy"]
    assert np.all(np.diff(energy) < 0)
    assert energy[-1] < 1e-40


def test_an_unconverged_loop_is_an_error(monkeypatch):
    monkeypatch.setattr(creep_loop, "_GRIDS", 2)
    with pytest.raises(ArithmeticError, match="did not converge"):
        hysteresis(**USUAL)


def test_molten_solder_is_refused():
    with pytest.raises(uq.InputError, match="SnPb melts"):
        hysteresis(**USUAL | {"t_max": 190, "alloy": "SnPb"})
