"""One order statistic of each row, without partitioning all of a long one."""

import math

import numpy as np

from ... import _kernels as kernels
from ..._types import Floats
from ..fit import BATCH_VALUES

_LONG = 1 << 16
_SAMPLE = 1 << 12


def select(values: Floats, index: int, fold: bool) -> Floats:
    """Each row's value (or size, if `fold`) at `index` in sorted order. Overwrites `values`."""
    if values.shape[1] >= _LONG:
        return np.array([_select_long(row, index, fold) for row in values])
    return _by_partition(values, index, fold)


def _by_partition(values: Floats, index: int, fold: bool) -> Floats:
    if fold:
        np.abs(values, out=values)
    values.partition(index)
    return values[..., index].copy()


def _select_long(row: Floats, index: int, fold: bool) -> float:
    """Search only a band that a sample points to. The sample decides the speed, not the result."""
    sample = row[:: len(row) // _SAMPLE]
    sample = np.sort(np.abs(sample) if fold else sample)
    guess = index * len(sample) // len(row)
    margin = int(4 * math.sqrt(guess * (1 - guess / len(sample)))) + 8  # four standard errors
    low = sample[guess - margin] if guess >= margin else -np.inf
    high = sample[guess + margin] if guess + margin < len(sample) else np.inf

    below, parts, band = 0, [], np.empty(BATCH_VALUES)
    for first in range(0, len(row), BATCH_VALUES):
        part = row[first : first + BATCH_VALUES]
        under, kept = kernels.pivots.between(part, low, high, fold, band)
        below += under
        parts.append(band[:kept].copy())
    band = np.concatenate(parts)
    if below <= index < below + len(band):
        return float(_by_partition(band, index - below, False))
    return float(_by_partition(row, index, fold))
