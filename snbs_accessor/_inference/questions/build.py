"""The question behind `ci`, `test`, `acf` and `acv`, from what the user passed."""

from collections.abc import Sequence

from ..options import Options
from ..spans import Spans
from ..statistics import Autocovariance, Statistic, find_statistic
from .base import Axis, Question
from .conclusions import Bounds, Conclusion, Hypothesis
from .estimation import Estimation
from .lags import default_lags, parse_lags


def interval(statistic: object, options: Options) -> Question:
    return _estimation([find_statistic(statistic)], Bounds(options), options)


def hypothesis(value: object, statistic: object, options: Options) -> Question:
    return _estimation([find_statistic(statistic)], Hypothesis(options, value), options)


def by_lag(lags: object, spans: Spans, options: Options, *, normalize: bool) -> Question:
    if lags is None:
        lags = default_lags(int(spans.lengths.max(initial=1)))
    chosen = parse_lags(lags, first=int(normalize))
    statistics = [Autocovariance(lag, normalize=normalize) for lag in chosen]
    return _estimation(statistics, Bounds(options), options, Axis("lag", chosen))


def _estimation(
    statistics: Sequence[Statistic],
    conclusion: Conclusion,
    options: Options,
    axis: Axis | None = None,
) -> Question:
    return Estimation(statistics, conclusion, options, axis)
