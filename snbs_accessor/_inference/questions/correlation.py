"""Pearson's correlation between each series and its partner."""

import numpy as np

from ... import _kernels as kernels
from ..._warnings import SeasonWarning, warn
from .. import notes
from ..fit import rescale
from ..laws import margins
from ..options import Options
from ..sample import Sample
from ..seasons.advice import UNASKED, find_season, may_have_season
from .adjusted import adjust
from .base import BLOCK_SIZE, PVALUE, Answer, Field, N
from .effects import Effect, floored_pivots
from .shared_cycle import repeating_part

_SEASONS_SHARE = 0.1  # of a correlation; less is not worth a warning
_NORMAL_POINT = 1.959964
_PERFECT = 1e-14  # how near to 1 rounding leaves the correlation of points on a line


class Correlation(Effect):
    """The recursive scale of the running correlation, with blocks of the terms that move it.

    Correlations within blocks would lose most of the power on sparse or heavy-tailed data, where
    a few pairs carry the relation. The margin is at least that of independent values: spikes that
    never coincide give a steady, slightly negative correlation, whose own scale is far too small.
    """

    name = "corr"
    fields = (*(Field(name, 0) for name in ("estimate", "low", "high")), PVALUE, N, BLOCK_SIZE)
    cost_per_value = 25.0
    short_memory_point = 45.526086**0.5

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self.attrs["confidence_level"] = options.confidence_level

    def answer(self, sample: Sample) -> Answer:
        assert sample.other is not None
        answer, n = self.blank(sample.counts), sample.length
        out, note = answer.values[..., 0], answer.notes[:, 0]
        terms, found = np.empty_like(sample.values), np.empty((3, len(sample)))
        season = self.options.cycles
        pair = [adjust(series, sample.times, season) for series in (sample.other, sample.values)]
        other, values = (rescale(adjusted.values)[0] for adjusted in pair)
        kernels.correlation.whole(values, np.ascontiguousarray(other), terms, found)
        exact = np.abs(found[0]) >= 1 - _PERFECT
        out[0] = estimate = np.where(exact, np.sign(found[0]), found[0])
        if n < notes.MIN_VALUES:
            note[:] = notes.SHORT
            return answer

        critical, out[5] = self.critical_values(sample, terms, found[2], floored_pivots)
        independent = _NORMAL_POINT * (1 - estimate**2) / np.sqrt(n - 3)
        margin = np.maximum(critical * np.where(exact, 0.0, found[1:].max(axis=0)), independent)
        below = above = margin
        if pair[1].fitted is not None:
            cycles, fit = pair[1].fitted
            doubt = np.where(exact | ~fit.found, 0.0, repeating_part(values, other, cycles))
            below, above = margin + np.maximum(doubt, 0.0), margin - np.minimum(doubt, 0.0)
        low, high, out[3] = margins.conclude(estimate, below, above, self.options, exact)
        out[1:3] = np.clip([low, high], -1.0, 1.0)
        self.note(answer, sample, margin, exact)
        note[np.isnan(estimate)] = notes.CONSTANT
        for adjusted in pair:
            adjusted.annotate(self, sample, answer)
        if sample.alone and season is None and out[3, 0] < 1 - margins.LEVEL:
            _warn_of_season(sample, out[0, 0])
        return answer


def _warn_of_season(sample: Sample, estimate: float) -> None:
    """Two series with one cycle are correlated for that reason alone."""
    assert sample.other is not None
    if not (may_have_season(sample.values[0]) and may_have_season(sample.other[0])):
        return
    if (season := find_season(sample, UNASKED)) is None:
        return
    pair = [adjust(series, sample.times, season).values for series in (sample.values, sample.other)]
    left = np.asarray(np.corrcoef(rescale(np.concatenate(pair))[0]))[0, 1]
    if abs(estimate) - left * np.sign(estimate) > _SEASONS_SHARE:
        warn(
            f"The two series share a season. Without it their correlation is {left:.2f}, not "
            f"{estimate:.2f}. To ask whether their anomalies are related, pass "
            f"season={season.literal}.",
            SeasonWarning,
        )
