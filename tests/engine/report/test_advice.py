import math

import numpy as np
import pytest

import uq
from support.functions import normal, uniform
from support.studies import run
from uq.report import cells
from uq.report.advice import next_steps, round_move
from uq.report.labels import label_of, phrase_of
from uq.report.sections.board import weakest_on_the_board
from uq.report.verdict import tiles_of, verdict_of
from uq.report.warning_groups import warning_groups


def advice_of(summary):
    return {group.title: list(group.items) for group in next_steps(summary)}


def with_a_lever(written, nominal, moved_to, unit="um", model_unit="um"):
    gain = {"value": 1.2, "low": 1.19, "high": 1.21}
    return {
        "study": {"lead_output": "log_life"},
        "life": {},
        "sensitivity": {},
        "inputs": {"pad": {"written": written, "nominal": nominal, "unit": model_unit, "description": "Pad size"}},
        "levers": {"pad": {"halved": gain, "moved": gain, "moved_to": moved_to, "unit": unit}},
    }


@pytest.fixture(scope="module")
def three_kinds():
    inputs = {"height": "75 ± 10 um", "doubt": normal(0, 0.1) | {"epistemic": True}, "beta": uniform(3, 5)}
    return run(
        lambda height, doubt, beta: {"eta": height**2 * np.exp(doubt), "beta": beta},
        inputs,
        requirement={"life": "9000 cycles", "fraction_failed": "1 %"},
        samples=1024,
    ).summary


def test_tolerances_unknowns_and_natural_scatter_are_kept_apart(three_kinds):
    named = {
        title: {name for name in ("height", "doubt", "beta") if name in " ".join(steps)}
        for title, steps in advice_of(three_kinds).items()
    }
    assert list(named.values()) == [{"height"}, {"doubt"}, {"beta"}]


def test_a_round_move_gains_what_the_advice_says(three_kinds):
    nominal, chosen, ratio = round_move(three_kinds, "height")
    assert (nominal, chosen) == (75, 80)
    assert ratio == pytest.approx((80 / 75) ** 2, rel=0.005)  # the same tolerance is a little smaller a share


def test_small_steps_are_not_offered_as_the_cure_for_a_large_miss(three_kinds):
    needed = 9000 / three_kinds["life"]["B1"]["value"]
    last = advice_of(three_kinds)["Change in the design"][-1]
    assert last.startswith(f"These small steps are not enough: the life must be {needed:.1f} times as long")


@pytest.mark.parametrize(
    ("nominal", "tried", "chosen"),
    [(16, 15.3333, 15.5), (280, 288.33, 285), (0, -0.0333, -0.03), (-40, -36.7, -37), (0.01745, 0.018117, 0.018)],
)
def test_the_new_value_is_round_and_within_the_move_that_was_tried(nominal, tried, chosen):
    assert round_move(with_a_lever("", nominal, tried), "pad")[1] == chosen


def test_advice_is_in_the_users_unit():
    steps = advice_of(with_a_lever("280 ± 25 um", 0.28, 288.33, model_unit="mm"))["Change in the design"]
    assert steps == [
        "Tighten the pad size from ± 25 um to ± 12 um: about +20 % in B1 life.",
        "Raise the pad size from 280 to 285 um: about +12 % in B1 life.",
    ]


@pytest.mark.parametrize(
    ("written", "words"),
    [
        ("1.6 mm ± 10 %", "from ± 10 % to ± 5 %"),
        ("0.01745 ± 0.002 mm^3", "from ± 0.002 mm^3 to ± 0.001 mm^3"),
        ("125 +15/-0 degC", "from +15/-0 degC to +7.5/-0 degC"),
        ("5 +/- 0.75", "from +/- 0.75 to +/- 0.35"),
        ("uniform: low 5, high 7", "Halve the scatter of the pad size"),
    ],
)
def test_a_tolerance_is_halved_as_it_was_written(written, words):
    assert words in " ".join(advice_of(with_a_lever(written, 1, 1.1))["Change in the design"])


def test_labels_are_words_and_tell_inputs_apart():
    height = {"description": "Height of the joint"}
    inputs = {"U1.life.model_error": {}, "hot.U1.h": height, "U1.anchor.h": height, "a_1": height, "a_2": height}
    summary = {"inputs": inputs | {"my_own": {"description": ""}}, "parts": {"U1": {}}, "mission": {"hot": {}}}
    assert [label_of(summary, name) for name in summary["inputs"]] == [
        "U1: model error",
        "hot, U1: height of the joint",
        "U1, test: height of the joint",
        "Height of the joint (a_1)",
        "Height of the joint (a_2)",
        "my_own",
    ]
    assert phrase_of(summary, "U1.life.model_error") == "the model error (U1)"


def test_a_share_is_never_shown_above_a_whole():
    cell = cells.index_cell({"value": 1.04, "low": 0.9, "high": 1.18})
    assert (cell.text, cell.detail, cell.high) == ("100.0 %", "90 to 100", 1)
    assert (cells.share_cell(1.002).text, cells.share_cell(0.99999).text) == ("100 %", "> 99.9 %")


def test_a_prediction_leads_with_its_verdict_and_no_more_digits_than_its_band_supports(three_kinds):
    prediction = {"life": {"B1": {"value": 12345.6, "low": 4321.0, "high": 35791.0}}, "chance": 0.68, "basis": ""}
    summary = three_kinds | {"prediction": prediction}
    summary["margin"] = summary["margin"] | {"passed": True, "verdict": "not shown"}
    verdict = verdict_of(summary)
    assert verdict.outcome == "undecided"
    assert "by 12000 cycles (90 % band: 4300 to 36000)" in verdict.headline
    assert [tile.cell.text for tile in tiles_of(summary)] == ["12000", "9000", "68 %"]


def test_one_warning_stands_for_many_parts_and_keeps_different_kinds_apart():
    texts = [f"R{n}: t_max is outside its range in {math.pi * n:.1f} % of the draws." for n in range(1, 19)]
    texts.append("R1: dwell is outside its range in 4 % of the draws.")
    notices = [{"code": "outside_range", "text": text, "place": text.partition(":")[0]} for text in texts]
    many, one = warning_groups({"warnings": texts, "notices": notices})
    assert many.text.startswith("R1, R2, R3, R4, R5 and 13 more: t_max is outside its range in 3.1 %")
    assert (len(many.members), one.text) == (18, texts[-1])


def test_advice_on_a_limit_is_in_round_numbers_too():
    requirement = {"output": "y", "above": 0.3, "fraction_failed": "1 %"}
    summary = run(lambda a: 1 - a, {"a": "0.4 ± 0.1"}, requirement=requirement, samples=2048).summary
    assert "Lower a from 0.4 to 0.37: about 0.03 more room." in advice_of(summary)["If you want more margin"]


def test_a_gain_of_one_per_cent_is_no_advice():
    summary = with_a_lever("280 ± 25 um", 280, 288.33)
    summary["levers"]["pad"] |= {key: {"value": 1.009, "low": 1.008, "high": 1.01} for key in ("halved", "moved")}
    assert advice_of(summary) == {}


def test_a_whatif_that_passes_is_the_first_change():
    whatifs = [{"name": name, "inputs": {"eta": it}} for name, it in (("better", 1200), ("best", 3000))]
    requirement = {"life": "1000 cycles", "fraction_failed": "1 %"}  # which needs an eta of 2510
    study = uq.Study(lambda eta: {"eta": eta, "beta": 5}, {"eta": 1000}, requirement=requirement, whatif=whatifs)
    first = advice_of(uq.run(study, workers=1).summary)["Change in the design"][0]
    assert first == "The what-if 'best' meets the requirement."


def board_of(**parts):
    """Each part is its footprint, its chance of failing, and its share of the first failures."""
    placed = {name: {"footprint": footprint} for name, (footprint, _, _) in parts.items()}
    found = {
        name: {"life": {"value": 1 / chance}, "chance_of_failing": chance, "first_failures": {"value": first}}
        for name, (_, chance, first) in parts.items()
    }
    return {"board": {"age": 10, "parts": placed}, "life": {"unit": "years"}, "parts": found}


def test_a_board_names_like_parts_together_and_the_part_that_fails_earliest():
    words = weakest_on_the_board(board_of(R1=("2512", 0.6, 0.01), R2=("2512", 0.6, 0.01), U1=("BGA", 0.4, 0.98)))
    assert words.startswith("The weakest parts are R1 and R2, each with a chance of 60 %")
    assert words.endswith("But 98 % of the earliest failures are those of U1.")


def test_the_unknowns_of_a_boards_part_are_no_tolerance_to_tighten():
    total = {"total": {"value": 0.7, "low": 0.6, "high": 0.8}}
    ranked = {"study": {"lead_output": "y"}, "inputs": {}, "sensitivity": {"sobol": {"y": {"R1 and 2 like it": total}}}}
    assert advice_of(ranked) == {}


@pytest.mark.parametrize(
    ("outside", "failed", "matters"), [("400 ppm", 0.002, False), ("400 ppm", 0.0098, True), ("0.5 %", 0.002, True)]
)
def test_a_range_that_few_draws_leave_matters_only_if_their_failing_would(outside, failed, matters):
    text = f"x is outside the range in which f is valid (up to 1) in {outside} of the draws."
    summary = {"warnings": [text], "notices": [{"code": "outside_range", "text": text, "place": "x"}]}
    summary |= {
        "requirement": {"fraction_failed": 0.01},
        "margin": {"passed": True, "fraction_failed": {"high": failed}},
    }
    assert [it.could_change_verdict for it in warning_groups(summary)] == [matters]


def test_a_phrase_has_one_article_and_leaves_out_the_explanation():
    summary = {"inputs": {"ductility": {"description": "The copper's ductility: 0.3 for plated copper"}}}
    assert phrase_of(summary, "ductility") == "the copper's ductility"


def test_whatifs_with_the_same_warning_share_it():
    notices = [{"code": "caution", "text": f"What-if '{it}': It is brittle.", "place": it} for it in "ab"]
    summary = {
        "warnings": [it["text"] for it in notices],
        "notices": notices,
        "whatifs": {it: {"inputs": {}} for it in "ab"},
    }
    (group,) = warning_groups(summary)
    assert (group.text, group.is_of_a_whatif) == ("What-if 'a' and What-if 'b': It is brittle.", True)


def test_beside_a_prediction_a_gain_says_which_life_it_is_of():
    summary = with_a_lever("280 ± 25 um", 280, 288.33) | {"prediction": {}}
    summary["inputs"]["doubt"] = {"epistemic": True}
    assert all(it.endswith("averaged over the unknowns.") for it in advice_of(summary)["Change in the design"])


def test_a_verdict_says_if_it_takes_the_model_as_exact(three_kinds):
    assert "taken as exact" in verdict_of(three_kinds).remarks[-1]
