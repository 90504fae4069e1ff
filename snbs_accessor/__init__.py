"""Honest error bars for time series, by self-normalized block sampling.

Importing this package adds `.snbs` to Series, DataFrame, DataArray and Dataset.
"""

from . import simulate
from ._accessors import pandas_accessor as _pandas_accessor  # noqa: F401
from ._accessors import xarray_accessor as _xarray_accessor  # noqa: F401
from ._accessors.arrays import Interval, ci
from ._accessors.region import Region
from ._diagnostics import Diagnosis
from ._inference.methods import JMP, ZHWW, Bootstrap, McElroyJach
from ._inference.statistics import Quantile, SpectralCDF
from ._warnings import (
    ConstantSeriesWarning,
    NonFiniteWarning,
    ShortSeriesWarning,
    SkippedDataWarning,
    SNBSWarning,
    TimeAxisWarning,
)

__version__ = "0.1.0"

__all__ = [
    "JMP",
    "ZHWW",
    "Bootstrap",
    "ConstantSeriesWarning",
    "Diagnosis",
    "Interval",
    "McElroyJach",
    "NonFiniteWarning",
    "Quantile",
    "Region",
    "SNBSWarning",
    "ShortSeriesWarning",
    "SkippedDataWarning",
    "SpectralCDF",
    "TimeAxisWarning",
    "ci",
    "simulate",
]

# Reprs and pickles name the public home, so that private modules stay free to move.
for _name in __all__:
    if _name != "simulate":
        globals()[_name].__module__ = __name__
