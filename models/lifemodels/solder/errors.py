"""The measured errors of the solder models other than `component`. The validation page has the figures behind them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from lifemodels.datasheet.error import cycle_position
from lifemodels.datasheet.law import DEFAULT_RAMP, Cycle, calibration
from uq import ModelError
from uq.modeling.trust import SIGMAS_IN_95_PERCENT

Values = Mapping[str, Any]
_LEAST_RATIO_ERROR = 0.3  # a few ratios of two designs cannot show less
_PREFER = "The model 'component' comes closer to measured lives."


def _measured(name: str, what: str) -> dict[str, Any]:
    own = calibration()["other_models"][name]
    basis = (
        f"The error rests on {own['lives']} published chamber lives of {own['designs']} designs, for which {what} gave "
        f"{own['least']:g} to {own['most']:g} times the measured life, and on {own['ratios']} ratios between cycles."
    )
    return {"factor": own["factor"], "basis": f"{basis} {_PREFER}", "ratio": max(own["ratio"], _LEAST_RATIO_ERROR)}


def _of_a_factor(outputs: Values, ratio: float) -> Any:
    """Return the error, as a factor at 95 %, of a life that is a test's life times an acceleration factor."""
    return np.exp(SIGMAS_IN_95_PERCENT * ratio * np.abs(np.log(outputs["acceleration_factor"])))


def creep(inputs: Values, outputs: Values) -> ModelError:
    """Return the error of the creep models. They can miss a cycle's effect altogether, so the cycle counts apart."""
    error = _measured("creep", "the creep loop")
    if inputs.get("test_eta") is not None:
        error["factor"] = _of_a_factor(outputs, error["ratio"])
        error["basis"] = f"The life is tied to test_eta, so only the error of ratios applies. {error['basis']}"
    position: tuple[Any, ...] = ()
    if {"t_min", "t_max"} <= inputs.keys():
        dwell = inputs.get("dwell", inputs.get("dwell_hot", 0.0))
        cycle = Cycle(inputs["t_min"], inputs["t_max"], inputs.get("ramp", DEFAULT_RAMP), dwell)
        position = cycle_position(np.maximum(cycle.t_max - cycle.t_min, 0.1), cycle.t_max, cycle.hold)
    return ModelError(**error, position=position, family="creep")


def norris_landzberg(inputs: Values, outputs: Values) -> ModelError:
    own = calibration()["other_models"][inputs.get("constants", "pan2005")]
    basis = f"The error rests on {own['ratios']} published factors between cycles, and grows with the factor."
    return ModelError(_of_a_factor(outputs, own["ratio"]), basis, ratio=own["ratio"])


ENGELMAIER = ModelError(**_measured("engelmaier", "Engelmaier's equation"))
STEINBERG = ModelError(
    ENGELMAIER.factor,
    "Steinberg's equation was checked on one QFN only, where it gave 1 to 3.3 times the measured lives. Its error is "
    f"assumed to be that of Engelmaier's equation. {_PREFER}",
)
# Each of these three factors is twice the root mean square of the few misses, in the logarithm.
FINITE_ELEMENTS = ModelError(
    5.6, "Syed's law on finite elements was checked on one measured life only, and gave 2.4 times that life."
)
BENDING = ModelError(15, "The model was checked on one measured life only, and gave 4 times that life.")
VENDOR_SCALING = ModelError(3, "Amkor's factors were checked on five lives of one QFN, and gave 1.1 to 3 times those.")
INVERSE_POWER = ModelError(
    1,
    "The power law has no measured error of its own, since its constants come from a test of yours. So the band holds "
    "no error of the model: state one as model_error under [life].",
    ratio=0,
)
