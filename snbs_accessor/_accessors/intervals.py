"""Intervals and tests for a statistic."""

from collections.abc import Hashable
from typing import cast

from .._inference.methods import MethodLike
from .._inference.options import Alternative, BlockSize, IntervalKind, NanPolicy, Options, Season
from .._inference.questions import build
from .._inference.statistics import StatisticLike
from .base import Calls, Result, Table


class IntervalCalls(Calls[Result, Table]):
    def ci(
        self,
        statistic: StatisticLike = "mean",
        *,
        confidence_level: float = 0.95,
        alternative: Alternative = "two-sided",
        interval: IntervalKind = "symmetric",
        method: MethodLike = "snbs",
        block_size: BlockSize = None,
        block_step: int | None = None,
        season: Season = None,
        nan_policy: NanPolicy = "omit",
        dim: Hashable | None = None,
    ) -> Result:
        """Confidence interval that allows for long memory and heavy tails.

        Rows are put in time order first. The series should have no trend, and no season other
        than `season`.

        Parameters
        ----------
        statistic : {"mean", "median", "var"}, Quantile, SpectralCDF or callable
            A callable takes a 1-D array and returns a number. It is called on every prefix of
            the series and of its blocks, so it takes at most 50,000 values.
        confidence_level : float, default 0.95
        alternative : {"two-sided", "less", "greater"}
            "less" gives (-inf, high] and "greater" gives [low, inf).
        interval : {"symmetric", "equal-tailed"}
            The kind of two-sided interval. Symmetric covers better under heavy tails.
        method : str, Bootstrap, JMP, ZHWW or McElroyJach, default "snbs"
            "snbs", "shao" and "bootstrap" serve every statistic. "calibrated" serves the mean,
            quantiles, "var" and "std"; "jmp" and "zhww" serve the mean, and
            "mcelroy-jach" serves `acv` and `acf`.
        block_size : int, duration, "adaptive" or list, optional
            By default the square root of the number of values, doubled while over 1% of the
            blocks are flat. A duration such as "7D" becomes the number of rows it typically
            holds. "adaptive" and a list choose the size at which the pivots change least.
        block_step : int, optional
            The distance between block starts. By default 1 where blocks are cheap, as for the
            mean, and otherwise a 64th of the block size, rounded up.
        season : {"day", "week", "year", "auto"}, duration, number of rows or list, optional
            A cycle to allow for. The statistic is then that of the values over a whole cycle, so
            18 months do not count one summer twice. "auto" takes the cycles that are clearly
            there. With under one cycle the bounds are NaN: see `anomalies`.
        nan_policy : {"omit", "propagate", "raise"}
        dim : hashable, optional
            xarray only. By default the only dimension, else the only datetime-like one, else
            "time".

        Returns
        -------
        Series, DataFrame or Dataset
            The fields `estimate`, `low`, `high`, `n` (values used) and `block_size`.

        Examples
        --------
        >>> nile.snbs.ci().round(1)
        estimate       919.4
        low            525.9
        high          1312.8
        n              100.0
        block_size      10.0
        Name: volume, dtype: float64
        """
        options = Options(
            confidence_level=confidence_level,
            alternative=alternative,
            interval=interval,
            method=method,
            block_size=block_size,
            block_step=block_step,
            season=season,
            nan_policy=nan_policy,
            dim=dim,
        )
        return cast("Result", self._ask(build.interval(statistic, options)))

    def test(
        self,
        value: float = 0.0,
        statistic: StatisticLike = "mean",
        *,
        alternative: Alternative = "two-sided",
        interval: IntervalKind = "symmetric",
        method: MethodLike = "snbs",
        block_size: BlockSize = None,
        block_step: int | None = None,
        season: Season = None,
        nan_policy: NanPolicy = "omit",
        dim: Hashable | None = None,
    ) -> Result:
        """Test whether the statistic's true value is `value`.

        The p-value is below ``1 - confidence_level`` exactly when `ci`, with the same options,
        excludes `value`. With K blocks it is a multiple of 1 / K, so 0 means "below 1 / K".

        Parameters
        ----------
        value : float, default 0
        statistic, alternative, interval, method, block_size, block_step, season, nan_policy, dim
            As in `ci`. "less" tests against a true value below `value`.

        Returns
        -------
        Series, DataFrame or Dataset
            The fields `estimate`, `statistic` (the pivot), `pvalue`, `n` and `block_size`.

        Examples
        --------
        >>> print(nile.snbs.test(1000)["pvalue"].round(2))
        0.73
        """
        options = Options(
            alternative=alternative,
            interval=interval,
            method=method,
            block_size=block_size,
            block_step=block_step,
            season=season,
            nan_policy=nan_policy,
            dim=dim,
        )
        return cast("Result", self._ask(build.hypothesis(value, statistic, options)))
