"""Intervals of one series that warn if a season, or another method, would serve it better."""

import math
from copy import copy

import numpy as np

from ..._types import Floats, Ints
from ..._warnings import SeasonWarning, warn
from ..laws import margins
from ..laws.uncertainty import FromPivot, Uncertainty
from ..options import Options
from ..sample import Sample
from ..seasons import Season, remove_season
from ..seasons.advice import LONG, UNASKED, find_season, may_have_season
from ..statistics import Statistic
from .base import Answer
from .conclusions import Bounds, Range
from .estimation import Estimation
from .seasonal import OverACycle
from .second_opinion import check_quantile

# Critical values at 95%; short memory gives 6.7. Blocks much shorter than a cycle give large ones,
# and blocks that hold about one cycle give small ones, which are plain only in a long series.
_LARGE, _SMALL, _LONG = 11.0, 5.5, 700
_HUGE = 30.0  # rare enough to search without a glance first
_MATTERS = 1.5
_STRONG = 0.85


class _WatchedBounds(Bounds):
    critical = math.nan
    """The last one drawn, as a margin in units of the scale; infinite if there is no scale."""

    def draw(self, uncertainty: Uncertainty, limits: Range) -> tuple[Floats, Floats, Ints]:
        low, high, note = super().draw(uncertainty, limits)
        self.critical = math.inf
        if isinstance(uncertainty, FromPivot):
            margin = _margin(self.side, uncertainty.estimate[0], low[0], high[0])
            self.critical = margin / uncertainty.scale[0]
        return low, high, note


class Watched(Estimation):
    """Only a lone series with an unusual critical value is searched for a season."""

    def __init__(self, statistic: Statistic, options: Options) -> None:
        super().__init__([statistic], Bounds(options), options)

    def answer(self, sample: Sample) -> Answer:
        if not sample.alone:
            return super().answer(sample)
        own = copy(self)  # calls share questions
        own.conclusion = bounds = _WatchedBounds(self.options)
        answer = Estimation.answer(own, sample)
        critical = bounds.critical / (margins.stretch(self.options) or math.nan)
        if not self.watch(sample, answer, critical):
            check_quantile(self, sample, answer)
        return answer

    def watch(self, sample: Sample, answer: Answer, critical: float) -> bool:
        """Whether it warned of a season."""
        is_unusual = critical > _LARGE or (critical < _SMALL and sample.length >= _LONG)
        is_plain = _HUGE < critical < math.inf and sample.length <= LONG
        is_likely = is_unusual and (is_plain or may_have_season(sample.values[0]))
        return is_likely and self._warn_of_season(sample, answer)

    def _warn_of_season(self, sample: Sample, plain: Answer) -> bool:
        if (season := find_season(sample, UNASKED)) is None:
            return False
        estimation = Estimation(self.statistics, Bounds(self.options), self.options)
        estimation.rule = self.rule
        better = OverACycle(estimation, season).answer(sample)
        before, after = (_margin(self.options.side, *a.values[:3, 0, 0]) for a in (plain, better))
        if before > _MATTERS * after:
            harm = "makes this interval much wider than it need be"
        elif after > _MATTERS * before and _is_strong(sample, season):
            harm = "distorts the blocks, so that this interval may be too narrow"
        else:
            return False
        warn(
            f"This series has a season, which {harm}. Pass season={season.literal}.", SeasonWarning
        )
        return True


class WatchedOverACycle(OverACycle):
    def answer(self, sample: Sample) -> Answer:
        answer = super().answer(sample)
        check_quantile(self.plain, sample, answer)
        return answer


def _is_strong(sample: Sample, season: Season) -> bool:
    """Whether the cycle is a large part of how the series varies."""
    values = sample.values
    left = np.abs(remove_season(values, sample.times, season).anomalies).mean()
    return bool(left < _STRONG * np.abs(values - values.mean()).mean())


def _margin(side: str, estimate: float, low: float, high: float) -> float:
    if side == "less":
        return float(high - estimate)
    return float(estimate - low if side == "greater" else (high - low) / 2)
