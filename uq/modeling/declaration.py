"""The `model` decorator, and the description of a model that it attaches to a function."""

import functools
import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, ParamSpec, TypeVar

import numpy as np

from uq.errors import InputError
from uq.modeling.loads import Load
from uq.modeling.trace import ChosenSource, Credit, Validity, active_trace
from uq.modeling.trust import DeclaredError, TypicalValues, with_drawn_values
from uq.wording import listed, quantity, suggestion

P = ParamSpec("P")
R = TypeVar("R")
Range = tuple[float | None, float | None]


@dataclass(frozen=True)
class Input:
    """The declaration of one input of a model.

    Parameters
    ----------
    unit : str, optional
        The unit in which the function gets the value, such as "mm" or "degC". Write a difference of temperatures as
        "delta_K". The limits below are in this unit.
    description : str, optional
        What the input means.
    above, at_least, below : float, optional
        The limits of what is physically possible. A value past them is an error.
    valid : (low, high), optional
        The range in which the model is trusted, with None for an open end. A value outside it earns a warning.
    choices : sequence of str, optional
        Makes the input a text, which must be one of these.
    text : bool, default False
        Makes the input any text, such as a name.
    pair : bool, default False
        Lets a study give two fixed values in place of one. The function then gets a tuple.
    columns : dict, optional
        Makes the input a fixed table of rows, whose columns have these names and units.
    preset : str, optional
        "role.property". A study that writes ``role = "NAME"`` fills the input with that property of the preset.
    example : str, float or rows, optional
        The value that ``uq init`` writes.
    group : str, optional
        The heading under which ``uq models`` lists the input.
    """

    unit: str = ""
    description: str = ""
    _: KW_ONLY
    above: float | None = None
    at_least: float | None = None
    below: float | None = None
    valid: Range = (None, None)
    choices: Sequence[str] = ()
    text: bool = False
    pair: bool = False
    columns: Mapping[str, str] = field(default_factory=dict, hash=False)
    preset: str = ""
    example: str | float | Sequence[Sequence[str]] | None = None
    group: str = ""


@dataclass(frozen=True)
class Output:
    """The declaration of one output of a model.

    Parameters
    ----------
    unit : str, optional
        The unit in which the function returns the value.
    description : str, optional
        What the output means.
    valid : (low, high), optional
        The range in which the model is trusted, with None for an open end. A value outside it earns a warning.
    """

    unit: str = ""
    description: str = ""
    _: KW_ONLY
    valid: Range = (None, None)


@dataclass(frozen=True)
class Model:
    """A function with all that is known about it. An input without a declaration maps to `None`."""

    function: Callable[..., Any]
    credit: Credit
    inputs: Mapping[str, Input | None]
    defaults: Mapping[str, Any]
    outputs: Mapping[str, Output] = field(default_factory=dict)
    takes_any_input: bool = False
    programs: Mapping[str, str] = field(default_factory=dict)  # with the way to install each
    load: Load | None = None
    is_installed: bool = False
    typical: TypicalValues | None = None
    error: DeclaredError | None = None

    @property
    def name(self) -> str:
        return self.credit.name

    def declares(self, name: str) -> bool:
        return self.inputs.get(name) is not None


def model(
    *,
    inputs: Mapping[str, Input | str] | None = None,
    optional: Mapping[str, Input] | None = None,
    outputs: Mapping[str, Output | str] | None = None,
    uses: Sequence[Callable[..., Any]] = (),
    mechanism: str = "",
    sources: Sequence[str] = (),
    programs: Mapping[str, str] | None = None,
    load: Load | None = None,
    typical: TypicalValues | None = None,
    error: DeclaredError | None = None,
) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Declare the units, ranges and sources of a function, which stays an ordinary function of plain numbers.

    Defaults come from the function's signature. Its docstring gains the sections that this declaration can supply.

    Parameters
    ----------
    inputs : dict, optional
        An `Input`, or only a unit, for each argument.
    optional : dict, optional
        An `Input` for each name that the function's ``**keywords`` may hold. It gets only those that a study gives.
    outputs : dict, optional
        An `Output`, or only a unit, for each key of the dict that the function returns.
    uses : sequence of callable, optional
        Declared models that the function calls. An undeclared argument takes their declaration of the same name.
    mechanism : str, optional
        The failure mechanism, for the report.
    sources : sequence of str, optional
        The publications that the report cites.
    programs : dict, optional
        Each program that the function starts, with the way to install it. Such a model is costly, so a study runs it
        as it runs a solver, one draw at a time.
    load : Load, optional
        The kind of load that the model takes from a mission. Without it, the unit of its life decides.
    typical : callable, optional
        ``typical(inputs)`` returns a `Typical` for each input that the function assumes because the dict `inputs` lacks
        it. A study draws those as unknowns. Both functions must take arrays.
    error : ModelError or callable, optional
        How far the model's lives lie from measured ones, or ``error(inputs, outputs)``, which returns that for dicts of
        numbers or arrays. A study puts the error into its prediction and its verdict.

    Returns
    -------
    callable
        A decorator. The decorated function refuses impossible values with `InputError`.

    Examples
    --------
    >>> import uq
    >>> @uq.model(inputs={"swing": uq.Input("delta_K", above=0)}, outputs={"eta": "cycles"})
    ... def bond_wire(swing):
    ...     return {"eta": 5e6 / swing**2}
    >>> bond_wire(50)
    {'eta': 2000.0}
    """

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        plain = _from_signature(function)
        own = {name: Input(it) if isinstance(it, str) else it for name, it in (inputs or {}).items()}
        for name in own:
            if name not in plain.inputs and not plain.takes_any_input:
                raise InputError(f"{plain.name} has no argument '{name}'. {suggestion(name, plain.inputs)}")
        if optional and not plain.takes_any_input:
            raise InputError(f"{plain.name} needs a **keywords argument to take its optional inputs.")
        if typical and programs:
            raise InputError(f"{plain.name} starts a program, so it cannot declare typical values.")
        inherited = {name: it for used in reversed(uses) for name, it in describe(used).inputs.items() if it}
        parameters = list(plain.inputs)

        @functools.wraps(function)
        def checked(*args: P.args, **kwargs: P.kwargs) -> R:
            if typical:
                kwargs = with_drawn_values(typical, kwargs)  # type: ignore[assignment]
            if optional and (unknown := kwargs.keys() - declared.inputs.keys()):
                name = min(unknown)
                raise InputError(f"{declared.name} has no input '{name}'. {suggestion(name, declared.inputs)}")
            values = {**plain.defaults, **dict(zip(parameters, args, strict=False)), **kwargs}
            for name, value in values.items():
                if declaration := declared.inputs.get(name):
                    check_possible(declared.name, name, declaration, value)
            if (trace := active_trace()) is None:
                return function(*args, **kwargs)
            trace.credits.setdefault(_credit_for(declared, sources, values) if has_choices else declared.credit)
            returned = function(*args, **kwargs)
            trace.record(declared, values, named_outputs(returned), input_ranges, output_ranges)
            return returned

        declared = replace(
            plain,
            function=checked,
            credit=replace(plain.credit, mechanism=mechanism, sources=tuple(map(str, _texts(sources)))),
            inputs={name: inherited.get(name) for name in plain.inputs} | own | dict(optional or {}),
            defaults={**dict.fromkeys(optional or ()), **plain.defaults},
            takes_any_input=plain.takes_any_input and not optional,
            load=load,
            typical=typical,
            error=error,
            programs={name: it for used in uses for name, it in describe(used).programs.items()} | dict(programs or {}),
            outputs={name: Output(it) if isinstance(it, str) else it for name, it in (outputs or {}).items()},
        )
        has_choices = any(isinstance(source, ChosenSource) for source in sources)
        input_ranges, output_ranges = _ranges(declared.inputs), _ranges(declared.outputs)
        checked.__dict__["_uq_model"] = declared
        if inspect.isroutine(function) and function.__doc__:
            from uq.modeling.docstring import full_docstring  # that module imports this one

            checked.__doc__ = full_docstring(function.__doc__, declared)
        return checked

    return decorate


def describe(function: Callable[..., Any]) -> Model:
    """The model behind any callable, decorated or not."""
    if isinstance(declared := getattr(function, "_uq_model", None), Model):
        return replace(declared, function=function)
    return _from_signature(function)


def named_outputs(returned: Any) -> Mapping[str, Any]:
    return returned if isinstance(returned, Mapping) else {"y": returned}


def preset_roles(described: Model) -> dict[str, dict[str, str]]:
    """For each role, its inputs and the property of a preset that each takes."""
    roles: dict[str, dict[str, str]] = {}
    for name, declaration in described.inputs.items():
        role, _, wanted = declaration.preset.partition(".") if declaration else ("", "", "")
        if role and role not in described.inputs:
            roles.setdefault(role, {})[name] = wanted
    return roles


def possible_range(declaration: Input) -> tuple[float, float]:
    lows = [limit for limit in (declaration.above, declaration.at_least) if limit is not None]
    return max(lows, default=-math.inf), math.inf if declaration.below is None else declaration.below


def validity_text(declaration: Input | Output) -> str:
    """The choices, or the range of validity, or nothing."""
    if isinstance(declaration, Input) and declaration.choices:
        return listed(declaration.choices, "or")
    return "".join(map(str, _ranges({"": declaration})))


def check_possible(model_name: str, name: str, declaration: Input, value: Any) -> None:
    """Raise `InputError` if a value, or any of an array of them, is physically impossible."""
    if value is None or declaration.columns or declaration.text:
        return
    if declaration.choices:
        if not isinstance(value, str) or value not in declaration.choices:
            options = listed(declaration.choices, "or")
            raise InputError(f"{model_name} has no {name} '{value}': it takes {options}.")
        return
    if declaration.pair and isinstance(value, tuple | list):
        for side in value:
            check_possible(model_name, name, declaration, side)
        return
    if np.size(value) == 0:
        return
    for limit, words, extreme, breaks in (
        (declaration.above, "above", np.min, np.less_equal),
        (declaration.at_least, "at least", np.min, np.less),
        (declaration.below, "below", np.max, np.greater_equal),
    ):
        if limit is not None and breaks(worst := extreme(value), limit):
            unit = declaration.unit
            raise InputError(f"{name} must be {words} {quantity(limit, unit)}, not {quantity(worst, unit)}.")


def _from_signature(function: Callable[..., Any]) -> Model:
    name = getattr(function, "__name__", type(function).__name__)
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        raise InputError(f"cannot see the arguments of {name}. Wrap it in a function that names them.") from None
    for parameter in parameters:
        if parameter.kind is parameter.POSITIONAL_ONLY and parameter.default is parameter.empty:
            raise InputError(f"a model takes its inputs by name, and {name} cannot take '{parameter.name}' so.")
    named = [it for it in parameters if it.kind in (it.POSITIONAL_OR_KEYWORD, it.KEYWORD_ONLY)]
    docstring = inspect.getdoc(function) if inspect.isroutine(function) else None
    return Model(
        function=function,
        credit=Credit(name, summary=" ".join((docstring or "").split("\n\n")[0].split())),
        inputs=dict.fromkeys(it.name for it in named),
        defaults={it.name: it.default for it in named if it.default is not it.empty},
        takes_any_input=any(it.kind is it.VAR_KEYWORD for it in parameters),
    )


def _ranges(declarations: Mapping[str, Input | Output | None]) -> list[Validity]:
    return [Validity(name, it.unit, *it.valid) for name, it in declarations.items() if it and it.valid != (None, None)]


def _credit_for(model: Model, sources: Sequence[str], values: Mapping[str, Any]) -> Credit:
    used = [
        text
        for text, source in zip(model.credit.sources, sources, strict=True)
        if not isinstance(source, ChosenSource) or source.is_used(values)
    ]
    return replace(model.credit, sources=tuple(used))


def _texts(texts: Sequence[str]) -> tuple[str, ...]:
    return (texts,) if isinstance(texts, str) else tuple(texts)
