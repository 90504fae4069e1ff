"""`corr`: Pearson's correlation between each series and its partner."""

import numpy as np

from ... import _kernels as kernels
from ..._types import AnyArray, Floats
from .. import notes
from ..batches import rescale
from ..methods import margins
from ..methods.block_sampling import floored_pivots
from ..options import Options
from ..question import BLOCK_SIZE, BOUNDS, INTERVAL, PVALUE, Answer, Field, N
from ..sample import Sample
from ..seasons import Cycles
from ..seasons.folding import Folding
from .advice import shared_season, unnamed_season
from .effect import Effect, adjust

_PERFECT = 1e-14  # how near to 1 rounding leaves the correlation of points on a line


class Correlation(Effect):
    """The recursive scale of the running correlation, with blocks of the terms that move it.

    Correlations within blocks would lose most of the power on sparse or heavy-tailed data, where
    a few pairs carry the relation. The margin is at least that of independent values: spikes that
    never coincide give a steady, slightly negative correlation, whose own scale is far too small.
    """

    name = "corr"
    fields = (*(Field(name, 0) for name in INTERVAL), PVALUE, N, BLOCK_SIZE)
    cost_per_value = 25.0
    short_memory_point = 45.526086**0.5
    advice = (shared_season, unnamed_season)

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self.attrs["confidence_level"] = options.confidence_level

    def searched(self, sample: Sample) -> list[AnyArray]:
        return [sample.values, sample.inputs["other"]]

    def answer(self, sample: Sample) -> Answer:
        answer, n = self.blank(sample.counts), sample.length
        out = answer.entry(0)
        terms, found = np.empty_like(sample.values), np.empty((3, len(sample)))
        season, both = self.options.cycles, (sample.inputs["other"], sample.values)
        pair = [adjust(series, sample.times, season) for series in both]
        other, values = (rescale(adjusted.values)[0] for adjusted in pair)
        kernels.correlation.whole(values, np.ascontiguousarray(other), terms, found)
        correlation, own_scale, term_scale = found
        exact = np.abs(correlation) >= 1 - _PERFECT
        out["estimate"] = estimate = np.where(exact, np.sign(correlation), correlation)
        if n < notes.MIN_VALUES:
            out.notes[:] = notes.SHORT
            return answer

        critical, out["block_size"] = self.critical_values(
            sample, terms, term_scale, floored_pivots
        )
        independent = margins.NORMAL_POINT * (1 - estimate**2) / np.sqrt(n - 3)
        scale = np.where(exact, 0.0, np.maximum(own_scale, term_scale))
        margin = np.maximum(critical * scale, independent)
        below = above = margin
        if pair[1].fitted is not None:
            cycles, fit = pair[1].fitted
            shared = np.where(exact | ~fit.found, 0.0, repeating_part(values, other, cycles))
            below, above = margin + np.maximum(shared, 0.0), margin - np.minimum(shared, 0.0)
        low, high, out["pvalue"] = margins.conclude(estimate, below, above, self.options, exact)
        out[BOUNDS] = np.clip([low, high], -1.0, 1.0)
        self.note(answer, sample, margin, exact)
        out.notes[np.isnan(estimate)] = notes.CONSTANT
        for adjusted in pair:
            adjusted.annotate(self, sample, answer)
        return answer


def repeating_part(values: Floats, other: Floats, cycles: Cycles) -> Floats:
    """The correlation between each series and its partner at the same phase of other cycles.

    A few cycles cannot show sharp detail, so the season's fit leaves it in. It is too faint to
    matter to one series, but two that share it correlate. With several periods, the largest counts.
    """
    x, y = np.broadcast_arrays(_unit_length(values), _unit_length(other))
    part = np.zeros(len(values))
    for rows, foldings, _ in cycles.parts():
        for folding in foldings:
            found = _across_cycles(x[rows], y[rows], folding.by_date)
            part[rows] = np.where(np.abs(found) > np.abs(part[rows]), found, part[rows])
    return part


def _unit_length(values: Floats) -> Floats:
    centred = values - values.mean(axis=1, keepdims=True)
    return np.asarray(centred / np.sqrt(np.sum(centred**2, axis=1, keepdims=True)))


def _across_cycles(x: Floats, y: Floats, folding: Folding) -> Floats:
    if not folding.is_resolved:
        return np.zeros(len(x))
    others = np.maximum(folding.totals(np.ones(folding.phases.shape)) - 1, 1)
    products = folding.totals(x) * folding.totals(y) - folding.totals(x * y)
    return np.asarray((products / others).sum(axis=1))
