import json
import math
from pathlib import Path

import pytest
from scipy.stats import norm

import uq
from support import boards
from support import footprints as lands
from support.boards import Design, Placed

pytestmark = pytest.mark.slow

TRIPLETS = Design(
    [Placed(f"U{at}", "QFN-32_5x5mm_P0.5mm", lands.qfn(32, 5), 10 * at, 10) for at in (1, 2, 3)]
    + [Placed("C1", "C_0805", lands.chip("0805"), 50, 30), Placed("J1", "Header", lands.header(4), 10, 30)]
)
TEST = {"t_min": "-40 degC", "t_max": "125 degC", "ramp": "15 min", "dwell": "15 min"}


@uq.model(outputs={"median": "cycles", "sigma": ""}, error=uq.ModelError(3, "It is made up."))
def lognormal_life():
    return {"median": 1000.0, "sigma": 0.2}


def nominal(summary, name):
    return summary["nominal"]["outputs"][f"{summary['parts'][name].get('design', name)}.log_life"]


def problems(study_of, *design, **tables):
    with pytest.raises(uq.InputError) as caught:
        study_of(*design, **tables)
    return str(caught.value)


def test_every_part_is_assessed_or_listed(summary_of):
    summary = summary_of()
    assert list(summary["parts"]) == ["C1", "Q1", "R1", "U1", "U2", "U3", "vias_200um", "vias_300um"]
    assert summary["board"]["counts"] == {"assessed": 6, "not_assessed": 1, "not_fitted": 1, "left_out": 0}
    assert [summary["board"]["parts"][name]["status"] for name in ("J1", "R2")] == ["not assessed", "not fitted"]
    assert sum(part["first_failures"]["value"] for part in summary["parts"].values()) == pytest.approx(1)
    assert summary["parts"]["vias_300um"]["count"] == 2
    inputs = summary["inputs"]
    assert (inputs["U1.pad_length"]["nominal"], inputs["U2.board_pad_diameter"]["nominal"]) == (0.85, 0.4)
    assert inputs["U2.ball_map"]["nominal"] == "/".join(["o" * 8] * 6)
    assert [note["file"] for note in summary["data"]] == ["board.kicad_pcb"]


def test_each_design_format_gives_the_same_lives(summary_of):
    lives = []
    for name, content in list(boards.design_files(boards.small_design()).values())[2:]:
        Path(name).write_bytes(content)
        lives.append(summary_of(board={"file": name})["nominal"]["outputs"])
    assert all(it == pytest.approx(lives[0], abs=0.01) for it in lives[1:])


def test_placement_files_state_what_they_lack(summary_of, write):
    write("all.pos", boards.kicad_pos(boards.small_design()))
    assumed = summary_of(board={"file": ["all.pos"]})
    assert assumed["inputs"]["board_thickness"]["role"] == "unknown"
    assert any("give no thickness" in warning for warning in assumed["warnings"])
    given = summary_of(board={"file": ["all.pos"]}, inputs={"board_thickness": "1 mm"})
    assert not any("no thickness" in text for text in [*given["warnings"], *given["board"]["assumptions"]])


def test_the_modulus_and_the_cte_follow_the_rule_of_mixtures(summary_of):
    design = Design(TRIPLETS.parts, dielectrics=(0.1,) * 7)  # 8 foils of 35 um in 0.98 mm
    inputs = summary_of(design, board={"laminate": {"modulus": "20 GPa", "cte": "12 ppm/K"}})["inputs"]
    copper = 0.6 * 0.28 / 0.98
    modulus = copper * 117e3 + (1 - copper) * 20e3
    assert inputs["board_thickness"]["nominal"] == pytest.approx(0.98)
    assert inputs["board_modulus"]["nominal"] == pytest.approx(modulus, rel=1e-3)
    assert inputs["cte_board"]["nominal"] == pytest.approx(12 + 5 * copper * 117e3 / modulus, rel=1e-3)


def test_a_laminate_that_is_no_preset_earns_a_warning_until_it_is_given(summary_of):
    design = Design(TRIPLETS.parts, laminate="RO4350B")
    assert any("names 'RO4350B'" in it for it in summary_of(design)["warnings"])
    given = summary_of(design, inputs={"board": "FR4-imec"})
    assert given["inputs"]["cte_board"]["nominal"] == 18
    assert not any("RO4350B" in it for it in given["warnings"])


def test_only_a_part_with_a_body_beneath_it_is_on_a_stiffer_board(summary_of):
    beneath = [Placed("U9", "QFN-32_5x5mm", lands.qfn(32, 5), 10, 10, bottom=True)]
    beneath.append(Placed("C9", "C_0402", lands.chip("0402"), 20, 10, bottom=True))
    summary = summary_of(Design(TRIPLETS.parts + beneath))
    assert summary["inputs"]["U1.back_side_stiffening"]["nominal"] == 1
    assert nominal(summary, "U1") < nominal(summary, "U2") == nominal(summary, "U3")


def test_a_blind_via_is_shorter_and_stays_so_on_a_thicker_board(summary_of, write):
    text = boards.kicad(Design(TRIPLETS.parts, vias=[(1, 1, 0.2)])).replace('"F.Cu" "B.Cu")', '"F.Cu" "In1.Cu")')
    write("blind.kicad_pcb", text)
    inputs = summary_of(board={"file": "blind.kicad_pcb"})["inputs"]
    assert inputs["vias_200um_L1-L2.length_share"]["nominal"] == pytest.approx(0.235 / 1.6, abs=1e-3)


def test_a_whatif_on_one_of_several_like_parts_leaves_the_others_and_the_baseline_alone(summary_of):
    changes = {"restated": {"U2.pins": 32}, "leads": {"U2.package": "LQFP-32"}, "thick": {"board_thickness": "2.4 mm"}}
    changes |= {"leaded": {"alloy": "SnPb"}, "larger": {"C1.package": "1210"}}
    plain = summary_of(TRIPLETS, analysis={"samples": 1024})
    whatifs = [{"name": name, "inputs": it} for name, it in changes.items()]
    summary = summary_of(TRIPLETS, analysis={"samples": 1024}, whatif=whatifs)
    assert summary["life"]["B50"]["value"] == pytest.approx(plain["life"]["B50"]["value"], rel=0.02)
    ratios = {name: it["life_ratio"]["value"] for name, it in summary["whatifs"].items()}
    assert ratios["restated"] == pytest.approx(1)
    assert ratios["thick"] < 1 < ratios["leads"]
    assert ratios["leaded"] != pytest.approx(1, abs=0.02)

    def medians(outputs):
        return {name: outputs[f"{name}.log_life"]["p50"] for name in ("U1", "U2", "C1")}

    by_table = summary_of(TRIPLETS, analysis={"samples": 1024}, table="reference,package\nU2,LQFP-32\nC1,1210")
    edited, before = medians(by_table["outputs"]), medians(summary["outputs"])
    assert medians(summary["whatifs"]["leads"]["outputs"]) == pytest.approx(before | {"U2": edited["U2"]}, abs=0.04)
    assert medians(summary["whatifs"]["larger"]["outputs"]) == pytest.approx(before | {"C1": edited["C1"]}, abs=0.04)
    assert by_table["board"]["parts"]["C1"]["family"] == "chip_capacitor"


def test_an_anchor_holds_for_its_part_alone_and_its_test_had_no_power(summary_of):
    anchor = {"eta": "1000 cycles", "beta": 8, "parts": 2000, "inputs": TEST}
    tables = {"mission": None, "inputs": TEST, "part": [{"name": "U2", "anchor": anchor}]}
    tables["requirement"] = {"life": "100 cycles", "fraction_failed": "63.2 %"}
    parts = summary_of(TRIPLETS, **tables)["parts"]
    assert parts["U2"]["life"]["value"] == pytest.approx(1000, rel=0.02)
    assert parts["U1"]["life"] == parts["U3"]["life"] != parts["U2"]["life"]
    heated = summary_of(TRIPLETS, table="reference,temperature_rise\nU2,20", **tables)["parts"]
    assert heated["U2"]["life"]["value"] < 850


def test_one_test_may_hold_for_several_parts(summary_of):
    part = [{"name": "U2", "also": ["U3"], "anchor": {"eta": "1000 cycles", "beta": 8, "parts": 2000, "inputs": TEST}}]
    requirement = {"life": "100 cycles", "fraction_failed": "63.2 %"}
    summary = summary_of(TRIPLETS, mission=None, inputs=TEST, part=part, requirement=requirement)
    assert [summary["parts"][name]["design"] for name in ("U1", "U2", "U3")] == ["U1", "U2", "U2"]
    assert summary["parts"]["U3"]["life"]["value"] == pytest.approx(1000, rel=0.02)
    assert len(summary["tests"]) == 1


def test_parts_that_share_a_test_share_its_doubt_though_the_study_names_one(study_of):
    part = [{"name": "U2", "also": ["U3"], "anchor": {"eta": "1000 cycles", "beta": 8, "parts": 5, "inputs": TEST}}]
    study = study_of(TRIPLETS, part=part, whatif=[{"name": "hot", "inputs": {"U3.temperature_rise": "9 K"}}])
    dataset = uq.run(study, workers=1).dataset
    assert dataset["U2.log_life"].values == pytest.approx(dataset["U3.log_life"].values, rel=0.01)


def test_a_parts_chance_of_failing_holds_its_models_error(summary_of):
    own = {"name": "J1", "model": lognormal_life, "inputs": {}}
    tables = {"mission": None, "inputs": TEST, "requirement": {"life": "500 cycles", "fraction_failed": "1 %"}}
    chance = summary_of(TRIPLETS, part=[own], **tables)["parts"]["J1"]["chance_of_failing"]
    assert chance == pytest.approx(norm.cdf(math.log(0.5) / math.hypot(0.2, math.log(3) / 1.96)), rel=0.01)


def test_a_segment_may_heat_one_part(summary_of):
    inputs = {"t_min": "20 degC", "t_max": "60 degC", "dwell": "1 h", "U3": {"t_max": "90 degC"}}
    summary = summary_of(TRIPLETS, mission=[{"name": "on", "per_year": "365 cycles", "inputs": inputs}])
    assert nominal(summary, "U3") < nominal(summary, "U1") - 1
    assert summary["parts"]["U3"]["chance_of_failing"] > 10 * summary["parts"]["U2"]["chance_of_failing"]


def test_a_part_that_no_model_covers_may_be_given_one(summary_of):
    own = {
        "name": "J1",
        "model": "engelmaier",
        "inputs": {"dnp": "4 mm", "joint_height": "0.1 mm", "cte_package": "9 ppm/K"},
    }
    assert summary_of(TRIPLETS, part=[own])["board"]["counts"]["not_assessed"] == 0


def test_a_sweeps_cases_are_the_studies_written_by_hand(summary_of):
    packages, options = ["QFN-64_9x9mm_P0.5mm", "BGA-100_9x9mm_P0.8mm"], {"samples": 2048}
    swept = summary_of(TRIPLETS, analysis=options, sweep={"U2.package": packages, "board_thickness": ["1 mm", "2 mm"]})
    for case in swept["cases"]:
        package, thickness = case["point"].values()
        part, inputs = [{"name": "U2", "inputs": {"package": package}}], {"board_thickness": f"{thickness} mm"}
        by_hand = summary_of(TRIPLETS, analysis=options, part=part, inputs=inputs)
        assert case["life"]["B50"]["value"] == pytest.approx(by_hand["life"]["B50"]["value"], rel=0.035)


def test_a_sweeps_report_says_what_is_not_assessed(study_of):
    uq.run(study_of(TRIPLETS, sweep={"U1.die_size": ["2 mm", "3 mm"]}), "out", workers=1)
    assert "One part is not assessed" in Path("out/report.html").read_text()


def test_the_indices_are_by_shared_input_and_by_part(summary_of):
    summary = summary_of(TRIPLETS, analysis={"methods": ["sobol"], "samples": 1024})
    indices = summary["sensitivity"]["sobol"]["log_life"]
    assert {"board_thickness", "cte_board", "U1 and 2 like it"} <= indices.keys()
    assert not any("." in name for name in [*indices, *summary["levers"]])
    assert summary["sensitivity"]["sobol"]["C1.log_life"]["U1 and 2 like it"]["total"]["value"] == 0


def test_the_main_unknown_is_the_one_that_moves_the_part_most(summary_of):
    wide = {"distribution": "uniform", "low": "1 mm", "high": "4.5 mm", "epistemic": True}
    part = [{"name": "U2", "inputs": {"die_size": wide, "mould_cte": "14 ppm/K"}}]
    assert summary_of(TRIPLETS, part=part)["parts"]["U2"]["main_unknown"] == "U2.die_size"


def test_a_warning_is_given_once_for_all_its_parts(summary_of):
    sizes = ["0402", "0603", "0603", "0805", "0805", "0805", "2512"]
    parts = [Placed(f"R{at}", "R", lands.chip(size), 8 * at, 10) for at, size in enumerate(sizes, start=1)]
    warnings = summary_of(Design(parts), whatif=[{"name": "thin", "inputs": {"board_thickness": "1 mm"}}])["warnings"]
    assert [it.partition(": ")[0] for it in warnings if "no measured life" in it] == ["R1, R2, R3 and others"]


def test_families_without_a_measured_life_share_one_warning(summary_of):
    parts = [Placed("R1", "R_0805", lands.chip("0805"), 10, 10), Placed("C1", "C_0805", lands.chip("0805"), 20, 10)]
    (warning,) = [it for it in summary_of(Design(parts))["warnings"] if "no measured life" in it]
    assert warning.startswith("C1 and R1: ") and "chip capacitors or chip resistors" in warning


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"board": {"file": "nowhere.xml"}}, "board.file: nowhere.xml: cannot read"),
        ({"board": {"fille": "x"}}, "Did you mean 'file'"),
        ({"board": {"laminate": "JEDEC-G"}}, "board.laminate: JEDEC-G is no laminate"),
        ({"analysis": {"methods": ["sobol", "pce"]}}, "pce cannot go with [board]"),
        ({"mission": None}, "part.C1 and other parts: t_min is missing"),
        ({"part": [{"name": "U1", "inputs": 3}]}, "part.U1.inputs: expected a table"),
        ({"model": "engelmaier"}, "model: with [board], give this to one part"),
        ({"part": [{"name": "U7", "inputs": {"pins": 8}}]}, "the board has no part U7"),
        ({"part": [{"name": "U1", "count": 2}]}, "a part of the board is one part"),
        ({"whatif": [{"name": "w", "inputs": {"J1.pins": 4}}]}, "names J1, which is not assessed"),
        ({"table": "reference,family\nU1,qfp"}, "parts.csv: row 2, column 'family'"),
        ({"table": "reference,die_size\nU1,large"}, "parts.csv: row 2, column 'die_size'"),
        ({"table": "reference,die_size\nU1,9"}, "die_size (9 mm) does not fit"),
        ({"table": "reference,die_size\nJ1,2"}, "row 2 (J1): no model covers this part"),
        ({"table": "reference,left_out\nU1,perhaps"}, "write yes or no"),
        ({"table": "reference,left_out\nU1,yes\nu1,no"}, "U1 is corrected in row 2 too"),
    ],
)
def test_a_wrong_board_is_refused_with_its_cause(study_of, tables, words):
    assert words in problems(study_of, TRIPLETS, **tables)


def test_allocation_finds_the_thickest_board_and_writes_a_study_that_finds_its_files(cli, write):
    write("board.kicad_pcb", boards.kicad(TRIPLETS))
    cli("board", "board.kicad_pcb", "--study", "s.toml")
    write("s.toml", Path("s.toml").read_text() + "\n[analysis]\nsamples = 256\nmethods = []\nepistemic_samples = 64\n")
    life = json.loads(cli("run", "s.toml", "--json", "--no-report", "--workers", 1).out)["life"]["B1"]["value"]
    write("s.toml", Path("s.toml").read_text().replace('"10 years"', f'"{1.1 * life} years"'))
    done = cli("allocate", "s.toml", "--solve", "board_thickness", "--out", "new/s.toml", "--json", "--workers", 1)
    solved = json.loads(done.out)["solved"]
    assert solved["bound"] == "highest" and 0.5 < solved["value"] < 1.6
    again = json.loads(cli("run", "new/s.toml", "--json", "--no-report", "--workers", 1).out)
    assert again["inputs"]["board_thickness"]["nominal"] == solved["value"]
    assert [note["file"] for note in again["data"]] == ["board.kicad_pcb", "s-parts.csv"]
