"""Stores the draws of a large board as one table, since netCDF takes some 10 ms to write and read each variable."""

import json
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    import xarray as xr

_TABLE = "packed_draws"
_MOST_VARIABLES = 820  # no result of the first release had more, so none of those changes its layout


def packed(dataset: "xr.Dataset") -> "xr.Dataset":
    """Return the dataset as it is written to a file."""
    draws = {name: it for name, it in dataset.variables.items() if it.dims == ("draw",) and it.dtype == np.float64}
    if len(draws) <= _MOST_VARIABLES or _TABLE in dataset:
        return dataset
    attributes = {"variables": json.dumps({name: it.attrs for name, it in draws.items()})}
    table = (f"{_TABLE}_row", "draw"), np.array([it.values for it in draws.values()]), attributes
    return dataset.drop_vars(list(draws)).assign({_TABLE: table})


def unpacked(dataset: "xr.Dataset") -> "xr.Dataset":
    if _TABLE not in dataset or dataset[_TABLE].ndim != 2:
        return dataset
    table = dataset.variables[_TABLE]
    rows = zip(json.loads(table.attrs["variables"]).items(), table.values, strict=True)
    return dataset.drop_vars(_TABLE).assign({name: ("draw", row, attributes) for (name, attributes), row in rows})
