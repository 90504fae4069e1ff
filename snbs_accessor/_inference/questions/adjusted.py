"""Series with their season taken out, for the questions about an effect."""

from dataclasses import dataclass

import numpy as np

from ..._types import Floats
from ..sample import Sample
from ..seasons import Cycles, Season, SeasonFit
from ..times import Times
from .base import Answer, Question

_UNCERTAIN = ("low", "high", "pvalue", "block_size")
_FIT_ROUNDING = 1e-11  # of a series' range: what the fit of an exact cycle can leave


@dataclass(slots=True)
class Adjusted:
    values: Floats
    """The anomalies, or the values themselves where there is no cycle to take out."""
    level: Floats | float = 0.0
    """What the values lost besides their cycle."""
    slack: Floats | float = 0.0
    """How far rounding may have moved them."""
    widening: Floats | float = 1.0
    """What a margin must be multiplied by, as the fit takes slow noise with it."""
    fitted: tuple[Cycles, SeasonFit] | None = None

    def annotate(self, question: Question, sample: Sample, answer: Answer) -> None:
        """Withhold what under one cycle cannot tell, and record what was found."""
        if self.fitted is None:
            return
        cycles, fit = self.fitted
        for field, values in zip(question.fields, answer.values, strict=True):
            if field.name in _UNCERTAIN:
                values[:] = np.where(fit.short[:, None], np.nan, values)
        notes = np.zeros(len(fit.short), np.int64)  # one series may stand for all
        cycles.annotate(fit, notes, answer.attrs if sample.alone else {})
        answer.notes[:] = np.where(notes[:, None] > 0, notes[:, None], answer.notes)


def adjust(
    values: Floats, times: Times, season: Season | None, regressor: Floats | None = None
) -> Adjusted:
    """The cycle is fitted together with `regressor`, which stays in."""
    if season is None:
        return Adjusted(values)
    cycles = Cycles(values, times, season)
    fit = cycles.fit(values, regressor)
    used = fit.found & ~fit.short
    slack = used * (2 * rounding(values) + _FIT_ROUNDING * np.ptp(values, axis=1))
    anomalies = fit.anomalies
    anomalies[~used] = values[~used]
    anomalies[used & (np.ptp(anomalies, axis=1) <= slack)] = 0.0
    widening = np.where(used, fit.widening if regressor is None else fit.slope_widening, 1.0)
    return Adjusted(anomalies, np.where(used, fit.level, 0.0), slack, widening, (cycles, fit))


def rounding(values: Floats) -> Floats:
    """For each row, the size of the residuals that rounding alone can leave after a fit."""
    lowest, highest = values.min(axis=1), values.max(axis=1)
    summing = (4 + values.shape[1] / 32) * (highest - lowest)
    return np.asarray(np.finfo(float).eps * (np.maximum(highest, -lowest) + summing))
