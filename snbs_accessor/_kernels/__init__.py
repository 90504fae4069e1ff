"""Compiled loops over float64 arrays.

Each module loads on first use, as ``kernels.mean``, so importing the package never imports numba.
"""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

__all__ = [
    "autocovariance",
    "calibration",
    "change",
    "correlation",
    "durations",
    "floored",
    "grouping",
    "lad",
    "lag_errors",
    "lags",
    "mean",
    "moments",
    "pivots",
    "quantile",
    "ranks",
    "scan",
    "spectral",
    "trend",
    "windows",
]

if TYPE_CHECKING:
    from . import (
        autocovariance,
        calibration,
        change,
        correlation,
        durations,
        floored,
        grouping,
        lad,
        lag_errors,
        lags,
        mean,
        moments,
        pivots,
        quantile,
        ranks,
        scan,
        spectral,
        trend,
        windows,
    )
else:

    def __getattr__(name: str) -> ModuleType:
        if name not in __all__:
            raise AttributeError(name)
        return import_module(f"{__name__}.{name}")
