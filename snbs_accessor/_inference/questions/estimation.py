"""An interval or a test for a statistic, or for one at each of several lags, by any method."""

from collections.abc import Callable, Sequence
from copy import copy
from functools import partial

import numpy as np

from ... import _threads as threads
from ..._types import Bools, Floats, Ints
from .. import notes
from ..blocks.rule import BlockRule
from ..blocks.shared import can_share, count_within, sample_windows
from ..fit import THREAD_WORK, Fit, as_slice
from ..methods import Method, find_method
from ..options import Options
from ..pieces.mean import mean_in_pieces
from ..sample import Sample, gap_error
from ..spans import Spans
from ..statistics import Statistic
from ..times import Times
from .base import Answer, Axis, Pass, Question
from .conclusions import Conclusion
from .regular import note_irregular, regular_rows

_TEAM = 24
_LONG = 20_000


class Estimation(Question):
    """`statistics` are of one kind, and differ only in their lag."""

    def __init__(
        self,
        statistics: Sequence[Statistic],
        conclusion: Conclusion,
        options: Options,
        axis: Axis | None = None,
    ) -> None:
        self.statistics, self.conclusion, self.options = statistics, conclusion, options
        self.axis = axis
        self.statistic = statistic = max(statistics, key=lambda statistic: statistic.lag)
        """The one with the largest lag, which is the most demanding."""
        self.method = method = find_method(options.method, statistic)
        _check_options(method, options)
        self.rule = BlockRule.of(
            options.sizes,
            adaptive=options.is_adaptive,
            step=options.block_step,
            lag=statistic.lag,
            cheap=method.has_cheap_blocks or statistic.has_cheap_blocks,
        )
        self.fields = conclusion.fields(statistic.degree)
        self.attrs = {
            **method.attrs,
            "statistic": statistic.label,
            **options.side_attrs(),
            **conclusion.attrs,
            **options.other_attrs(),
        }
        self.gaps, self.is_thread_safe = statistic.gaps, statistic.is_thread_safe
        self.longest, self.too_long = statistic.longest, statistic.too_long
        self.cheaper = method.cheaper
        self.readings = ("ticks",) if self.rule.has_durations else ()
        self.shares_windows = method.shares_blocks and can_share(statistics, self.rule)

    def cost(self, lengths: Floats) -> Floats:
        return self.method.cost(self.statistic, lengths, self.rule)

    def for_windows(self, times: Times, spans: Spans, *, whole: bool) -> "Estimation":
        if not self.rule.named:
            return self
        question = copy(self)
        question.rule = self.rule.for_windows(times, spans, whole=whole)
        return question

    def answer(self, sample: Sample) -> Answer:
        if not self.rule.has_durations:
            return self.answer_by(self.rule, sample)
        answer = self.blank(sample.counts)
        for series, rule in self.rule.by_series(sample):
            part = self.answer_by(rule, sample.take(series))
            answer.values[:, series], answer.notes[series] = part.values, part.notes
        return answer

    def answer_by(self, rule: BlockRule, sample: Sample) -> Answer:
        """`answer`, with block sizes that are settled in rows."""
        if sample.alone and rule.named and self.gaps == "close":
            rule.check_largest(sample.length)
        answer = self.blank(sample.counts)
        if self.width > 1 and self.method.shares_lags:
            self._fill_by_teams(rule, sample, answer)
            return answer
        fitter = partial(self.method.fit, values=sample.values)

        def fill(entry: int) -> None:
            self._fill(entry, fitter, rule, sample, answer)

        if self.width == 1:
            fill(0)
        else:
            threads.run_all(fill, range(self.width), threaded=self._work(sample) > THREAD_WORK)
        return answer

    def answer_windows(self, sample: Sample, spans: Spans) -> tuple[Answer, Bools]:
        counts = spans.lengths
        if sample.counts[0] < sample.length:
            counts = counts - count_within(np.isnan(sample.values[0]), spans.starts, spans.stops)
        answer, done = self.blank(counts), np.zeros(len(spans), np.int64)
        for entry, statistic in enumerate(self.statistics):
            out, note = answer.values[..., entry], answer.notes[:, entry]
            rule = self.rule.at_lag(statistic.lag)
            for windows, size, found in sample_windows(statistic, sample, spans, counts, rule):
                group = as_slice(windows)
                drawn = self.conclusion.draw(found, statistic.bounds)
                out[1, group], out[2, group], note[group] = drawn
                out[0, group], out[4, group] = found.estimate, size
                done[group] += 1
        return answer, done == self.width

    def in_pieces(self) -> Pass | None:
        return mean_in_pieces(self.statistic, self.method, self.rule, self.conclusion, self.blank)

    def count_items(self, statistic: Statistic, sample: Sample) -> Ints:
        """Complete lag pairs in each series. Refuses gaps that the method cannot handle."""
        lag, length, counts = statistic.lag, sample.length, sample.counts
        if self.gaps == "close" or min(counts.tolist()) == length:
            return counts - lag
        if not statistic.accepts_nan:
            raise gap_error(f"The statistic {statistic.label}", length - counts.min())
        if not self.method.accepts_nan:
            remedy = "use method='snbs', which leaves out incomplete pairs"
            raise gap_error(f"method {self.method.name!r}", length - counts.min(), remedy)
        present = ~np.isnan(sample.values)
        return np.asarray((present[:, lag:] & present[:, : length - lag]).sum(axis=1))

    def _work(self, sample: Sample) -> float:
        return float(self.cost(np.array([float(sample.length)]))[0]) * len(sample) * self.width

    def _fill_by_teams(self, rule: BlockRule, sample: Sample, answer: Answer) -> None:
        """Lags share their passes over the values, in teams that keep the memory bounded."""
        entries = [i for i, each in enumerate(self.statistics) if each.lag < sample.length]
        answer.notes[:] = notes.SHORT
        count = -(-len(entries) // _TEAM)
        teams = [
            entries[len(entries) * i // count : len(entries) * (i + 1) // count]
            for i in range(count)
        ]
        is_foreseen = self.method.takes_block_options and rule.has_one_size
        is_foreseen = is_foreseen and sample.counts.min() == sample.length

        def fill(team: list[int]) -> None:
            statistics = [self.statistics[entry] for entry in team]
            blocks = [
                rule.first_block(sample.length, each.lag) for each in statistics if is_foreseen
            ]
            fits = self.statistic.fit_together(statistics, sample.values, blocks)
            fitter = dict(zip(statistics, fits, strict=True)).__getitem__
            for entry in team:
                self._fill(entry, fitter, rule, sample, answer)

        if sample.length > _LONG:  # the threads then share each team's work
            for team in teams:
                fill(team)
        else:
            threads.run_all(fill, teams, threaded=count > 1 and self._work(sample) > THREAD_WORK)

    def _fill(
        self,
        entry: int,
        fitter: Callable[[Statistic], Fit],
        rule: BlockRule,
        sample: Sample,
        answer: Answer,
    ) -> None:
        statistic = self.statistics[entry]
        out, note = answer.values[..., entry], answer.notes[:, entry]
        counts, length = sample.counts, sample.length
        if length <= statistic.lag:
            note[:] = notes.SHORT
            return
        rule = rule.at_lag(statistic.lag)
        items = self.count_items(statistic, sample)
        fit = fitter(statistic)
        out[0] = fit.estimate
        rows = regular_rows(statistic, sample, fit, items)
        if len(rows) < len(counts):
            exact = note_irregular(statistic, sample, fit.scale, items, rows, out[0], note)
            self._fill_exact(statistic, rule, length, exact, out, note)
            if not len(rows):
                return
        regular = slice(None) if len(rows) == len(counts) else rows  # slices are faster
        note[regular] = notes.BLOCK_MISFIT
        for found, size, uncertainty in self.method.uncertainties(fit, rows, counts, rule):
            group = regular if len(found) == len(rows) else found
            drawn = self.conclusion.draw(uncertainty, statistic.bounds)
            out[1, group], out[2, group], note[group] = drawn
            out[4, group] = size
        if rule.named:
            note[rows[(note[rows] == 0) & (2 * out[4, rows] > length)]] = notes.FEW_BLOCKS

    def _fill_exact(
        self,
        statistic: Statistic,
        rule: BlockRule,
        length: int,
        exact: Bools,
        out: Floats,
        note: Ints,
    ) -> None:
        if rule.named and not rule.candidates(length):
            note[exact] = notes.BLOCK_MISFIT
            return
        exact &= np.isfinite(out[0])
        out[1, exact], out[2, exact] = self.conclusion.draw_exactly(out[0, exact], statistic.bounds)
        if self.method.takes_block_options and rule.size is None:
            out[4, exact] = rule.default_sizes(out[3, exact])
        elif isinstance(rule.size, int):
            out[4, exact] = rule.size


def _check_options(method: Method, options: Options) -> None:
    has_block_options = options.block_size is not None or options.block_step is not None
    if has_block_options and not method.takes_block_options:
        raise ValueError(
            f"method {method.name!r} takes no block_size or block_step. Leave them out, or use "
            "method='snbs'."
        )
    if not method.levels[0] <= options.confidence_level <= method.levels[1]:
        raise ValueError(
            f"method {method.name!r} serves a confidence_level from {method.levels[0]} to "
            f"{method.levels[1]}, not {options.confidence_level}. Use method='snbs' for others."
        )
