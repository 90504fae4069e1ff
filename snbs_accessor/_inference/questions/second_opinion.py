"""A warning where one series' default interval for a quantile is of no use, and another is."""

from dataclasses import replace

import numpy as np

from ..._warnings import MethodWarning, warn
from ..methods.calibrated import Calibrated
from ..sample import Sample
from ..statistics.quantile import SampleQuantile
from .base import Answer
from .conclusions import Bounds
from .estimation import Estimation
from .seasonal import OverACycle

_ENOUGH = 100  # on fewer values, widths differ this much by chance
# How many calibrated widths are too many: for an interval wider than the data's range, and else.
_BEYOND_RANGE, _WITHIN_RANGE = 2.0, 3.0


def check_quantile(question: Estimation, sample: Sample, answer: Answer) -> None:
    """Only an interval that holds a single tied value, or most of the values, is checked."""
    if not (sample.alone and _is_default_quantile(question)) or answer.notes[0, 0]:
        return
    values, (estimate, low, high) = sample.values[0], answer.values[:3, 0, 0]
    if not 0 < high - low < np.inf:
        return
    held = np.count_nonzero((low <= values) & (values <= high))
    if held > 1 and held == np.count_nonzero(values == estimate):
        low, high = _calibrated_bounds(question, sample)
        if np.count_nonzero((low <= values) & (values <= high)) > held:
            _advise("holds one tied value and no other, and is likely too narrow")
    elif len(values) >= _ENOUGH and 2 * held > len(values):
        width = high - low
        low, high = _calibrated_bounds(question, sample)
        if width > (_BEYOND_RANGE if width > np.ptp(values) else _WITHIN_RANGE) * (high - low) > 0:
            _advise("holds most of the values, and is far wider than it need be")


def _is_default_quantile(question: Estimation) -> bool:
    options = question.options
    return (
        isinstance(question.statistic, SampleQuantile)
        and question.method.name == "snbs"
        and options.block_size is None
        and options.block_step is None
        and options.alternative == "two-sided"
        and Calibrated.levels[0] <= options.confidence_level <= Calibrated.levels[1]
    )


def _calibrated_bounds(question: Estimation, sample: Sample) -> tuple[float, float]:
    options = replace(question.options, method="calibrated")
    plain = Estimation(question.statistics, Bounds(options), options)
    low, high = OverACycle.if_asked(plain).answer(sample).values[1:3, 0, 0]
    return low, high


def _advise(fault: str) -> None:
    warn(f"This quantile's interval {fault}. Pass method='calibrated'.", MethodWarning)
