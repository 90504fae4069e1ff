"""`snbs.ci` for plain arrays."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._containers.array_source import run_on_array
from .._containers.weights import weights_label
from .._inference.options import (
    Alternative,
    BlockSize,
    IntervalKind,
    NanPolicy,
    Options,
    SeasonLike,
)
from .._inference.questions.ci import interval_question, interval_questions
from .._inference.registry import MethodLike
from .._inference.statistics import StatisticLike, StatisticList
from .base import plain_signature


@dataclass(frozen=True)
class Interval:
    """The result of `snbs.ci`: scalars for one series, else arrays over the other axes.

    Attributes
    ----------
    estimate, low, high
    n
        The number of values used.
    block_size
        The size used; NaN if there are no blocks.
    """

    # `_attrs` is for `summary`. As a slot, it stays out of vars() and astuple().
    __slots__ = "__dict__", "__weakref__", "_attrs"

    estimate: Any
    low: Any
    high: Any
    n: Any
    block_size: Any


@plain_signature
def ci(
    data: ArrayLike,
    statistic: StatisticLike | StatisticList = "mean",
    *,
    axis: int = -1,
    weights: ArrayLike | None = None,
    confidence_level: float = 0.95,
    alternative: Alternative = "two-sided",
    interval: IntervalKind = "symmetric",
    method: MethodLike = "snbs",
    block_size: BlockSize = None,
    block_step: int | None = None,
    season: SeasonLike = None,
    nan_policy: NanPolicy = "omit",
) -> Interval:
    """Confidence intervals for the series in an array.

    Parameters
    ----------
    data : array_like
        In time order along `axis`. Masked values count as NaN.
    axis : int, default -1
        The axis of time.
    weights : array_like, optional
        For a weighted mean: in the shape of `data`, or one for each time.
    statistic, confidence_level, alternative, interval, method, block_size, block_step, nan_policy
        As in ``.snbs.ci``. A list of statistics adds a last axis.
    season : number of rows, list or "auto", optional
        As in ``.snbs.ci``.

    Returns
    -------
    Interval

    Warns
    -----
    SNBSWarning
        As in ``.snbs.ci``.

    See Also
    --------
    Interval : The fields of the result.

    References
    ----------
    Bai, Taqqu and Zhang (2016). A unified approach to self-normalized block sampling.
    Stochastic Processes and their Applications 126, 2465-2493.

    Examples
    --------
    >>> result = snbs.ci(nile.to_numpy().reshape(2, 50))
    >>> result.estimate.round(), result.n
    (array([984., 854.]), array([50, 50]))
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
    )
    named = weights_label(weights)
    if isinstance(statistic, list | tuple):
        results = run_on_array(*interval_questions(statistic, options, named), data, axis)
    else:
        question = interval_question(statistic, options, named)
        results = run_on_array([question], question, data, axis, weights)
    estimate, low, high, n, size = results.fields
    found = Interval(estimate, low, high, n.astype(np.int64), size)
    object.__setattr__(found, "_attrs", results.attrs)
    return found
