"""`weights=`: the weighted mean, as the plain mean of its influence series."""

from copy import copy
from typing import Self

import numpy as np

from ... import _kernels as kernels
from ..._types import AnyArray, Floats
from .. import notes
from ..question import Answer, Question
from ..sample import Sample
from ..seasons import Cycles
from ..spans import Spans
from ..times import Times


class Weighted(Question):
    """A `plain` question about the mean. The weights are the input "other"."""

    def __init__(self, plain: Question) -> None:
        self.plain, self.options, self.fields = plain, plain.options, plain.fields
        self.attrs, self.cheaper = plain.attrs, plain.cheaper

    def cost(self, lengths: Floats) -> Floats:
        return self.plain.cost(lengths) * (1 if self.options.cycles is None else 2) + 5 * lengths

    def for_windows(self, times: Times, spans: Spans, *, whole: bool) -> Self:
        question = copy(self)
        question.plain = self.plain.for_windows(times, spans, whole=whole)
        question.readings = question.plain.readings
        return question

    def covariates(self, sample: Sample) -> list[AnyArray]:
        return []

    def answer(self, sample: Sample) -> Answer:
        values, weights = sample.values, sample.inputs["other"]
        counted = weights
        if (season := self.options.cycles) is not None:  # each part of the cycle counts once
            fair = Cycles(values, sample.times, season).fit(values, weigh=True).weights
            assert fair is not None
            counted = weights * (fair / fair.mean(axis=1, keepdims=True))
        series, totals = np.empty_like(values), np.empty(len(values))
        kernels.influence.weighted_mean(values, weights, counted, series, totals)
        is_weightless = totals == 0
        answer = self.plain.answer_and_advise(Sample(series, sample.times, alone=sample.alone))
        answer.put(is_weightless, self.blank(sample.counts[is_weightless]))
        answer.notes[is_weightless] = notes.NO_WEIGHT
        return answer
