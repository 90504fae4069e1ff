"""`anomalies`: a series less its average cycle."""

from copy import copy

import numpy as np

from ..._types import Floats
from .. import notes
from ..options import Options
from ..question import Answer, Axis, Field, Question
from ..sample import Sample
from ..seasons import Cycles
from ..spans import Spans
from ..times import Times


class Anomalies(Question):
    """One entry for each row. Those beyond the end of a shorter window stay blank."""

    fields = (Field("anomaly", 1),)
    gaps = "leave"

    def __init__(self, length: int, keep_mean: bool, options: Options) -> None:
        if options.cycles is None:
            raise ValueError("anomalies needs a season. Pass one, or leave it out for 'auto'.")
        self.season, self.keep_mean, self.options = options.cycles, keep_mean, options
        self.axis = Axis("row", range(length))
        self.attrs = options.other_attrs()

    def cost(self, lengths: Floats) -> Floats:
        return self.season.cost(lengths) / max(self.width, 1)

    def for_windows(self, times: Times, spans: Spans, *, whole: bool) -> "Anomalies":
        question = copy(self)
        question.readings = self.season.readings(times)
        return question

    def answer(self, sample: Sample) -> Answer:
        cycles = Cycles(sample.values, sample.times, self.season)
        fit, answer = cycles.fit(sample.values), self.blank(sample.counts)
        anomalies = answer.values[0, :, : sample.length]
        anomalies[:] = fit.anomalies
        if self.keep_mean:
            anomalies += fit.level[:, None]
            anomalies[~fit.found] = sample.values[~fit.found]
        anomalies[fit.short] = np.nan
        note = answer.notes[:, : sample.length]
        cycles.annotate(fit, note, answer.attrs if sample.alone else {})
        note[fit.short] = notes.NO_AVERAGE_CYCLE
        return answer
