"""Lives that failures decide which plain sampling does not see."""

import math

import numpy as np
import pytest
from scipy import optimize, special, stats

import uq
from support.studies import warnings_with
from uq.execution.journal import Journal
from uq.inputs.distributions import Normal
from uq.system.copies import CopiedInput
from uq.system.extreme_copy import ExtremeCopyFirst

SCORE = {"distribution": "normal", "mean": 0, "std": 1}


def exact(x):
    return {"life": 1000 * np.exp(0.2 * x)}


def weibull(k, s=1.0):
    return {"eta": 1000 * k / s**2, "beta": 4}


def run(model, inputs, life, fraction, confidence=None, analysis=(), **tables):
    requirement = {"life": f"{life} cycles", "fraction_failed": fraction}
    requirement |= {"confidence": confidence} if confidence else {}
    study = uq.Study(model, inputs, requirement=requirement, analysis={"methods": [], **dict(analysis)}, **tables)
    return uq.run(study, workers=1)


def mixed_b_life(scales, weights, fraction):
    def excess(life):
        return np.dot(weights, -np.expm1(-((life / np.array(scales)) ** 4))) - fraction

    return optimize.brentq(excess, 1e-3, 1e4)


def test_an_exact_life_at_one_in_a_billion():
    summary = run(exact, {"x": SCORE}, 320, 1e-9).summary
    margin = summary["margin"]
    assert margin["life"]["value"] == pytest.approx(1000 * math.exp(0.2 * stats.norm.ppf(1e-9)), rel=0.005)
    assert margin["fraction_failed"]["value"] == pytest.approx(stats.norm.cdf(math.log(0.32) / 0.2), rel=0.15)
    assert margin["passed"] is False
    assert summary["life"]["B50"]["value"] == pytest.approx(1000, rel=0.002)


@pytest.mark.slow
def test_a_rare_defect_counts_at_a_confidence():
    inputs = {"k": {"distribution": "choice", "values": [1, 0.05], "weights": [0.9998, 0.0002]}}
    inputs["s"] = {"distribution": "lognormal", "median": 1, "sigma": 0.05, "epistemic": True}
    margin = run(weibull, inputs, 60, "100 ppm", "90 %", {"epistemic_samples": 64}).summary["margin"]
    truth = mixed_b_life([1000, 50], [0.9998, 0.0002], 1e-4) * math.exp(-0.1 * stats.norm.ppf(0.9))
    assert (margin["life_at_confidence"]["value"], margin["passed"]) == (pytest.approx(truth, rel=0.02), False)


def test_a_rare_text_between_common_ones_is_found_and_named():
    def by_kind(kind, x):
        return {"eta": {"a": 1000, "m": 5, "z": 1200}[kind] * np.exp(1e-3 * x), "beta": 4}

    weights = [0.5, 2e-7, 0.5 - 2e-7]
    inputs = {"kind": {"distribution": "choice", "values": ["a", "m", "z"], "weights": weights}, "x": SCORE}
    summary = run(by_kind, inputs, 10, 1e-7).summary
    assert summary["margin"]["life"]["value"] == pytest.approx(mixed_b_life([1000, 5, 1200], weights, 1e-7), rel=0.03)
    assert summary["rare_event"]["design_point"]["kind"] == "m"


@pytest.mark.slow
def test_a_rare_level_that_adds_a_third_to_the_common_failures_is_not_lost():
    def lognormal(k, s):
        return {"median": 1000 * k * np.exp(0.15 * s), "sigma": 0.45}

    own = {"k": {"distribution": "choice", "values": [0.05, 1], "weights": [2e-8, 1 - 2e-8]}}
    part = {"name": "A", "model": lognormal, "count": 16, "inputs": own}
    life = run(None, {"s": SCORE}, 50, "1 ppm", analysis={"samples": 512}, part=[part]).summary["margin"]["life"][
        "value"
    ]
    chances = stats.norm.cdf(np.log(life / np.array([50, 1000])) / math.hypot(0.15, 0.45))
    assert 16 * chances @ [2e-8, 1] == pytest.approx(1e-6, rel=0.08)


def test_inputs_with_few_values_are_run_in_every_combination():
    levels = {"distribution": "choice", "values": [-3, 0, 2], "weights": [1e-8, 0.5, 0.5 - 1e-8]}
    summary = run(exact, {"x": levels}, 900, 1e-7).summary
    assert summary["margin"]["fraction_failed"] == pytest.approx(dict.fromkeys(("value", "low", "high"), 1e-8))
    assert (summary["margin"]["life"]["value"], summary["margin"]["passed"]) == (pytest.approx(1000), True)
    assert (summary["rare_event"]["method"], summary["rare_event"]["runs"]) == ("enumeration", 3)


@pytest.mark.slow
def test_one_weak_copy_among_many_on_either_side_of_its_tolerance():
    def peaked(x):
        return {"life": 1000 * np.exp(-0.02 * x**2)}

    part = {"name": "A", "model": peaked, "count": 40, "inputs": {"x": SCORE}}
    summary = run(None, None, 500, "1 ppm", part=[part]).summary
    truth = 1000 * math.exp(-0.02 * stats.norm.isf(1e-6 / 80) ** 2)
    assert summary["margin"]["life"]["value"] == pytest.approx(truth, rel=0.005)
    assert abs(summary["rare_event"]["design_point"]["A.x"]) == pytest.approx(math.sqrt(math.log(2) / 0.02), rel=0.01)


@pytest.mark.parametrize("count", [3, 1000])
def test_copies_with_the_extreme_one_first_are_still_independent(count):
    copies = ExtremeCopyFirst(count, tuple(CopiedInput(name, Normal(0, 1), at, 1.0) for at, name in enumerate("ab")))
    first, second = copies.scores(dict(enumerate(np.random.default_rng(0).random((2, 4000))))).values()
    assert stats.kstest((first + second).max(axis=0) / math.sqrt(2), lambda x: special.ndtr(x) ** count).pvalue > 0.001
    total = copies.weights @ (first + second) / math.sqrt(2 * count)
    assert (copies.weights.sum(), total.mean()) == pytest.approx((count, 0), abs=0.1)
    if count == 3:  # in a large count, strata stand for the ordinary copies
        assert total.std() == pytest.approx(1, abs=0.04)


def test_without_a_search_a_few_extreme_draws_give_no_pass():
    inputs = {"k": {"distribution": "lognormal", "median": 1, "sigma": 1}}
    result = run(weibull, inputs, 0.1, "1 ppm", analysis={"rare_event_runs": 0, "samples": 1024})
    assert (result.summary["margin"]["passed"], result.summary["margin"]["verdict"]) == (None, "not shown")
    assert warnings_with(result, "cannot pass on these samples")


def test_a_model_that_breaks_down_in_the_tail_gives_no_verdict():
    def brittle(x):
        return {"life": 1000 * np.sqrt(np.where(x < -4.5, -1.0, 1 + 0.01 * x))}

    result = run(brittle, {"x": SCORE}, 500, 1e-7)
    assert result.summary["margin"]["passed"] is None
    assert warnings_with(result, "the model gives no result, and those count as failed units")


def test_a_failing_unit_outside_the_models_range_earns_a_warning():
    @uq.model(inputs={"x": uq.Input("", valid=(-5, 5))})
    def bounded(x):
        return exact(x)

    assert warnings_with(run(bounded, {"x": SCORE}, 320, 1e-9), "In the likeliest failing unit, x is outside")


@pytest.mark.slow
def test_a_search_that_was_stopped_goes_on_from_its_saved_rounds(write, monkeypatch):
    model = """
        import numpy as np
        def life(x):
            with open("calls", "a") as calls:
                print(np.size(x), file=calls)
            return {"life": 1000 * np.exp(0.2 * x)}
    """
    write("m.py", model)
    requirement = {"life": "320 cycles", "fraction_failed": 1e-8}
    study = uq.Study("m.py:life", {"x": SCORE}, requirement=requirement, analysis={"methods": [], "samples": 64})

    def runs_of(folder):
        calls = write("calls", "")
        return uq.run(study, folder, workers=1, report=False).summary, sum(map(int, calls.read_text().split()))

    whole, all_runs = runs_of("whole")
    begin, begun = Journal.begin, []

    def interrupt(journal, *arguments):
        if len(begun) == 60:
            raise KeyboardInterrupt
        begun.append(begin(journal, *arguments))

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Journal, "begin", interrupt)
        runs_of("stopped")
    resumed, further_runs = runs_of("stopped")
    assert (resumed, further_runs < all_runs - 2000) == (whole, True)


def test_the_pce_is_left_out_where_copies_differ():
    own = {"k": {"distribution": "lognormal", "median": 1, "sigma": 0.4}}
    part = {"name": "A", "model": weibull, "count": 16, "inputs": own}
    shared = {"s": {"distribution": "lognormal", "median": 1, "sigma": 0.05}}
    result = uq.run(uq.Study(inputs=shared, part=[part], analysis={"samples": 1024, "levers": False}), workers=1)
    assert result.summary["sensitivity"]["pce"]["log_life"]["s"]["total"]["value"] is None
    assert warnings_with(result, "a polynomial cannot see how the copies differ")


@pytest.mark.parametrize(("life", "is_searched"), [(0.1, True), (5000, False)])
def test_a_design_with_dear_draws_is_still_searched_where_a_few_of_them_would_pass_it(monkeypatch, life, is_searched):
    inputs = {"k": {"distribution": "lognormal", "median": 1, "sigma": 1.5}}
    assert "rare_event" in run(weibull, inputs, life, 0.03, analysis={"samples": 256}).summary
    monkeypatch.setattr("uq.workflow.tail._CALLS_OF_A_DEAR_DRAW", 0)
    assert ("rare_event" in run(weibull, inputs, life, 0.03, analysis={"samples": 256}).summary) == is_searched
