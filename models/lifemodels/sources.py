"""The publications that the models and their constants come from."""

LEVIN = "M. A. Levin, MS thesis on a 10 mm QFN with top-side paddle, University of Maryland, 2009"
ZHANG_CLECH = 'R. Zhang and J.-P. Clech, "Applicability of Various Pb-Free Solder Joint Acceleration Factor Models"'
TI = (
    'K. Zeng et al., "Derating and Lifetime Calculations for Flip Chip On Lead Packages HotRod and FC-SOT", '
    "Texas Instruments, 2022"
)
IMEC = (
    'B. Vandevelde et al. (imec), "Physics of Failure Based Quantification of Life Time for Electronics Board '
    'Assemblies", IPC Reliability Forum, 2017'
)
AMKOR = 'Amkor Technology Korea, "2nd Level Reliability in Packaging", 2002'

# Measured lives and factors, whose figures came to the project as tables.
SYED_LIVES = (
    'A. Syed, "Accumulated Creep Strain and Energy Density Based Thermal Fatigue Life Prediction Models for SnAgCu '
    'Solder Joints", ECTC 2004, tables 2a and 2b'
)
XILINX = "Xilinx, Device Reliability Report, UG116 v10.10, 2019, tables 3-62 to 3-83"
SCHUBERT_LIVES = (
    'A. Schubert et al., "Fatigue Life Models for SnAgCu and SnPb Solder Joints Evaluated by Experiments and '
    'Simulation", ECTC 2003, table 5'
)
VASUDEVAN_FAN = (
    'V. Vasudevan and X. Fan, "An Acceleration Model for Lead-Free (SAC) Solder Joint Reliability under Thermal '
    'Cycling", ECTC 2008, table 1'
)

# These constants came to the project at second hand: it has not seen the originals.
SYED = "A. Syed, ECTC 2001 and 2004, at second hand"
WONG = f"Wong's SnPb creep law, as in {AMKOR}, with the constants of {SYED}"
SCHUBERT = f"Schubert's SAC creep law, after {SYED}"
ENGELMAIER_SNAG = "W. Engelmaier's constants for SnAg, at second hand"
NORRIS_LANDZBERG = "K. C. Norris and A. H. Landzberg, IBM Journal of Research and Development, 1969, at second hand"
IPC_COPPER = "The copper and the laminate's area of IPC-TR-579, as quoted in ANSI/VITA 51.1, at second hand"
STEINBERG = 'D. S. Steinberg, "Vibration Analysis for Electronic Equipment", at second hand from the notes of T. Irvine'
SINGLE_MOMENT = (
    'L. D. Lutes and C. E. Larsen, "Improved Spectral Method for Variable Amplitude Fatigue Prediction", Journal of '
    "Structural Engineering 116(4), 1990, at second hand"
)
THIN_PLATES = "Kirchhoff's theory of thin plates, solved with the finite elements of scikit-fem"
PECK = "D. S. Peck, IRPS 1986, and O. Hallberg and D. S. Peck, 1991, at second hand"
LESIT = "The LESIT project's power cycling of wire-bonded modules (M. Held et al., 1997), at second hand"
PROKOPOWICZ = "T. I. Prokopowicz and A. R. Vaskas, 1969, at second hand"
LIU = "D. Liu, IEEE Transactions on Components, Packaging and Manufacturing Technology 5(1), 2015, at second hand"
