"""The calls that exist for whole series only."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any, Literal, cast

from .. import _checks as checks
from .._diagnostics import Diagnosis, diagnose
from .._inference.methods import MethodLike
from .._inference.statistics import Autoregression, StatisticLike, find_statistic
from .._windows.times import DurationLike
from . import one_series
from .calls import Calls, Result, Table
from .region import Region
from .request import (
    Alternative,
    BlockSize,
    IntervalKind,
    NanPolicy,
    check_dimension,
    interval_request,
)


class WholeSeriesCalls(Calls[Result, Table]):
    """What `.snbs` computes besides intervals and tests."""

    def ar(
        self,
        order: int = 1,
        *,
        confidence_level: float = 0.95,
        alternative: Alternative = "two-sided",
        intercept: bool = True,
        nan_policy: NanPolicy = "omit",
        dim: Hashable | None = None,
    ) -> Table:
        """Autoregressive coefficients by least absolute deviations, with Shao's intervals.

        The model is fitted to every prefix, so the cost is quadratic: a series may have at most
        50,000 values. The intervals assume short memory.

        Parameters
        ----------
        order : int, default 1
            At most 20.
        intercept : bool, default True
            Fit a constant too. False is the form in Shao (2010), for a series centred at zero.
        confidence_level, alternative, nan_policy, dim
            As in `ci`, but only leading and trailing NaN can be left out.

        Returns
        -------
        DataFrame or Dataset
            The fields of `ci` for each `lag`.

        Examples
        --------
        >>> nile.snbs.ar(2)["estimate"].round(2).to_dict()
        {1: 0.33, 2: 0.28}
        """
        count = check_dimension(checks.count("order", order, 1))
        model = Autoregression(count, intercept=checks.flag("intercept", intercept))
        options = confidence_level, alternative, "symmetric", "shao", None, None, nan_policy
        request = interval_request(model.coefficients(), *options)
        source, windows = self._open(dim)
        return cast("Table", source.compute(windows, replace(request, lags=[*range(1, count + 1)])))

    def region(
        self,
        statistic: Literal["acf", "acv", "ar"],
        lags: int | Iterable[int],
        *,
        confidence_level: float = 0.95,
        intercept: bool = True,
        nan_policy: NanPolicy = "omit",
        dim: Hashable | None = None,
    ) -> Region:
        """Shao's joint confidence ellipsoid for up to 20 lags of one series.

        It assumes short memory.

        Parameters
        ----------
        statistic : {"acf", "acv", "ar"}
        lags : int or list of int
            As in `acf` and `acv`; for "ar", the order.
        confidence_level, intercept, nan_policy, dim
            As in `ar`.

        Examples
        --------
        >>> region = nile.snbs.region("acf", 2)
        >>> region.contains([0.5, 0.3]), region.contains([0.0, 0.9])
        (True, False)
        """
        options = confidence_level, intercept, nan_policy
        return one_series.region(*self._open(dim), statistic, lags, *options)

    def distribution(
        self,
        statistic: StatisticLike = "mean",
        *,
        method: MethodLike = "snbs",
        block_size: BlockSize = None,
        block_step: int | None = None,
        nan_policy: NanPolicy = "omit",
        dim: Hashable | None = None,
    ) -> Any:
        """The block pivots of one series, whose quantiles are `ci`'s critical values.

        Parameters
        ----------
        statistic, method, block_size, block_step, nan_policy, dim
            As in `ci`, for the methods that sample blocks: "snbs", "jmp" and "zhww".

        Returns
        -------
        Series or DataArray
            Labelled by each block's first time. ``attrs["block_size"]`` is the size used.

        Examples
        --------
        >>> pivots = nile.snbs.distribution()
        >>> len(pivots), pivots.attrs["block_size"]
        (91, 10)
        """
        options = 0.95, "two-sided", "symmetric", method, block_size, block_step, nan_policy
        request = interval_request([find_statistic(statistic)], *options)
        source, windows = self._open(dim)
        return source.from_pandas(one_series.distribution(source, windows, request), request)

    def block_sensitivity(
        self,
        block_sizes: Iterable[int | DurationLike] | None = None,
        *,
        statistic: StatisticLike = "mean",
        confidence_level: float = 0.95,
        alternative: Alternative = "two-sided",
        interval: IntervalKind = "symmetric",
        method: MethodLike = "snbs",
        block_step: int | None = None,
        nan_policy: NanPolicy = "omit",
        dim: Hashable | None = None,
    ) -> Table:
        """How one series' interval depends on the block size.

        Parameters
        ----------
        block_sizes : list of int or duration, optional
            By default the candidates of ``block_size="adaptive"``, from 42% to 3% of the length.
        statistic, confidence_level, alternative, interval, method, block_step, nan_policy, dim
            As in `ci`.

        Returns
        -------
        DataFrame or Dataset
            The fields of `ci` for each size, and `ks_distance`: the Kolmogorov-Smirnov distance
            from its pivots to the next size's. The adaptive rule picks the smallest distance.

        Examples
        --------
        >>> table = nile.snbs.block_sensitivity()
        >>> bool(table["ks_distance"].idxmin() == nile.snbs.ci(block_size="adaptive")["block_size"])
        True
        """
        sizes = "adaptive" if block_sizes is None else block_sizes
        options = confidence_level, alternative, interval, method, sizes, block_step, nan_policy
        request = interval_request([find_statistic(statistic)], *options)
        source, windows = self._open(dim)
        table = one_series.block_sensitivity(source, windows, request)
        return cast("Table", source.from_pandas(table, request))

    def diagnose(self, *, dim: Hashable | None = None) -> Diagnosis:
        """Check whether an interval for the mean of one series can be trusted.

        It estimates memory and tail weight, and looks for a trend, a season, flat stretches and
        too few values. The result prints as advice, and has the findings as fields.

        Examples
        --------
        >>> found = daily.snbs.diagnose()
        >>> found.trustworthy, found.flags
        (True, ())
        >>> daily.cumsum().snbs.diagnose().trend
        True
        """
        source, windows = self._open(dim)
        series = source.only_series(windows.axis, "diagnose")
        source.check_axis(windows.axis, lags_count=False)
        return diagnose(series)
