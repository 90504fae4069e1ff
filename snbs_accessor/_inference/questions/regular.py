"""Which series have a pivot, and why the others have none."""

import math

import numpy as np

from ..._types import Bools, Floats, Ints
from .. import notes
from ..fit import Fit
from ..sample import Sample
from ..statistics import Statistic


def regular_rows(statistic: Statistic, sample: Sample, fit: Fit, items: Ints) -> Ints:
    """The series that vary, and have enough items and a finite, positive scale."""
    if statistic.is_exact:
        return np.arange(0)
    if len(items) == 1:  # operations on arrays take most of a short series' time
        scale = fit.scale[0]
        is_regular = items[0] >= notes.MIN_VALUES and not sample.constant[0] and scale > 0
        return np.arange(int(is_regular and math.isfinite(scale + fit.estimate[0])))
    regular = (items >= notes.MIN_VALUES) & ~sample.constant & (fit.scale > 0)
    return np.flatnonzero(regular & np.isfinite(fit.scale + fit.estimate))


def note_irregular(
    statistic: Statistic,
    sample: Sample,
    scale: Floats,
    items: Ints,
    regular: Ints,
    estimate: Floats,
    note: Ints,
) -> Bools:
    """Say why series have no pivot, and return those that have no uncertainty either."""
    enough = items >= notes.MIN_VALUES
    exact: Bools = enough & (sample.constant | (scale == 0) | statistic.is_exact)
    note[:], note[regular] = notes.UNDEFINED, 0
    note[exact & np.isfinite(estimate)] = 0 if statistic.is_exact else notes.ZERO_SCALE
    note[sample.constant] = notes.CONSTANT
    note[~enough] = notes.SHORT
    if statistic.is_exact:
        estimate[:] = np.round(estimate)
    if statistic.degree == 0:
        estimate[sample.constant] = np.nan
    return exact
