"""The reduced basis against fresh solves, and what vibration adds to the time of a board's study."""

import sys
import time
from pathlib import Path

import numpy as np

import uq
from lifemodels.plates.bending import Conditions
from lifemodels.plates.layout import Layout, rectangle, rows_of
from lifemodels.plates.reduced import reduced
from support.studies import ROOT

DAILY = {"name": "daily", "per_year": "365 cycles", "inputs": {"t_min": "20 degC", "t_max": "70 degC", "dwell": "2 h"}}
ROAD = {"name": "road", "per_year": "300 h", "vibration": "NAVMAT"}


def cpu_seconds(work):
    started = time.process_time()
    return work(), time.process_time() - started


def basis():
    window, screws = (
        rows_of([(60, 30), (100, 30), (100, 60), (60, 60)]),
        rows_of([(5, 5), (155, 5), (155, 95), (5, 95)]),
    )
    masses = rows_of([(30, 70, 20, 20, 25), (125, 40, 30, 10, 12)])
    layout = Layout(rectangle(160, 100), (window,), screws, masses=masses)
    found = reduced(layout, 6)
    draws = np.random.default_rng(1).uniform([0.1, 0.12, 0, 0.4], [0.3, 0.42, 1, 1.4], (2048, 4))
    modes, quick = cpu_seconds(lambda: found.problem.modes(Conditions(*draws.T)))
    fresh, solving = cpu_seconds(lambda: [found.bending.solve(Conditions(*it), 6)[0] for it in draws[:24]])
    error = np.abs(np.sqrt(modes.eigenvalues[:24, :6] / fresh) - 1).max()
    print(f"Reduced basis of {found.basis.shape[1]} shapes: six frequencies within {error:.2%} of 24 fresh solves.")
    print(f"A draw is {solving / 24 / (quick / len(draws)):.0f} times as fast as a solve of the assembled mesh.")


def board(path):
    def seconds(mission, seed):
        requirement = {"life": "10 years", "fraction_failed": "1 %"}
        study = {"board": {"file": str(path)}, "mission": mission, "requirement": requirement, "seed": seed}
        return cpu_seconds(lambda: uq.run(uq.Study(**study), workers=1))[1]

    for seed in range(3):  # the seed decides whether a study searches for its rare failures
        plain, shaken = seconds([DAILY], seed), seconds([DAILY, ROAD], seed)
        print(f"{path.name}: {plain:.1f} s of CPU, and {shaken:.1f} s with vibration: {shaken / plain:.1f} times.")


def main(files=()):
    basis()
    for file in files or [ROOT / "studies" / "motor-drive.kicad_pcb"]:
        board(Path(file))


if __name__ == "__main__":
    main(sys.argv[1:])
