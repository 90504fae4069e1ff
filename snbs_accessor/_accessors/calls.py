"""The calls that whole series and windows share, on every container."""

from abc import ABC, abstractmethod
from collections.abc import Hashable
from typing import Generic, TypeVar, cast

from .._inference.methods import MethodLike
from .._inference.statistics import StatisticLike, find_statistic
from .._windows.layout import Windows
from .request import (
    Alternative,
    BlockSize,
    IntervalKind,
    Lags,
    NanPolicy,
    hypothesis_request,
    interval_request,
    lag_request,
    uncorrelated_request,
)
from .source import Source

Result = TypeVar("Result")
Table = TypeVar("Table")


class Calls(ABC, Generic[Result, Table]):
    """Intervals and tests, for whole series and for windows alike."""

    @abstractmethod
    def _open(self, dim: Hashable | None) -> tuple[Source, Windows]: ...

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
        nan_policy: NanPolicy = "omit",
        dim: Hashable | None = None,
    ) -> Result:
        """Confidence interval that allows for long memory and heavy tails.

        Rows are put in time order first. The series should have no trend or season.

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
            "snbs", "shao" and "bootstrap" serve every statistic. "calibrated", "jmp" and "zhww"
            serve the mean, and "mcelroy-jach" serves `acv` and `acf`.
        block_size : int, duration, "adaptive" or list, optional
            By default the square root of the number of values, doubled while over 1% of the
            blocks are flat. A duration such as "7D" becomes the number of rows it typically
            holds. "adaptive" and a list choose the size at which the pivots change least.
        block_step : int, optional
            The distance between block starts. By default 1 where blocks are cheap, as for the
            mean, and otherwise a 64th of the block size, rounded up.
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
        options = confidence_level, alternative, interval, method, block_size, block_step
        request = interval_request([find_statistic(statistic)], *options, nan_policy)
        source, windows = self._open(dim)
        return cast("Result", source.compute(windows, request))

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
        nan_policy: NanPolicy = "omit",
        dim: Hashable | None = None,
    ) -> Result:
        """Test whether the statistic's true value is `value`.

        The p-value is below ``1 - confidence_level`` exactly when `ci`, with the same options,
        excludes `value`. With K blocks it is a multiple of 1 / K, so 0 means "below 1 / K".

        Parameters
        ----------
        value : float, default 0
        statistic, alternative, interval, method, block_size, block_step, nan_policy, dim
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
        options = alternative, interval, method, block_size, block_step, nan_policy
        request = hypothesis_request(find_statistic(statistic), value, *options)
        source, windows = self._open(dim)
        return cast("Result", source.compute(windows, request))

    def acf(
        self,
        lags: Lags = None,
        *,
        confidence_level: float = 0.95,
        alternative: Alternative = "two-sided",
        interval: IntervalKind = "symmetric",
        method: MethodLike = "snbs",
        block_size: BlockSize = None,
        block_step: int | None = None,
        nan_policy: NanPolicy = "omit",
        dim: Hashable | None = None,
    ) -> Table:
        """Autocorrelations, each with an interval around its estimate.

        The default method's estimates equal statsmodels' ``acf``. Missing values keep their
        place, and incomplete pairs are left out.

        Parameters
        ----------
        lags : int or list of int, optional
            A count K means lags 1 to K. By default K is the smaller of ``10 log10(n)`` and
            ``n / 4``, where n is the number of rows (of the longest window).
        confidence_level, alternative, interval, method, block_size, block_step, nan_policy, dim
            As in `ci`. The default block size grows by the lag.

        Returns
        -------
        DataFrame or Dataset
            The fields of `ci` for each `lag`.

        Examples
        --------
        >>> nile.snbs.acf(2)["estimate"].round(3).to_dict()
        {1: 0.498, 2: 0.385}
        """
        options = confidence_level, alternative, interval, method, block_size, block_step
        return self._by_lag("acf", lags, dim, *options, nan_policy)

    def acv(
        self,
        lags: Lags = None,
        *,
        confidence_level: float = 0.95,
        alternative: Alternative = "two-sided",
        interval: IntervalKind = "symmetric",
        method: MethodLike = "snbs",
        block_size: BlockSize = None,
        block_step: int | None = None,
        nan_policy: NanPolicy = "omit",
        dim: Hashable | None = None,
    ) -> Table:
        """Autocovariances, each with an interval around its estimate.

        As `acf`, but a count K means lags 0 to K. The default method's estimates equal
        statsmodels' ``acovf``.

        Examples
        --------
        >>> nile.snbs.acv([0, 5])["estimate"].round().to_dict()
        {0: 28352.0, 5: 6476.0}
        """
        options = confidence_level, alternative, interval, method, block_size, block_step
        return self._by_lag("acv", lags, dim, *options, nan_policy)

    def test_uncorrelated(
        self,
        lags: int = 1,
        variant: str = "shao",
        *,
        nan_policy: NanPolicy = "omit",
        dim: Hashable | None = None,
    ) -> Result:
        """Test whether the first `lags` autocovariances are all zero.

        Unlike the Ljung-Box test, it stays valid if the series is uncorrelated but dependent,
        as returns with changing volatility are.

        Parameters
        ----------
        lags : int, default 1
            At most 20.
        variant : {"shao", "lobato"}
            Centre each prefix by its own mean (Shao 2010) or by the whole series' (Lobato 2001).
        nan_policy, dim
            As in `ci`, but only leading and trailing NaN can be left out.

        Returns
        -------
        Series, DataFrame or Dataset
            The fields `statistic` and `pvalue`.

        Examples
        --------
        >>> print(nile.snbs.test_uncorrelated()["pvalue"].round(3))
        0.038
        """
        request = uncorrelated_request(lags, variant, nan_policy)
        source, windows = self._open(dim)
        return cast("Result", source.compute(windows, request))

    def _by_lag(self, name: str, lags: Lags, dim: Hashable | None, *options: object) -> Table:
        source, windows = self._open(dim)
        return cast("Table", source.compute(windows, lag_request(name, lags, windows, *options)))
