"""Which `season` to tell a user to pass."""

import math

import numpy as np

from ..._types import Floats
from ..sample import Sample
from .detection import detect
from .periods import Season

UNASKED = 0.1  # the strictness where nobody asked: false finds must be rarer than those of "auto"
_BINS = 4096
_CHANCE = 0.02
# In a long series the search costs far more than the interval, and a true cycle stands far higher.
LONG, _LONG_CHANCE = 20_000, 1e-8


def find_season(sample: Sample, strictness: float = 1.0) -> Season | None:
    """What "auto" finds in a sample of one series."""
    with np.errstate(all="ignore"):
        (periods,) = detect(np.asarray(sample.values, np.float64), sample.times, strictness)
    return Season(periods) if periods else None


def suggest(sample: Sample) -> str | None:
    """The argument as code, such as "'year'" or "12"; None if no cycle is clear."""
    season = find_season(sample)
    return None if season is None else season.literal


def may_have_season(x: Floats) -> bool:
    """A glance at a series without NaN, which spares most of them the search."""
    width = -(-len(x) // _BINS)
    if width == 1:
        return _has_peak(x, _CHANCE)
    chance = _CHANCE if len(x) <= LONG else _LONG_CHANCE
    sums = np.add.reduceat(x, np.arange(0, len(x), width))[:-1]
    return _has_peak(x[-_BINS:], chance) or _has_peak(sums, chance)


def _has_peak(x: Floats, chance: float) -> bool:
    """Whether a peak dwarfs its surroundings, against long memory or against white noise."""
    size = np.abs(np.fft.rfft(x - x[0]))[1:]
    if len(size) < 8:
        return False
    for heights in (size * np.sqrt(np.arange(1, len(size) + 1)), size):
        for reach in (len(size), max(len(size) // 16, 4)):
            peak = 1 + int(heights[1:reach].argmax())
            around = np.sort(heights[peak // 2 : 2 * peak + 8])
            # The power of noise exceeds k times its median with a chance of 2 ** -k.
            if heights[peak] > math.sqrt(math.log2(reach / chance)) * around[len(around) // 2]:
                return True
    return False
