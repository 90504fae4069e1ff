"""The models of Shao (2010), section 4, by name."""

import math
from dataclasses import dataclass

import numpy as np

from ._arma import ARMA, Normal, StudentT
from ._nonlinear import GARCH
from ._process import Floats, Process, WhiteNoise, burn_in


@dataclass(frozen=True)
class CentredLogNormal(WhiteNoise):
    @property
    def _variance(self) -> float:
        return math.e * (math.e - 1)

    def _draw(self, count: int, n: int, rng: np.random.Generator) -> Floats:
        return rng.lognormal(size=(count, n)) - math.exp(0.5)


@dataclass(frozen=True)
class NeighbourProduct(WhiteNoise):
    scales: tuple[int, ...] = (1,)

    @property
    def _variance(self) -> float:
        return float(np.mean(np.square(self.scales)))

    def _draw(self, count: int, n: int, rng: np.random.Generator) -> Floats:
        u = rng.standard_normal((count, n + 1))
        return np.resize(np.array(self.scales, dtype=np.float64), n) * u[:, 1:] * u[:, :-1]


@dataclass(frozen=True)
class NonMartingale(WhiteNoise):
    @property
    def _variance(self) -> float:
        return 5.0

    def _draw(self, count: int, n: int, rng: np.random.Generator) -> Floats:
        u = rng.standard_normal((count, n + 2))
        return u[:, :-2] * u[:, 1:-1] * (u[:, :-2] + u[:, 2:] + 1)


@dataclass(frozen=True)
class Bilinear(WhiteNoise):
    @property
    def _variance(self) -> float:
        return 4 / 3

    def _draw(self, count: int, n: int, rng: np.random.Generator) -> Floats:
        u = rng.standard_normal((2 * burn_in(0.5) + n, count))
        series = u.copy()
        for t in range(2, len(u)):
            series[t] += 0.5 * u[t - 1] * series[t - 2]
        return series[-n:].T


def _models() -> dict[str, Process]:
    # The paper's ARCH(1) noise has variance 0.6 and is rescaled; c = 0.5 does that directly.
    noises = [Normal(), StudentT(5, standardize=True), GARCH(c=0.5, a=0.5, b=0)]
    linear = [
        *(ARMA(ar=[0.7], noise=noise) for noise in noises),
        *(ARMA(ma=[0.8], noise=noise) for noise in noises),
        *(ARMA(ar=[0.6, 0.35], noise=noise) for noise in noises),
    ]
    return {
        **{f"M{number}": model for number, model in enumerate(linear, start=1)},
        "normal": Normal(),
        "t6": StudentT(6),
        "lognormal": CentredLogNormal(),
        "product": NeighbourProduct(),
        "heteroscedastic": NeighbourProduct((1, 1, 1, 2, 3, 1, 1, 1, 1, 2, 4, 6)),
        "non-martingale": NonMartingale(),
        "garch": GARCH(c=0.001, a=0.02, b=0.8),
        "bilinear": Bilinear(),
    }


def shao_model(name: str) -> Process:
    """One of the models in the simulations of Shao (2010). All have mean zero.

    Parameters
    ----------
    name : str
        ``"M1"`` to ``"M3"`` are AR(1) with coefficient 0.7, ``"M4"`` to ``"M6"`` MA(1) with 0.8,
        and ``"M7"`` to ``"M9"`` AR(2) with 0.6 and 0.35. Each trio has normal, t(5) and ARCH(1)
        noise of unit variance, in that order.

        The eight uncorrelated models, in the paper's order, are ``"normal"``, ``"t6"``,
        ``"lognormal"``, ``"product"``, ``"heteroscedastic"``, ``"non-martingale"``, ``"garch"``
        and ``"bilinear"``. The variance of ``"heteroscedastic"`` has a period of 12, and its
        lag 0 autocovariance is the average over that period.

    Returns
    -------
    Process

    Examples
    --------
    >>> shao_model("M4").autocovariance([0, 1]).round(2)
    array([1.64, 0.8 ])

    The paper's power study drives an autoregression with two of the uncorrelated models:

    >>> ARMA(ar=[0.3], noise=shao_model("bilinear")).sample(100, size=5, rng=0).shape
    (5, 100)
    """
    models = _models()
    if name not in models:
        raise ValueError(f"unknown model {name!r}; choose from {', '.join(models)}")
    return models[name]
