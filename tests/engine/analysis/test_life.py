import math

import numpy as np
import pytest
from scipy import optimize, stats

from support.functions import normal, uniform
from support.studies import QFN_NOMINAL, holds, run, warnings_with
from uq.report.warning_groups import warning_groups

FRACTIONS = {"B0.001": 1e-5, "B0.01": 1e-4, "B0.1": 1e-3, "B1": 0.01, "B10": 0.1, "B50": 0.5, "B63.2": 0.632}
LOGNORMAL = {"distribution": "lognormal", "median": 1000, "sigma": 0.2}


def gauss_rule(kind, first, second):
    if kind == "normal":
        nodes, weights = np.polynomial.hermite_e.hermegauss(80)
        return first + second * nodes, weights / weights.sum()
    nodes, weights = np.polynomial.legendre.leggauss(40)
    return first + (second - first) * (nodes + 1) / 2, weights / 2


def mixture_life(eta, beta, weights, fraction):
    def excess(log_life):
        return np.sum(weights * stats.weibull_min.cdf(math.exp(log_life), beta, scale=eta)) - fraction

    return math.exp(optimize.brentq(excess, -5, 25, xtol=1e-12))


def snpb_eta(mismatch, height, beta):
    """Levin's equation 7, for 20 to 40 degC and 20 minutes, with a DNP of 0.2783 in and the height in mm."""
    n50 = 0.5 * (7.06882 * np.abs(mismatch) * 20e-6 / height / 0.65) ** (1 / (-0.442 - 0.018 + 0.0174 * math.log(19)))
    return n50 / math.log(2) ** (1 / beta)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
def test_a_10_ppm_life_is_within_half_a_percent_of_quadrature(seed):
    tolerances = {"joint_height": "63.5 ± 12 um", "cte_board": "15 ppm/K ± 10 %", "beta": uniform(4, 9)}
    life = run("engelmaier", QFN_NOMINAL | tolerances, seed=seed, samples=16384, methods=[]).summary["life"]
    rules = gauss_rule("normal", 0.0635, 0.004), gauss_rule("normal", 8, 0.5), gauss_rule("uniform", 4, 9)
    height, mismatch, beta = np.ix_(*(nodes for nodes, _ in rules))
    weights = math.prod(np.ix_(*(weights for _, weights in rules)))
    eta = snpb_eta(mismatch, np.abs(height), beta)
    for name in ("B0.001", "B1", "B63.2"):
        assert life[name]["value"] == pytest.approx(mixture_life(eta, beta, weights, FRACTIONS[name]), rel=0.005)


def test_a_lognormal_life_and_its_margin_match_the_closed_form():
    requirement = {"life": "20 days", "fraction_failed": "2 %"}
    summary = run(
        lambda scale: {"median": scale, "sigma": 0.4}, {"scale": LOGNORMAL}, life={"unit": "h"}, requirement=requirement
    ).summary
    truth = stats.lognorm(math.hypot(0.2, 0.4), scale=1000)
    for name, fraction in FRACTIONS.items():
        assert summary["life"][name]["value"] == pytest.approx(truth.ppf(fraction), rel=0.005)
    margin = summary["margin"]
    assert (summary["life"]["unit"], margin["passed"]) == ("h", False)
    assert margin["life"]["value"] == pytest.approx(truth.ppf(0.02), rel=1e-3)
    assert margin["ratio"]["value"] == pytest.approx(truth.ppf(0.02) / 480, rel=1e-3)
    assert margin["fraction_failed"]["value"] == pytest.approx(truth.cdf(480), rel=1e-3)
    assert summary["nominal"]["life"]["B10"] == pytest.approx(stats.lognorm(0.4, scale=1000).ppf(0.1))
    assert summary["outputs"]["log_life"]["mean"] == pytest.approx(
        math.log(1000) + 0.4 * stats.norm.ppf(0.02), rel=1e-4
    )


def test_a_failure_free_time_shifts_the_weibull():
    life = run(lambda: {"eta": 100, "beta": 2, "failure_free": 50}, {}).summary["life"]
    for name, fraction in FRACTIONS.items():
        assert life[name]["value"] == pytest.approx(stats.weibull_min(2, 50, 100).ppf(fraction))


@pytest.mark.parametrize(
    ("statistic", "of"),
    [
        ("mean", lambda it: it.mean()),
        ("median", lambda it: it.median()),
        ("B10", lambda it: it.ppf(0.1)),
        ("eta", lambda it: 700),
    ],
)
def test_the_life_table_gives_any_output_a_weibull_scatter(statistic, of):
    truth = stats.weibull_min(3, scale=700)
    table = {"output": "n", "beta": 3, "statistic": statistic}
    life = run(lambda: {"other": 1, "n": of(truth)}, {}, life=table).summary["life"]
    assert life["B1"]["value"] == pytest.approx(truth.ppf(0.01))


def test_the_shape_counts_in_the_ranking_of_log_life():
    table = {"beta": uniform(2, 4), "statistic": "eta"}
    summary = run(lambda scale: scale, {"scale": LOGNORMAL}, life=table).summary
    from_shape = math.log(-math.log(0.99)) ** 2 * (1 / 8 - (math.log(2) / 2) ** 2)  # the variance of c / beta
    for method in ("sobol", "pce"):
        assert next(iter(summary["sensitivity"][method])) == "log_life"
        total = summary["sensitivity"][method]["log_life"]["life.beta"]["total"]["value"]
        assert total == pytest.approx(from_shape / (from_shape + 0.04), abs=0.005)


def test_exact_lives_leave_the_far_tail_undefined():
    result = run(lambda x: {"life": x}, {"x": LOGNORMAL}, methods=[])
    life = result.summary["life"]
    assert life["B1"]["value"] == pytest.approx(stats.lognorm(0.2, scale=1000).ppf(0.01), rel=0.003)
    assert life["B0.001"]["value"] is None
    assert warnings_with(result, "undefined at B0.001 and B0.01")


@pytest.mark.parametrize(("required", "passed"), [("100 cycles", None), ("800 cycles", False)])
def test_a_tail_that_the_draws_do_not_reach_never_passes(required, passed):
    requirement = {"life": required, "fraction_failed": "10 ppm"}
    plainly = {"methods": [], "rare_event_runs": 0}
    margin = run(lambda x: {"life": x}, {"x": LOGNORMAL}, requirement=requirement, **plainly).summary["margin"]
    assert margin["passed"] is passed
    assert margin["fraction_failed"]["high"] > 1e-5


def test_a_mismatch_through_zero_keeps_the_life_distribution_right():
    result = run("engelmaier", QFN_NOMINAL | {"cte_board": uniform("4 ppm/K", "12 ppm/K"), "joint_height": "63.5 um"})
    mismatch = -3 + 8 * (np.arange(40000) + 0.5) / 40000
    for name in ("B0.001", "B1", "B63.2"):
        expected = mixture_life(snpb_eta(mismatch, 0.0635, 4), 4, 1 / 40000, FRACTIONS[name])
        assert result.summary["life"][name]["value"] == pytest.approx(expected, rel=0.002)
    sobol = result.summary["sensitivity"]["sobol"]
    assert sobol["log_life"]["cte_board"]["total"]["value"] == pytest.approx(1, abs=0.03)
    assert sobol["eta"]["cte_board"]["total"]["value"] is None
    assert warnings_with(result, "extreme draws carry most of the variance")


def test_units_that_never_fail_count_as_survivors():
    board = {"distribution": "choice", "values": ["7 ppm/K", "15 ppm/K"], "weights": [3, 1]}
    result = run("engelmaier", QFN_NOMINAL | {"cte_board": board}, samples=1024)
    life = result.summary["life"]
    assert life["B10"]["value"] == pytest.approx(stats.weibull_min(4, scale=3635.4).ppf(0.4), rel=1e-3)
    assert life["B50"]["value"] is None
    assert warnings_with(result, "is infinite at B50")
    assert warnings_with(result, "some draws are infinite")


def test_a_tail_that_rests_on_a_few_draws_is_flagged():
    result = run(lambda x: {"eta": np.exp(x), "beta": 10}, {"x": normal(7, 0.5)}, methods=[])
    assert warnings_with(result, "A few extreme draws decide B0.001")


def test_a_margin_within_the_sampling_error_is_flagged():
    median = {"life": "1000 cycles", "fraction_failed": "50 %"}
    result = run(
        lambda x: {"median": x, "sigma": 0.1}, {"x": LOGNORMAL}, requirement=median, sampler="random", samples=256
    )
    assert holds(result.summary["margin"]["ratio"], 1)
    assert warnings_with(result, "interval includes 1")


@pytest.mark.parametrize(("fraction", "matters"), [("10 %", False), ("10 ppm", True)])
def test_more_samples_are_asked_for_only_if_the_thin_tail_decides_the_verdict(fraction, matters):
    requirement = {"life": "10 cycles", "fraction_failed": fraction}
    settings = {"requirement": requirement, "methods": [], "levers": False, "rare_event_runs": 0}
    result = run(lambda x: {"eta": np.exp(x), "beta": 10}, {"x": normal(7, 0.5)}, **settings)
    (group,) = [it for it in warning_groups(result.summary) if "decide B0.001" in it.text]
    assert (group.could_change_verdict, "more samples" in group.text) == (matters, matters)
