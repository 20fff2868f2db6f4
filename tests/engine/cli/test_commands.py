import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import uq
from support.examples import quick_models
from support.studies import EXACT, QFN, QFN_NOMINAL, ROOT
from uq.cli.parser import _EXAMPLES

QFN_VALUES = [f"{name}={value}" for name, value in QFN_NOMINAL.items()]


def strict(text):
    return json.loads(text, parse_constant=pytest.fail)


@pytest.mark.slow
def test_run_writes_three_files_and_prints_the_verdict(write, cli):
    done = cli("run", write("qfn.toml", QFN + EXACT), "--check", "--fresh")
    assert done.status == 0
    assert sorted(it.name for it in Path("results/qfn").iterdir()) == ["report.html", "result.nc", "summary.json"]
    for words in ("PASS", "10 ppm", "63.2 %", "joint_height", "leave-one-out"):
        assert words in done.out


def test_json_is_one_strict_document_in_the_contracts_shape(write, cli):
    summary = strict(cli("run", write("qfn.toml", QFN), "--json", "--no-report", "--out", "here").out)
    assert summary == strict(Path("here/summary.json").read_text())
    assert summary["format"] == 1
    assert list(summary["life"]) == ["unit", "B0.001", "B0.01", "B0.1", "B1", "B10", "B50", "B63.2"]
    assert all(isinstance(summary["outputs"]["eta"][it], float) for it in ("mean", "std", "p5", "p50", "p95"))
    estimates = [summary["life"]["B1"], *(summary["margin"][it] for it in ("life", "fraction_failed", "ratio"))]
    estimates += summary["sensitivity"]["pce"]["log_life"]["beta"].values()
    assert all(it["low"] < it["value"] < it["high"] for it in estimates)


@pytest.mark.parametrize(("flags", "status"), [([], 0), (["--check"], 3)])
def test_a_missed_requirement_exits_with_3_only_when_checked(write, cli, flags, status):
    done = cli("run", write("qfn.toml", QFN.replace("1000 cycles", "3000 cycles") + EXACT), "--no-report", *flags)
    assert (done.status, "FAIL" in done.out) == (status, True)


def test_a_pass_that_the_models_error_could_undo_exits_with_3_when_checked(write, cli):
    done = cli("run", write("qfn.toml", QFN), "--no-report", "--check")
    assert (done.status, "NOT SHOWN" in done.out) == (3, True)
    assert uq.load("results/qfn").summary["margin"]["passed"]


def test_a_bad_study_exits_with_2_and_leaves_the_earlier_result_whole(write, cli):
    cli("run", write("qfn.toml", QFN), "--no-report")
    before = Path("results/qfn/result.nc").read_bytes()
    done = cli("run", write("qfn.toml", QFN.replace("dnp", "dpn").replace('"20 min"', "20")))
    assert (done.status, done.out, done.err.count("error: ")) == (2, "", 2)
    assert Path("results/qfn/result.nc").read_bytes() == before


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["run", "absent.toml"], "absent.toml: cannot read the file"),
        (["run", "qfn"], "Did you mean qfn.toml?"),
        (["run", ROOT / "studies" / "motor-drive.kicad_pcb"], "run: uq board"),
        (["eval", "component", "package=2512"], 'For example: dwell = "15 min"'),
        (["run", "."], ".: cannot read the file"),
        (["run", "qfn.toml", "--workers", "0"], "workers: expected a whole number"),
        (["run", "qfn.toml", "--out", "qfn.toml/in"], "is not a folder"),
        (["run", "free.toml", "--check"], "needs a [requirement]"),
        (["report", "absent"], "no result.nc"),
        (["models", "engelmeier"], "Did you mean 'engelmaier'"),
        (["eval", "engelmaier", "5mm"], "expected name=value"),
        (["eval", "engelmaier", *QFN_VALUES, "dnp=5mm"], "given twice"),
        (["eval", "engelmaier", *QFN_VALUES, "beta=4 ± 1"], "takes one value"),
        (["eval", "engelmaier", *QFN_VALUES[1:]], "dnp: missing"),
        (["init", "engelmaier", "qfn.toml"], "exists, and is left as it is"),
    ],
)
def test_bad_arguments_exit_with_2(write, cli, arguments, cause):
    write("qfn.toml", QFN), write("free.toml", QFN.partition("[requirement]")[0])
    done = cli(*arguments)
    assert (done.status, cause in done.err) == (2, True)
    assert Path("qfn.toml").read_text(encoding="utf-8") == QFN


def test_a_model_that_raises_exits_with_1(write, cli):
    write("mine.py", "def life(x): raise KeyError('alloy')")
    done = cli("run", write("mine.toml", 'model = "mine.py:life"\ninputs = { x = "5 ± 1 um" }'))
    assert (done.status, "KeyError: 'alloy'" in done.err, "x = 5 um" in done.err) == (1, True, True)


def test_json_stays_clean_when_the_model_prints_and_units_are_echoed(write, cli):
    write("mine.py", "import os\nprint('loading')\ndef life(x):\n    os.write(1, b'noise')\n    return x")
    done = cli(
        "run", write("mine.toml", 'model = "mine.py:life"\ninputs = { x = "5 ± 1 um" }'), "--json", "--no-report"
    )
    assert strict(done.out)["outputs"]["y"]["mean"] == pytest.approx(5, rel=1e-3)
    assert "life gets x in um." in done.err


def test_eval_prints_each_output_with_its_unit(cli):
    assert strict(cli("eval", "engelmaier", "--json", *QFN_VALUES).out)["n50"] == {
        "value": pytest.approx(3317, abs=0.5),  # Levin, table 28
        "unit": "cycles",
    }
    assert "n50     3317.1" in cli("eval", "engelmaier", *" ".join(QFN_VALUES).split()).out


def test_eval_gives_an_infinite_life_as_null(cli):
    done = cli("eval", "engelmaier", *(it.replace("15 ppm", "7 ppm") for it in QFN_VALUES), "--json")
    assert (strict(done.out)["n50"]["value"], "infinite" in done.err) == (None, True)


def test_models_lists_inputs_units_ranges_and_sources(cli):
    assert all(name in cli("models").out for name in ("engelmaier", "hysteresis", "wlcsp"))
    shown = cli("models", "hysteresis").out
    assert all(words in shown for words in ("dwell_hot", "1/K", "from 0.1 MPa", "SAC305 or SnPb", "Clech"))


@pytest.mark.slow
@pytest.mark.parametrize("name", quick_models())
def test_init_writes_a_study_that_runs_within_the_models_validity(cli, name):
    assert cli("init", name).status == cli("models", name).status == 0
    path = Path(f"{name}.toml")
    path.write_text(path.read_text("utf-8").replace("samples = 16384", "samples = 512"), encoding="utf-8")
    done = cli("run", path, "--no-report")
    assert (done.status, "outside the range" in done.err) == (0, False)


def test_init_for_a_users_file_works_from_another_folder(write, cli):
    write("code/mine.py", "def life(height, alloy='SnPb', *, factor=2.0): return {'life': factor * height}")
    assert cli("init", "code/mine.py:life", "studies/mine.toml").status == 0
    assert uq.run("studies/mine.toml").summary["life"]["B50"]["value"] == pytest.approx(2, rel=0.01)


@pytest.mark.slow
def test_report_is_drawn_again_from_the_stored_result_alone(write, cli):
    cli("run", write("qfn.toml", QFN))
    report = Path("results/qfn/report.html")
    before = report.read_bytes()
    for path in (report, Path("qfn.toml"), Path("results/qfn/summary.json")):
        path.unlink()
    assert cli("report", "results/qfn").status == 0
    assert report.read_bytes() == before
    assert Path("results/qfn/summary.json").exists()


@pytest.mark.slow
def test_a_console_without_unicode_works_and_a_title_cannot_steer_it(write):
    write("qfn.toml", QFN.replace('"QFN"', '"µ [/bold] \\u001b[2J"'))
    command = [sys.executable, "-m", "uq", "run", "qfn.toml", "--no-report"]
    done = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "ascii"}, timeout=120)
    assert (done.returncode, done.stdout.splitlines()[0]) == (0, b"? [/bold] ?[2J")


@pytest.mark.slow
def test_the_examples_are_copied_and_run_from_a_path_with_spaces_and_accents(cli):
    assert cli("examples", "mes études").status == 0
    assert cli("run", "mes études/hotrod-cooling.toml", "--out", "résultat 1", "--workers", 2).status == 0
    report = Path("résultat 1/report.html")
    report.unlink()
    assert cli("report", "résultat 1").status == 0
    assert "The design meets its requirement" in report.read_text("utf-8")
    assert cli("examples", "mes études").status == 2


@pytest.mark.slow
def test_the_examples_in_the_help_run(cli, monkeypatch):
    cli("examples")
    monkeypatch.chdir("examples")
    for command, arguments in list(_EXAMPLES.items())[:-2]:
        assert cli(command, *arguments.split()).status == 0, command
