"""Time series models with a known mean, for checking how often an interval covers it.

Every model is a `Process`: an immutable object with a ``mean``, an ``autocovariance(lags)`` and
a seeded ``sample(n, size, rng=...)`` that draws many series at once, with time on the last axis.

Every series is stationary from its first value: Gaussian long-memory models are drawn exactly, and
recursions run until the effect of their start is below 1e-12. ``autocovariance`` raises
NotImplementedError for `ThresholdAR`, `StudentMarginal` and an `ARMA` of infinite variance.

Examples
--------
>>> from snbs_accessor import simulate
>>> process = simulate.Squared(simulate.FractionalGaussianNoise(hurst=0.9))
>>> process.mean
1.0
>>> process.sample(500, size=1000, rng=0).shape
(1000, 500)
"""

from ._arma import ARMA, Normal, StudentT
from ._long_memory import ARFIMA, FractionalGaussianNoise, PowerLawLinear
from ._nonlinear import GARCH, ThresholdAR
from ._process import Process
from ._shao import shao_model
from ._subordinated import (
    Durations,
    LogNormal,
    ParetoVolatility,
    PoissonCounts,
    Squared,
    StableVolatility,
    StudentMarginal,
)

__all__ = [
    "ARFIMA",
    "ARMA",
    "GARCH",
    "Durations",
    "FractionalGaussianNoise",
    "LogNormal",
    "Normal",
    "ParetoVolatility",
    "PoissonCounts",
    "PowerLawLinear",
    "Process",
    "Squared",
    "StableVolatility",
    "StudentMarginal",
    "StudentT",
    "ThresholdAR",
    "shao_model",
]
