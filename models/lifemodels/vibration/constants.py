"""Steinberg's constants, and what had to be assumed or calibrated beside them."""

import math

# Published. His limit is Z = LIMIT B / (C h r sqrt(L)), and a part stands that 3-sigma displacement for CYCLES.
LIMIT = 0.00022 * 25.4**1.5  # from inches to mm
CYCLES = 2e7
EXPONENT = 6.4
SHOCK_FACTOR = 6.0  # a single shock may move the board this many times as far
PART_CONSTANTS = {
    "chip_resistor": 0.75,
    "chip_capacitor": 0.75,
    "gull_wing": 1.26,  # his value for two parallel rows of leads, and for J leads
    "bga": 1.75,
    "tape_bga": 1.75,
    "flip_chip_bga": 1.75,
    "ceramic_bga": 1.75,
    "lccc": 2.25,
}

# Assumed. He gives no constant for a QFN or a wafer-level package, which have no leads to flex.
# Each spread is the standard deviation of a logarithm.
UNKNOWN_PART_CONSTANT = 2.0  # between his BGA and his leadless ceramic carrier
UNKNOWN_PART_CONSTANT_SPREAD = 0.15
BETA = 2.0
BETA_SPREAD = 0.2
DAMPING = 0.03  # his rule Q = sqrt(fn) gives this at 280 Hz
DAMPING_SPREAD = 0.35  # so 95 % of boards lie between 1.5 and 6 %
DROP_DURATION = 0.5  # ms, as in JESD22-B111

# Assumed errors of a life, as the factor that holds 95 % of cases. Irvine expects the right order of magnitude from
# the hand calculation. On other boards the calibration below adds a factor of about 1.5 on the strain.
HAND_ERROR = 10.0
BOARD_ERROR = 30.0

# Calibrated, not measured: the 3-sigma surface strain that a part stands for CYCLES is STRAIN_LIMIT / (C sqrt(L)), with
# L in mm. It gives Steinberg's own life, 8.14 h, to a 27 mm BGA at the centre of the reference board: 160 x 100 x
# 1.6 mm on four supported edges, 120 g, 20 GPa, Poisson's ratio 0.15, at 0.04 g^2/Hz from 20 to 2000 Hz.
STRAIN_LIMIT = 2.2136e-3
REFERENCE_SIZE = math.sqrt(160 * 100)  # mm

# Calibrated to rainflow counts of simulated signals, by tests/benchmarks/spectral_damage.py.
BANDWIDTH_POWER = 1.23

# The life at a constant amplitude of Z that agrees with CYCLES of a random signal whose 3 sigma is Z: 1.26 million.
SINE_CYCLES = CYCLES * (math.sqrt(2) / 3) ** EXPONENT * math.gamma(1 + EXPONENT / 2)
