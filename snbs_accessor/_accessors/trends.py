"""Whether the level moves: steadily, or in one step."""

from collections.abc import Hashable
from typing import Literal, cast

from .._inference.options import Alternative, BlockSize, NanPolicy, Options, SeasonLike
from .._inference.questions.change import Change
from .._inference.questions.trend import Per, trend_question
from .base import Calls, Result, Table


def trend(
    self: Calls[Result, Table],
    *,
    per: Per = None,
    confidence_level: float = 0.95,
    alternative: Alternative = "two-sided",
    method: Literal["snbs", "calibrated"] = "snbs",
    block_size: BlockSize = None,
    season: SeasonLike = None,
    nan_policy: NanPolicy = "omit",
    dim: Hashable | None = None,
) -> Result:
    """How steep is the trend, and is it real?

    The estimate is the least-squares slope against the real times. Its interval allows for
    long memory and heavy tails. A slow trend and strong memory can look alike, so a short
    record may not tell them apart.

    Parameters
    ----------
    per : {"century", "decade", "year", "day", "hour"}, duration or number, optional
        The span of time over which the slope is given. By default a year for dates, one
        unit of a numeric time axis, and otherwise one row.
    confidence_level : float, default 0.95
    alternative : {"two-sided", "less", "greater"}
        "greater" asks whether the series rises.
    method : {"snbs", "calibrated"}
        "calibrated" is the trend term of `regress`. It raises fewer false alarms under strong
        memory and on a level that wanders, and allows for long gaps.
    block_size, nan_policy, dim
        As in `ci`.
    season : optional
        As in `ci`. The cycle is fitted together with the slope.

    Returns
    -------
    Series, DataFrame or Dataset
        The fields `estimate`, `low`, `high`, `pvalue` (for a slope of zero), `n` and
        `block_size`. ``attrs["per"]`` names the span of time.

    Warns
    -----
    ConstantSeriesWarning
        If the values lie exactly on a line.
    ShortSeriesWarning, NonFiniteWarning, TimeAxisWarning
        As in `ci`.

    See Also
    --------
    change : One shift in level.
    regress : A trend, adjusted for covariates.
    plot_trend : The series with its line.
    snbs_accessor.fdr : Which of many p-values to believe.

    References
    ----------
    This is our extension of the block sampling of Bai, Taqqu and Zhang (2016).

    Examples
    --------
    >>> print(nile.snbs.trend(per="decade")["estimate"].round(1))
    -27.1
    """
    options = Options(
        confidence_level=confidence_level,
        alternative=alternative,
        method=method,
        block_size=block_size,
        season=season,
        nan_policy=nan_policy,
        dim=dim,
    )
    return cast("Result", self._ask(trend_question(per, options)))


def change(
    self: Calls[Result, Table],
    *,
    alternative: Alternative = "two-sided",
    method: Literal["snbs"] = "snbs",
    block_size: BlockSize = None,
    season: SeasonLike = None,
    nan_policy: NanPolicy = "omit",
    dim: Hashable | None = None,
) -> Result:
    """Did the level shift, and when?

    It looks for one shift. Every series has a best place to split, so read the p-value
    before the location. A steady trend is reported as a shift too.

    Parameters
    ----------
    alternative : {"two-sided", "less", "greater"}
        "greater" asks whether the level rose.
    method : {"snbs"}
    block_size, nan_policy, dim
        As in `ci`.
    season : optional
        As in `ci`. The shift is sought in the anomalies.

    Returns
    -------
    Series, DataFrame or Dataset
        The fields `location` (the label of the first row after the shift), `before` and
        `after` (the means), `pvalue` (for no shift), `n` and `block_size`. cftime has no
        missing date, so there the axis' first time marks a series without a location.

    Warns
    -----
    ConstantSeriesWarning
        If the values are constant, or take exactly two levels.
    ShortSeriesWarning, NonFiniteWarning, TimeAxisWarning
        As in `ci`.

    See Also
    --------
    compare : The size of a shift at a time that you know in advance.
    trend : A steady rise or fall.
    plot_change : The series with its two levels.

    References
    ----------
    The statistic is that of Shao (2011) and Betken (2016), with critical values from the
    block sampling of Bai, Taqqu and Zhang (2016).

    Examples
    --------
    >>> nile.snbs.change()[["location", "before", "after"]].round().tolist()
    [1899.0, 1098.0, 850.0]
    """
    options = Options(
        alternative=alternative,
        method=method,
        block_size=block_size,
        season=season,
        nan_policy=nan_policy,
        dim=dim,
    )
    return cast("Result", self._ask(Change(options)))
