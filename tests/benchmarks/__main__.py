"""Runs every benchmark, or those that the arguments name."""

import sys
from importlib import import_module

BENCHMARKS = ["sobol_speed", "sobol_memory", "creep_speed", "closed_forms", "solvers", "commands", "accuracy"]
BENCHMARKS += ["fit_speed", "life_data", "allocation", "sweeps", "coupling", "pce_speed", "scaling", "rare_events"]
BENCHMARKS += ["component_speed", "many_parts"]
BENCHMARKS += ["readers", "boards", "vibration"]
ON_REQUEST = ["false_passes", "surrogates", "bound_coverage", "finite_elements", "slurm", "many_workers"]
ON_REQUEST += ["spectral_damage"]

if unknown := set(sys.argv[1:]) - {*BENCHMARKS, *ON_REQUEST}:
    sys.exit(f"No benchmark {', '.join(unknown)}. There are: {', '.join(BENCHMARKS + ON_REQUEST)}.")
for name in sys.argv[1:] or BENCHMARKS:
    import_module(f"benchmarks.{name}").main()
