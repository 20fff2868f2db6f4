"""Fits the power of the bandwidth to simulated signals, and judges the spectral damage on other signals."""

import numpy as np

from lifemodels.vibration.constants import BANDWIDTH_POWER, EXPONENT
from lifemodels.vibration.response import dirlik_rate, log_rainflow_rate, modal_moments
from support.shaken import counted_rate, random_case

FITTED, UNSEEN = range(100), range(100, 300)


def simulated(seeds):
    """Return the counted rates, the moments that Dirlik's method takes, and those that ours takes."""
    rows = []
    for seed in seeds:
        spectrum, modes, weights, damping = case = random_case(seed)
        moments = [
            modal_moments(spectrum, modes[None], np.array([damping]), fraction)[:, 0] @ weights @ weights
            for fraction in (None, 2 / EXPONENT)
        ]
        rows.append((counted_rate(*case, seed), moments[0], moments[1][1:]))
    return [np.array(it).T for it in zip(*rows, strict=True)]


def main():
    counted, _, moments = simulated(FITTED)
    single = log_rainflow_rate(moments, EXPONENT, 0)
    bandwidth = log_rainflow_rate(moments, EXPONENT, 1) - single
    power = bandwidth @ (np.log(counted) - single) / (bandwidth @ bandwidth)
    print(f"The power that fits {len(FITTED)} signals best is {power:.2f}. The model has {BANDWIDTH_POWER}.")
    counted, whole, moments = simulated(UNSEEN)
    rates = {
        "Dirlik": dirlik_rate(whole, EXPONENT),
        "Single moment": np.exp(log_rainflow_rate(moments, EXPONENT, 0)),
        "Ours": np.exp(log_rainflow_rate(moments, EXPONENT, BANDWIDTH_POWER)),
    }
    for name, rate in rates.items():
        ratios = rate / counted
        close = np.mean(np.abs(ratios - 1) <= 0.1)
        print(f"{name}: {close:.0%} of {len(UNSEEN)} others within 10 %, {ratios.min():.2f} to {ratios.max():.2f}.")


if __name__ == "__main__":
    main()
