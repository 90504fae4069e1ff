"""A continuous distribution for the pivot T, pieced together from a few predicted quantiles.

Under short memory T is close to logistic, so that its quantiles are nearly proportional to the
log odds of their level. Each tail is therefore a broken line of log quantile against log log
odds, which rises strictly and inverts exactly.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..._types import Floats

ABSOLUTE_LEVELS = np.array([0.8, 0.9, 0.95, 0.99])
SIGNED_LEVELS = np.array([0.8, 0.9, 0.975, 0.995])
ABSOLUTE_KNOTS = np.log(np.log((1 + ABSOLUTE_LEVELS) / (1 - ABSOLUTE_LEVELS)))
SIGNED_KNOTS = np.log(np.log(SIGNED_LEVELS / (1 - SIGNED_LEVELS)))


@dataclass(frozen=True, slots=True)
class CalibratedLaw:
    """Each field is (rows, levels): the log quantiles of |T|, of T and of -T."""

    absolute: Floats
    upper: Floats
    lower: Floats

    def quantile(self, p: float, absolute: bool) -> Floats:
        if absolute:
            return _quantile(self.absolute, ABSOLUTE_KNOTS, 2 * math.atanh(p))
        log_odds = math.log(p / (1 - p))
        if log_odds >= 0:
            return _quantile(self.upper, SIGNED_KNOTS, log_odds)
        return -_quantile(self.lower, SIGNED_KNOTS, -log_odds)

    def cdf(self, t: Floats, absolute: bool) -> Floats:
        if absolute:
            return np.tanh(_log_odds(self.absolute, ABSOLUTE_KNOTS, np.maximum(t, 0)) / 2)
        tail = np.where(t[:, None] >= 0, self.upper, self.lower)
        odds_against = np.exp(-_log_odds(tail, SIGNED_KNOTS, np.abs(t)))
        return np.asarray(np.where(t >= 0, 1.0, odds_against) / (1 + odds_against))


def _quantile(heights: Floats, knots: Floats, log_odds: float) -> Floats:
    position = math.log(log_odds) if log_odds else -math.inf
    if position <= knots[0]:  # slope 1 keeps the density at zero finite
        return np.asarray(np.exp(heights[:, 0] + (position - knots[0])))
    piece = min(int(knots.searchsorted(position)), len(knots) - 1)
    share = (position - knots[piece - 1]) / (knots[piece] - knots[piece - 1])
    return np.asarray(np.exp((1 - share) * heights[:, piece - 1] + share * heights[:, piece]))


def _log_odds(heights: Floats, knots: Floats, size: Floats) -> Floats:
    """The inverse of `_quantile`."""
    with np.errstate(divide="ignore", over="ignore"):
        height = np.log(size)
        climbed = (height[:, None] - heights[:, :-1]) / np.diff(heights, axis=1)
        climbed[:, :-1] = np.minimum(climbed[:, :-1], 1)  # the last piece runs on for ever
        along = (np.maximum(climbed, 0) * np.diff(knots)).sum(axis=1)
        return np.asarray(np.exp(knots[0] + np.minimum(height - heights[:, 0], 0) + along))
