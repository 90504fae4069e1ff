"""How a series relates to its own past."""

from collections.abc import Hashable
from typing import Literal, cast

from .._inference.methods import MethodLike
from .._inference.options import Alternative, BlockSize, IntervalKind, NanPolicy, Options, Season
from .._inference.questions import build
from .._inference.questions.autoregression import Autoregression
from .._inference.questions.lags import Lags
from .._inference.questions.uncorrelated import Uncorrelated
from .base import Calls, Result, Table


class LagCalls(Calls[Result, Table]):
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
        season: Season = None,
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
        season
            As in `ci`. The result is that of the anomalies.

        Returns
        -------
        DataFrame or Dataset
            The fields of `ci` for each `lag`.

        Examples
        --------
        >>> nile.snbs.acf(2)["estimate"].round(3).to_dict()
        {1: 0.498, 2: 0.385}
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
        return self._by_lag(lags, options, normalize=True)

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
        season: Season = None,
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
        return self._by_lag(lags, options, normalize=False)

    def test_uncorrelated(
        self,
        lags: int = 1,
        variant: Literal["shao", "lobato"] = "shao",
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
        options = Options(
            nan_policy=nan_policy,
            dim=dim,
        )
        return cast("Result", self._ask(Uncorrelated(lags, variant, options)))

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
        options = Options(
            confidence_level=confidence_level,
            alternative=alternative,
            nan_policy=nan_policy,
            dim=dim,
        )
        return cast("Table", self._ask(Autoregression(order, intercept, options)))

    def _by_lag(self, lags: Lags, options: Options, *, normalize: bool) -> Table:
        source, windows = self._open(options.dim)
        question = build.by_lag(lags, windows.spans, options, normalize=normalize)
        return cast("Table", source.ask(question, windows))
