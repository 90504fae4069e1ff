"""The question behind `ci`, `test`, `acf` and `acv`, from what the user passed."""

from functools import cache

from ..options import Options
from ..spans import Spans
from ..statistics import Autocovariance, Statistic, find_statistic
from .base import Axis, Question
from .calibrated_lags import CalibratedLags
from .conclusions import Bounds, Hypothesis
from .default_mean import DefaultMean
from .estimation import Estimation
from .lags import default_lags, parse_lags
from .seasonal import OF_A_CYCLE, OverACycle, Seasonal
from .watched import Watched, WatchedOverACycle

_DEFAULTS = Options()


def interval(statistic: object, options: Options) -> Question:
    if isinstance(statistic, str) and options == _DEFAULTS:
        return _default_interval(statistic)
    return _interval(find_statistic(statistic), options)


def _interval(statistic: Statistic, options: Options) -> Question:
    if options.cycles is None and statistic.name in OF_A_CYCLE:
        return Watched(statistic, options)
    return WatchedOverACycle.if_asked(Estimation([statistic], Bounds(options), options))


@cache
def _default_interval(statistic: str) -> Question:
    """Kept, since building it is a tenth of the work on a short series."""
    return DefaultMean() if statistic == "mean" else _interval(find_statistic(statistic), _DEFAULTS)


def hypothesis(value: object, statistic: object, options: Options) -> Question:
    plain = Estimation([find_statistic(statistic)], Hypothesis(options, value), options)
    return OverACycle.if_asked(plain)


def by_lag(lags: object, spans: Spans, options: Options, *, normalize: bool) -> Question:
    if lags is None:
        lags = default_lags(max(spans.longest, 1))
    chosen = parse_lags(lags, first=int(normalize))
    statistics = [Autocovariance(lag, normalize=normalize) for lag in chosen]
    axis = Axis("lag", chosen)
    plain = (
        CalibratedLags(statistics, options, axis)
        if options.method == "calibrated"
        else Estimation(statistics, Bounds(options), options, axis)
    )
    return plain if options.cycles is None else Seasonal(plain, options.cycles)
