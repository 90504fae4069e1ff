"""`ci` and `test`: an interval for a statistic, or a test of its value."""

from functools import cache, partial

from ..automatic import choose
from ..methods.conclusions import Bounds, Hypothesis
from ..options import Options
from ..question import Question
from ..statistics import Statistic, find_statistic
from . import advice
from .estimation import Estimation
from .seasonal import OverACycle

_DEFAULTS = Options()


def interval_question(statistic: object, options: Options) -> Question:
    if isinstance(statistic, str) and options == _DEFAULTS:
        return _default_interval(statistic)
    return choose("ci", partial(_interval, find_statistic(statistic)), options)


def hypothesis_question(value: object, statistic: object, options: Options) -> Question:
    return choose("test", partial(_hypothesis, value, find_statistic(statistic)), options)


def _hypothesis(value: object, statistic: Statistic, options: Options) -> Question:
    return OverACycle.if_asked(Estimation([statistic], Hypothesis(options, value), options))


def _interval(statistic: Statistic, options: Options) -> Question:
    question = OverACycle.if_asked(Estimation([statistic], Bounds(options), options))
    question.advice = advice.for_interval(statistic, options)
    return question


@cache
def _default_interval(statistic: str) -> Question:
    """Kept, since building it is a tenth of the work on a short series."""
    return _interval(find_statistic(statistic), _DEFAULTS)
