"""`acf` and `acv`: an interval at each of several lags."""

import math
from collections.abc import Iterable
from functools import partial

import numpy as np

from ... import _checks as checks
from ... import _threads as threads
from .. import notes
from ..automatic import choose
from ..batches import THREAD_WORK
from ..methods.block_size import BlockRule
from ..methods.conclusions import Bounds
from ..options import Options
from ..question import Answer, Axis, Question
from ..sample import Sample
from ..spans import Spans
from ..statistics import Autocovariance
from .estimation import Estimation
from .seasonal import SeasonallyAdjusted

Lags = int | Iterable[int] | None

_LAGS_AT_ONCE = 24  # the most lags that share a pass over the values, which bounds the memory
_LONG = 20_000  # values, from which threads share each group of lags instead of taking one each


def parse_lags(lags: object, *, first: int) -> list[int]:
    if isinstance(lags, str) or not isinstance(lags, Iterable):
        return list(range(first, checks.count("lags (if not a list)", lags, first) + 1))
    chosen = [checks.count("Each lag", lag, 0) for lag in lags]
    if not chosen or len(set(chosen)) < len(chosen):
        raise ValueError(f"lags must list at least one lag and each only once, not {lags!r}.")
    return chosen


def by_lag(lags: object, spans: Spans, options: Options, *, normalize: bool) -> Question:
    if lags is None:
        length = max(spans.longest, 1)
        lags = max(int(min(10 * math.log10(length), length / 4)), 1)
    chosen = parse_lags(lags, first=int(normalize))
    return choose("acf" if normalize else "acv", partial(_at_lags, chosen, normalize), options)


def _at_lags(lags: list[int], normalize: bool, options: Options) -> Question:
    statistics = [Autocovariance(lag, normalize=normalize) for lag in lags]
    return SeasonallyAdjusted.if_asked(
        ByLag(statistics, Bounds(options), options, Axis("lag", lags))
    )


class ByLag(Estimation):
    def fill(self, rule: BlockRule, sample: Sample, answer: Answer) -> None:
        if self.method.bounds_all_lags:
            self.method.fill_lags(self.statistics, self.options, sample, answer)
        elif self.method.shares_lags and self.width > 1:
            self._fill_in_groups(rule, sample, answer)
        else:
            fitter = partial(self.method.fit, values=sample.values)
            threads.run_all(
                lambda entry: self._fill_entry(entry, fitter, rule, sample, answer),
                range(self.width),
                threaded=self._work(sample) > THREAD_WORK,
            )

    def _work(self, sample: Sample) -> float:
        return float(self.cost(np.array([float(sample.length)]))[0]) * len(sample) * self.width

    def _fill_in_groups(self, rule: BlockRule, sample: Sample, answer: Answer) -> None:
        """Lags share their passes over the values, in groups that keep the memory bounded."""
        entries = [i for i, each in enumerate(self.statistics) if each.lag < sample.length]
        answer.notes[:] = notes.SHORT
        count = -(-len(entries) // _LAGS_AT_ONCE)
        groups = [
            entries[len(entries) * i // count : len(entries) * (i + 1) // count]
            for i in range(count)
        ]
        has_known_blocks = self.method.takes_block_options and rule.has_one_size
        has_known_blocks = has_known_blocks and sample.counts.min() == sample.length

        def fill(group: list[int]) -> None:
            statistics = [self.statistics[entry] for entry in group]
            blocks = [
                rule.first_block(sample.length, each.lag) for each in statistics if has_known_blocks
            ]
            fits = self.statistic.fit_together(statistics, sample.values, blocks)
            fitter = dict(zip(statistics, fits, strict=True)).__getitem__
            for entry in group:
                self._fill_entry(entry, fitter, rule, sample, answer)

        if sample.length > _LONG:
            for group in groups:
                fill(group)
        else:
            threads.run_all(fill, groups, threaded=count > 1 and self._work(sample) > THREAD_WORK)
