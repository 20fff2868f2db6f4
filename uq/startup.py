"""Savings at start-up. Those that last are for our own processes, never for a user's script or notebook."""

import gc
import importlib.util
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import xarray as xr

_NUMPYS_TOOLS = ("f2py", "testing")
_is_our_process = False


def collect_less_often(objects: int = 100_000) -> None:
    """The imports make a million objects that all stay, and searching those for garbage took a tenth of a command."""
    gc.set_threshold(objects, 20, 100)


def begin_our_process() -> None:
    global _is_our_process
    _is_our_process = True
    collect_less_often(1_000_000)


def imports_are_done() -> None:
    """Never search what there is by now for garbage, and collect more often from here on."""
    if _is_our_process:
        gc.freeze()
        collect_less_often()


def put_off_numpys_tools() -> None:
    """SciPy's import asks for each of NumPy's subpackages. These now load when they are first used."""
    if not _is_our_process or "numpy" in sys.modules:
        return
    import numpy

    for name in _NUMPYS_TOOLS:
        if f"numpy.{name}" not in sys.modules and (spec := importlib.util.find_spec(f"numpy.{name}")) and spec.loader:
            spec.loader = importlib.util.LazyLoader(spec.loader)
            sys.modules[spec.name] = module = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(numpy, name, module)


def new_dataset(*contents: Any) -> "xr.Dataset":
    """Return `xarray.Dataset(*contents)`. xarray loads only now, since it is slow to load and large.

    At its first array it would import dask's arrays and pint, which takes as long again. A result has neither, so in
    our own process it finds them absent, unless the user's model has already imported it.
    """
    hidden = ("dask.array", "pint") if _is_our_process and "xarray" not in sys.modules else ()
    import xarray

    if hidden:
        with not_imported(*hidden):
            xarray.Dataset(coords={"x": [0.0]})
    return xarray.Dataset(*contents)


@contextmanager
def not_imported(*names: str) -> Iterator[None]:
    """Make these modules look absent, if nobody has imported them yet, to a library that only probes for them."""
    hidden = [name for name in names if name not in sys.modules]
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]  # importing such a name raises ImportError
    try:
        yield
    finally:
        for name in hidden:
            del sys.modules[name]
