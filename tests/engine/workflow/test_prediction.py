"""A model's error in the prediction and the verdict, against closed forms."""

import math
import re

import numpy as np
import pytest
from scipy import stats

import uq
from uq.report.allocation_terminal import allocation_summary
from uq.report.sweep_sentences import figure_of

Z95, Z975 = stats.norm.ppf(0.95), stats.norm.ppf(0.975)
B1 = (-math.log(0.99)) ** (1 / 5)  # over eta, at the shape 5
SIGMA = math.log(3) / Z975
QUICK = {"samples": 1024, "methods": [], "levers": False}


def model_with(error=None, typical=None):
    @uq.model(
        inputs={"scale": "cycles", "load": "", "size": "mm"},
        outputs={"eta": "cycles", "beta": ""},
        error=error,
        typical=typical,
    )
    def joint(scale=1000.0, load=1.0, size=1.0):
        return {"eta": scale * size / load**2, "beta": 5.0}

    return joint


DECLARED = model_with(uq.ModelError(3, "It rests on made-up tests.", ratio=0.25, usual_test={"load": 4}))


def summary_of(model=DECLARED, inputs=None, required=200, confidence=None, unit="cycles", **tables):
    requirement = {"life": f"{required} {unit}", "fraction_failed": "1 %"}
    requirement |= {"confidence": confidence} if confidence else {}
    study = uq.Study(model, inputs or {}, requirement=requirement, **{"analysis": QUICK} | tables)
    return uq.run(study, workers=1).summary


def assert_lognormal(summary, median, sigma, required=200):
    band = summary["prediction"]["life"]["B1"]
    truth = median * np.exp(sigma * Z95 * np.array([0, -1, 1]))
    assert [band["value"], band["low"], band["high"]] == pytest.approx(truth, rel=0.03)
    chance = stats.norm.cdf(math.log(median / required) / sigma)
    assert summary["prediction"]["chance"] == pytest.approx(chance, abs=0.02)


@pytest.mark.parametrize(
    ("required", "verdict"), [(150, "met"), (250, "not shown"), (700, "not shown"), (900, "not met")]
)
@pytest.mark.parametrize("way", ["declared", "stated"])
def test_the_chance_and_the_verdict_follow_a_lognormal_error(way, required, verdict):
    tables = {"model": model_with(), "life": {"model_error": 3}} if way == "stated" else {}
    summary = summary_of(required=required, **tables)
    assert_lognormal(summary, 1000 * B1, SIGMA, required)
    assert summary["margin"]["verdict"] == verdict
    assert ("to_settle" in summary["prediction"]) == (verdict == "not shown")
    assert ("made-up tests" if way == "declared" else "The study states") in summary["prediction"]["basis"]


def test_a_declared_error_leaves_the_life_and_the_margin_as_they_were():
    inputs = {"scale": "1000 ± 200 cycles"}
    with_error, without = summary_of(inputs=inputs, required=350), summary_of(model_with(), inputs, required=350)
    assert with_error["life"] == without["life"]
    assert with_error["margin"] == without["margin"] | {"verdict": "not shown"}
    assert (without["margin"]["verdict"], "prediction" in without) == ("met", False)


@pytest.mark.parametrize("spread", [0, 0.4])
def test_unknowns_widen_the_band_and_the_life_at_confidence_holds_the_error(spread):
    unknown = {"distribution": "lognormal", "median": "1000 cycles", "sigma": spread, "epistemic": True}
    summary = summary_of(inputs={"scale": unknown} if spread else {}, confidence="80 %")
    sigma = math.hypot(SIGMA, spread)
    assert_lognormal(summary, 1000 * B1, sigma)
    sure = 1000 * B1 * math.exp(-sigma * stats.norm.ppf(0.8))
    assert summary["margin"]["life_at_confidence"]["value"] == pytest.approx(sure, rel=0.01)
    assert summary["margin"]["verdict"] == "met"


def test_a_stated_error_replaces_the_declared_one_and_may_be_1():
    assert_lognormal(summary_of(life={"model_error": 1.5}), 1000 * B1, math.log(1.5) / Z975)
    exact = summary_of(required=390, life={"model_error": 1})
    assert (exact["prediction"]["chance"], exact["margin"]["verdict"]) == (1, "met")


ANCHOR = {"eta": "900 cycles", "beta": 5, "parts": 20, "inputs": {"load": 2}}


def test_with_use_equal_to_the_test_the_band_is_the_tests_own():
    ours = summary_of(inputs={"load": 2}, required=300, anchor=ANCHOR)["prediction"]
    own = summary_of(model_with(), {"load": 2}, required=300, confidence="95 %", anchor=ANCHOR)
    assert ours["life"]["B1"]["low"] == pytest.approx(own["margin"]["life_at_confidence"]["value"], rel=0.02)


def test_with_an_anchor_the_error_of_ratios_grows_with_the_ratio():
    summary = summary_of(inputs={"load": 0.5}, required=3000, anchor=ANCHOR | {"parts": 100_000})
    assert_lognormal(summary, 900 * 16 * B1, 0.25 * math.log(16), 3000)
    assert "tied to a test" in summary["prediction"]["basis"]


def test_each_segments_error_applies_before_the_damage_adds_up():
    model = model_with(lambda inputs, outputs: uq.ModelError(np.where(inputs["load"] < 1, 30, 1.5), "Made up."))
    mission = [{"name": f"at{at}", "per_year": "10 cycles", "inputs": {"load": it}} for at, it in enumerate((1, 0.3))]
    band = summary_of(model, required=10, unit="years", mission=mission)["prediction"]["life"]["B1"]
    damage = 10 / 1000 * 1.5 ** (Z95 / Z975) + 10 * 0.09 / 1000 * 30 ** (Z95 / Z975)
    assert band["low"] == pytest.approx(B1 / damage, rel=0.03)


@pytest.mark.parametrize(("family", "correlation"), [("one", 0.7), ("other", 0.3)])
def test_parts_errors_are_correlated_as_stated(family, correlation):
    first, second = (model_with(uq.ModelError(3, "Made up.", family=it)) for it in ("one", family))
    parts = [{"name": "A", "model": first}, {"name": "B", "model": second, "inputs": {"scale": "1100 cycles"}}]
    summary = summary_of(None, part=parts)
    scores = np.random.default_rng(0).multivariate_normal([0, 0], [[1, correlation], [correlation, 1]], 200_000)
    lives = B1 * np.sum((np.array([1000, 1100]) * np.exp(SIGMA * scores)) ** -5.0, axis=1) ** (-1 / 5)
    band = summary["prediction"]["life"]["B1"]
    assert [band["low"], band["value"], band["high"]] == pytest.approx(np.quantile(lives, [0.05, 0.5, 0.95]), rel=0.03)
    assert summary["prediction"]["chance"] == pytest.approx(np.mean(lives >= 200), abs=0.02)
    assert summary["parts"]["A"]["prediction"]["low"] == pytest.approx(1000 * B1 * math.exp(-Z95 * SIGMA), rel=0.05)


def test_like_parts_have_the_error_of_copies():
    listed = summary_of(None, part=[{"name": it, "model": DECLARED} for it in "ABC"])
    assert_lognormal(listed, 1000 * B1 / 3 ** (1 / 5), SIGMA)
    assert_lognormal(
        summary_of(None, part=[{"name": "A", "model": DECLARED, "count": 3}]), 1000 * B1 / 3 ** (1 / 5), SIGMA
    )


def test_the_basis_names_a_part_without_an_error():
    summary = summary_of(None, part=[{"name": "A", "model": DECLARED}, {"name": "B", "model": model_with()}])
    assert "No error is declared or stated for B" in summary["prediction"]["basis"]


def test_whatifs_sweeps_and_allocations_have_verdicts():
    summary = summary_of(required=300, whatif=[{"name": "larger", "inputs": {"size": "2 mm"}}])
    assert_lognormal(summary["whatifs"]["larger"], 2000 * B1, SIGMA, 300)
    cases = summary_of(required=300, sweep={"size": ["0.2 mm", "1 mm", "2 mm"]})["cases"]
    assert [it["margin"]["verdict"] for it in cases] == ["not met", "not shown", "met"]
    assured = [size * 1000 * B1 * math.exp(-1.2816 * SIGMA) for size in (0.2, 1, 2)]
    margins = [figure_of({"requirement": {"life": 300}}, it) for it in cases]  # as the map shows them
    assert margins == pytest.approx(np.array(assured) / 300, rel=1e-3)
    requirement = {"life": "300 cycles", "fraction_failed": "1 %"}
    for confidence, verdict, size in (({}, "not shown", 1), ({"confidence": "90 %"}, "met", math.exp(1.2816 * SIGMA))):
        study = uq.Study(DECLARED, {"size": "1 mm"}, analysis=QUICK, requirement=requirement | confidence)
        found = uq.allocate(study, workers=1, solve="size")
        assert found["solved"]["value"] == pytest.approx(size * 300 / (1000 * B1), rel=0.01)
        assert found["margin"]["verdict"] == verdict
        heading = allocation_summary(found).renderables[1].plain
        assert ("only if the model is taken as exact" in heading) == (verdict != "met")


@pytest.mark.parametrize(("share", "is_met"), [(1.0, True), (0.5, False)])
def test_the_test_that_is_said_to_settle_it_does(share, is_met):
    mission = [{"name": "use", "per_year": "30 cycles"}]
    steps = summary_of(required=10, unit="years", mission=mission)["prediction"]["to_settle"]
    cycles = float(re.search(r"32 parts with load = 4.*about ([\d.]+) cycles", " ".join(steps))[1])
    anchor = {"duration": f"{share * cycles} cycles", "parts": 32, "failures": 0, "beta": 5, "inputs": {"load": 4}}
    tested = summary_of(required=10, unit="years", mission=mission, anchor=anchor)
    assert (tested["margin"]["verdict"] == "met") == is_met


def typical_size(inputs):
    return {} if "size" in inputs else {"size": uq.Typical(1.0, 0.3)}


def test_a_typical_value_is_an_unknown_until_the_study_gives_it():
    model = model_with(uq.ModelError(3, "Made up."), typical_size)
    summary = summary_of(model, required=300, whatif=[{"name": "known", "inputs": {"size": "1 mm"}}])
    assert (summary["inputs"]["size"]["role"], summary["inputs"]["size"]["nominal"]) == ("unknown", 1)
    assert_lognormal(summary, 1000 * B1, math.hypot(SIGMA, 0.3), 300)
    assert_lognormal(summary["whatifs"]["known"], 1000 * B1, SIGMA, 300)
    assert summary["prediction"]["to_settle"][0].startswith("Look up or measure size")


def test_a_test_shares_the_typical_values_of_the_design():
    ours = summary_of(model_with(typical=typical_size), {"load": 2}, anchor=ANCHOR)
    known = summary_of(model_with(), {"load": 2}, anchor=ANCHOR)
    assert ours["life"]["B10"]["value"] == pytest.approx(known["life"]["B10"]["value"], rel=0.01)


@pytest.mark.parametrize("confidence", [None, "90 %"])
def test_a_close_call_is_flagged_where_the_verdict_turns_and_not_where_the_bare_margin_is_1(confidence):
    noisy = {"analysis": QUICK | {"sampler": "random", "samples": 256}, "inputs": {"scale": "1000 ± 300 cycles"}}
    life = summary_of(**noisy)["life"]["B1"]["value"]
    for required, is_close in ((life, False), (life * math.exp(-1.2816 * SIGMA), True)):
        warnings = summary_of(required=required, confidence=confidence, **noisy)["warnings"]
        assert any("more samples" in it for it in warnings) == is_close


@pytest.mark.parametrize(("chance", "is_close"), [(0.8, False), (0.9, True), (0.96, False)])
def test_with_unknowns_a_chance_near_the_needed_one_is_a_close_call(chance, is_close):
    model = model_with(uq.ModelError(3, "Made up."), lambda inputs: {"size": uq.Typical(1.0, 0.3)})
    required = 1000 * B1 * math.exp(-stats.norm.ppf(chance) * math.hypot(0.3, SIGMA))
    assert any("close call" in it for it in summary_of(model, required=required)["warnings"]) == is_close


def test_the_advice_gives_the_shares_of_the_unknowns_and_of_the_models_error():
    def typical(inputs):
        return {"size": uq.Typical(1.0, 0.3)}

    step = summary_of(model_with(uq.ModelError(3, "Made up."), typical), required=300)["prediction"]["to_settle"][0]
    shares = [float(it) / 100 for it in re.findall(r"([\d.]+) %", step)]
    assert shares == pytest.approx(np.array([0.3**2, SIGMA**2]) / (0.3**2 + SIGMA**2), abs=0.02)


@pytest.mark.slow
def test_the_plot_of_the_whatifs_shows_their_bands():
    study = uq.Study(DECLARED, {}, analysis=QUICK, whatif=[{"name": "larger", "inputs": {"size": "2 mm"}}])
    lines = uq.figures(uq.run(study, workers=1))["whatifs"].axes[0].lines
    bars = np.array([line.get_xdata() for line in lines if line.get_marker() == "|"])
    assert bars == pytest.approx(np.outer([1000 * B1, 2000 * B1], np.exp([-Z95 * SIGMA, Z95 * SIGMA])), rel=1e-3)
