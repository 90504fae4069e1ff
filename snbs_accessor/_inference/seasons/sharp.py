"""The detail of a cycle that a few harmonics miss, such as an office day or a nightly job."""

import math

import numpy as np

from ..._types import Bools, Floats
from .cycle import SMOOTH_HARMONICS, Cycle

_FALSE_ALARMS = 1e-4
_FEWEST_CYCLES = 1.4
# A spread that follows the cycle leaves the differences about this share of their freedom.
_FREEDOM = 0.4


def has_detail(cycle: Cycle, apart: Floats, folded: Floats, spans: Floats) -> Bools:
    """Whether, in some octave, what repeats is clear (by an F test) and outweighs the noise."""
    from scipy import special

    found = np.zeros(len(spans), np.bool_)
    if cycle.slots // 2 <= SMOOTH_HARMONICS:
        return found
    whole, part = np.divmod(np.maximum(spans, _FEWEST_CYCLES)[:, None], 1)
    visits = (whole**2 + part * (2 * whole + 1)) / (whole + part)  # of the slot of a random row
    repeating = ((folded / apart - 1) / (visits - 1)).clip(max=1 - 1e-12)
    ratio = 1 + visits * repeating / (1 - repeating)
    rows, octaves = np.nonzero((ratio > 2) & (cycle.pairs > 2) & (spans >= _FEWEST_CYCLES)[:, None])
    freedom = np.maximum(_FREEDOM * cycle.pairs[octaves], 2)
    chance = special.fdtrc(freedom, freedom * (visits[rows, 0] - 1), ratio[rows, octaves])
    found[rows[chance < _FALSE_ALARMS]] = True
    return found


def detail(cycle: Cycle, residuals: Floats, values: Floats) -> Floats:
    """The slots' means at each time, without the harmonics that are mostly noise."""
    present = np.isfinite(values)
    visits = cycle.totals(present)
    seen = visits > 0
    shares = seen / np.maximum(visits, 1)
    means = cycle.totals(residuals * present) * shares

    counts = visits.sum(axis=1)
    freedom = np.maximum(counts - seen.sum(axis=1), 1)
    noise, _ = cycle.octaves(residuals - means[:, cycle.slot], values, freedom)
    spectrum = np.fft.rfft(means, axis=1)
    harmonics = np.arange(1, spectrum.shape[1])
    expected = noise[:, cycle.octave_of(harmonics)] * shares.sum(axis=1, keepdims=True)
    ratios = np.abs(spectrum[:, 1:]) ** 2 / (expected + 1e-30)
    # All up to the order that Mallows' criterion picks, and those beyond that stand out alone.
    order = np.cumsum(np.minimum(ratios, 10) - 2, axis=1).argmax(axis=1) + 1
    spectrum[:, 1:] *= (harmonics <= order[:, None]) | (ratios > math.log(cycle.slots) + 2)
    table = np.fft.irfft(spectrum, cycle.slots, axis=1)
    table -= (table * seen).sum(axis=1, keepdims=True) / seen.sum(axis=1, keepdims=True)
    return np.asarray(table[:, cycle.slot] * present)
