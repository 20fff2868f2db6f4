import subprocess
import sys
from pathlib import Path

import pytest

from support.studies import EXACT, QFN
from uq.report import background

WHAT_A_RUN_IMPORTS = """
import sys
from uq import startup
from uq.cli import main
from uq.report import background

startup.begin_our_process()
background._would_help = lambda: True
main(["run", "qfn.toml", "--json"])
print([name for name in ("matplotlib", "scipy.stats", "chaospy", "distributed", "dask.array") if name in sys.modules])
"""


@pytest.mark.slow
def test_a_second_process_draws_the_same_page_and_the_first_stays_light(write, cli):
    write("qfn.toml", QFN + EXACT)
    write("matplotlib.py", "raise SystemExit('a file of the user that happens to have this name')")
    done = subprocess.run([sys.executable, "-P", "-c", WHAT_A_RUN_IMPORTS], capture_output=True, text=True, check=True)
    assert done.stdout.splitlines()[-1] == "[]"
    report = Path("results/qfn/report.html")
    drawn_in_the_background = report.read_bytes()
    assert cli("report", "results/qfn").status == 0
    assert report.read_bytes() == drawn_in_the_background


@pytest.mark.slow
def test_the_figures_are_drawn_here_if_the_second_process_fails(write, cli, monkeypatch):
    monkeypatch.setattr(background, "_PROGRAM", "raise SystemExit(1)")
    monkeypatch.setattr(background, "_would_help", lambda: True)
    assert cli("run", write("qfn.toml", QFN)).status == 0
    assert Path("results/qfn/report.html").read_text("utf-8").count("<img") >= 5
