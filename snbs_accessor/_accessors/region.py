"""Shao's joint confidence region."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._inference.joint import JointFit
from .._inference.methods import limit_law


class Region:
    """A joint confidence ellipsoid for several lags, as `region` returns it.

    Attributes
    ----------
    estimate : Series
        The centre, indexed by lag.
    confidence_level : float
    """

    def __init__(self, _fit: JointFit, _lags: Sequence[int], _name: str, _level: float) -> None:
        self._fit = _fit
        self.estimate = pd.Series(
            _fit.estimate[0], pd.Index(_lags, name="lag"), name=_name, copy=True
        )
        self.confidence_level = _level

    def pvalue(self, point: ArrayLike) -> float:
        """The p-value of the hypothesis that `point`, one value for each lag, is the truth."""
        lags = self.estimate.index
        if isinstance(point, pd.Series) and set(point.index) == set(lags):
            point = point.reindex(lags)
        values = np.asarray(point, np.float64)
        if values.shape not in ((), (len(lags),)) or not np.isfinite(values).all():
            raise ValueError(
                f"point must hold one finite number for each of the lags {lags.tolist()}, not "
                f"{point!r}."
            )
        return float(limit_law.survival(self._fit.distance(values), len(lags))[0])

    def contains(self, point: ArrayLike) -> bool:
        """Whether `point`, one value for each lag, lies in the region."""
        return self.pvalue(point) >= 1 - self.confidence_level

    def __repr__(self) -> str:
        centre = ", ".join(f"{lag}: {value:.4g}" for lag, value in self.estimate.items())
        return f"<{100 * self.confidence_level:g}% region for {self.estimate.name} at {{{centre}}}>"
