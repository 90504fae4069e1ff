"""What to compute for each series: an interval or a test, from a statistic and a method."""

from abc import ABC, abstractmethod
from copy import copy
from dataclasses import replace
from typing import Self

import numpy as np

from .._types import Bools, Floats, Ints
from . import notes
from .blocks import BlockRule, Sizes
from .methods import Method
from .reference import Reference
from .statistics import Statistic

_USUAL_LEVEL = 0.95


class Task(ABC):
    """Something computed for every row of a matrix of series of one length."""

    fields: tuple[str, ...]
    statistic: Statistic

    @abstractmethod
    def evaluate(self, values: Floats, counts: Ints, constant: Bools) -> tuple[Floats, Ints]:
        """The results (fields, rows) and a note for each row.

        No value is infinite, and NaN remain only where the statistic keeps gaps.
        """

    @abstractmethod
    def cost(self, lengths: Floats) -> Floats:
        """Rough nanoseconds for series of these lengths."""


class PivotTask(Task):
    """Fields are the estimate, two conclusions, n and the block size."""

    def __init__(self, statistic: Statistic, method: Method, rule: BlockRule, side: str) -> None:
        self.statistic = statistic
        self.method = method
        self.rule = rule
        self.side = side
        """"symmetric", "equal-tailed", "less" or "greater"."""

    @abstractmethod
    def conclude(
        self, estimate: Floats, scale: Floats, reference: Reference
    ) -> tuple[Floats, Floats, Ints]:
        """The two conclusions and a note, for rows with a positive scale."""

    @abstractmethod
    def conclude_exactly(self, estimate: Floats) -> tuple[Floats, Floats]:
        """The two conclusions where the scale is zero."""

    def with_sizes(self, size: Sizes) -> Self:
        task = copy(self)
        task.rule = replace(self.rule, size=size)
        return task

    def cost(self, lengths: Floats) -> Floats:
        return self.method.cost(self.statistic, lengths, self.rule)

    def evaluate(self, values: Floats, counts: Ints, constant: Bools) -> tuple[Floats, Ints]:
        out = np.empty((5, len(values)))
        out.fill(np.nan)
        out[3] = counts
        note = np.zeros(len(values), np.int64)
        if values.shape[1] <= self.statistic.lag:
            return out, note + notes.SHORT
        enough = self.count_items(values, counts) >= notes.MIN_VALUES
        fit = self.method.fit(self.statistic, values)
        out[0] = estimate = fit.estimate
        scale = fit.scale

        regular = enough & ~constant & (scale > 0) & np.isfinite(scale + estimate)
        if self.statistic.is_exact:
            regular[:] = False
        rows = regular.nonzero()[0]
        if len(rows) < len(values):
            self._settle_irregular(values.shape[1], out, note, scale, enough, constant, regular)
        if len(rows):
            note[rows] = notes.BLOCK_MISFIT
            for found, size, reference in self.method.references(fit, rows, counts, self.rule):
                group = slice(None) if len(found) == len(values) else found  # slices are faster
                conclusions = self.conclude(estimate[group], scale[group], reference)
                out[1, group], out[2, group], note[group] = conclusions
                out[4, group] = size
            if self.rule.given:
                note[(note == 0) & regular & (2 * out[4] > values.shape[1])] = notes.FEW_BLOCKS
        return out, note

    def count_items(self, values: Floats, counts: Ints) -> Ints:
        """Complete lag pairs in each row. Refuses gaps that the method cannot handle."""
        lag, length = self.statistic.lag, values.shape[1]
        if not self.statistic.keeps_gaps or counts.min() == length:
            return counts - lag
        if not self.statistic.handles_gaps:
            raise gap_error(f"The statistic {self.statistic.label}", length - counts.min())
        if not self.method.handles_gaps:
            remedy = "use method='snbs', which leaves out incomplete pairs"
            raise gap_error(f"method {self.method.name!r}", length - counts.min(), remedy)
        present = ~np.isnan(values)
        return np.asarray((present[:, lag:] & present[:, : length - lag]).sum(axis=1))

    def _note_few_pivots(self, note: Ints, reference: Reference, level: float) -> None:
        """Note rows that expect less than one pivot in the tail.

        Short windows are spared this under the default options, which users did not choose.
        """
        if reference.counts is not None and (level > _USUAL_LEVEL or (self.rule.step or 1) > 1):
            beyond = self._tail(level) * reference.counts
            note[(note == 0) & (beyond < 1 - 1e-9)] = notes.TOO_FEW_PIVOTS

    def _tail(self, level: float) -> float:
        return (1 - level) / (2 if self.side == "equal-tailed" else 1)

    def _settle_irregular(
        self,
        length: int,
        out: Floats,
        note: Ints,
        scale: Floats,
        enough: Bools,
        constant: Bools,
        regular: Bools,
    ) -> None:
        exact = enough & (constant | (scale == 0) | self.statistic.is_exact)
        note[~regular] = notes.UNDEFINED
        note[exact & np.isfinite(out[0])] = 0 if self.statistic.is_exact else notes.ZERO_SCALE
        note[constant] = notes.CONSTANT
        note[~enough] = notes.SHORT
        if self.statistic.is_exact:
            out[0] = np.round(out[0])
        if self.statistic.degree == 0:
            out[0, constant] = np.nan
        if self.rule.given and not self.rule.candidates(length):
            note[exact] = notes.BLOCK_MISFIT
            return
        exact &= np.isfinite(out[0])
        out[1, exact], out[2, exact] = self.conclude_exactly(out[0, exact])
        if self.method.takes_block_options and self.rule.size is None:
            out[4, exact] = self.rule.default_sizes(out[3, exact])
        elif isinstance(self.rule.size, int):
            out[4, exact] = self.rule.size


class IntervalTask(PivotTask):
    fields = ("estimate", "low", "high", "n", "block_size")

    def __init__(
        self, statistic: Statistic, method: Method, rule: BlockRule, side: str, level: float
    ) -> None:
        super().__init__(statistic, method, rule, side)
        self.level = level

    def conclude(
        self, estimate: Floats, scale: Floats, reference: Reference
    ) -> tuple[Floats, Floats, Ints]:
        if self.side == "symmetric":
            size = reference.quantile(self.level, True)
            margin = scale * size
            low, high = estimate - margin, estimate + margin
        else:
            alpha = self._tail(self.level)
            upper = 0.0 if self.side == "less" else reference.quantile(1 - alpha, False)
            lower = 0.0 if self.side == "greater" else reference.quantile(alpha, False)
            low, high = estimate - scale * upper, estimate - scale * lower
            size = np.abs(upper) + np.abs(lower)
        note = np.zeros(len(size), np.int64)
        if np.count_nonzero(np.isfinite(size)) < len(size):
            note += notes.INFINITE_BOUND * np.isinf(size) + notes.BLOCK_MISFIT * np.isnan(size)
        if reference.counts is not None and np.count_nonzero(size) < len(size):
            note[size == 0] = notes.TIED_BLOCKS
        self._note_few_pivots(note, reference, self.level)
        return *self._clip(low, high), note

    def conclude_exactly(self, estimate: Floats) -> tuple[Floats, Floats]:
        return self._clip(estimate, estimate)

    def _clip(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        if self.side == "less":
            low = np.where(np.isnan(high), np.nan, -np.inf)
        elif self.side == "greater":
            high = np.where(np.isnan(low), np.nan, np.inf)
        if self.statistic.bounds == Statistic.bounds:
            return low, high
        return np.clip(low, *self.statistic.bounds), np.clip(high, *self.statistic.bounds)


class HypothesisTask(PivotTask):
    fields = ("estimate", "statistic", "pvalue", "n", "block_size")

    def __init__(
        self, statistic: Statistic, method: Method, rule: BlockRule, side: str, value: float
    ) -> None:
        super().__init__(statistic, method, rule, side)
        self.value = value

    def conclude(
        self, estimate: Floats, scale: Floats, reference: Reference
    ) -> tuple[Floats, Floats, Ints]:
        tails = reference.tails(estimate, scale, self.value, self.side == "symmetric")
        pvalue = self._pvalue(*tails)
        note = notes.BLOCK_MISFIT * np.isnan(pvalue)
        self._note_few_pivots(note, reference, _USUAL_LEVEL)
        return (estimate - self.value) / scale, pvalue, note

    def conclude_exactly(self, estimate: Floats) -> tuple[Floats, Floats]:
        pivot = np.where(estimate == self.value, 0.0, np.copysign(np.inf, estimate - self.value))
        return pivot, self._pvalue((pivot <= 0).astype(float), (pivot >= 0).astype(float))

    def _pvalue(self, greater: Floats, less: Floats) -> Floats:
        if self.side == "symmetric":
            pvalue = np.minimum(greater, less)
        elif self.side == "equal-tailed":
            pvalue = np.minimum(2 * np.minimum(greater, less), 1.0)
        else:
            pvalue = greater if self.side == "greater" else less
        lowest, highest = self.statistic.bounds
        return pvalue if lowest <= self.value <= highest else 0.0 * pvalue


def gap_error(
    subject: str, missing: int, remedy: str = "select a stretch without them"
) -> Exception:
    return ValueError(
        f"{subject} cannot handle missing values inside a series (found {missing:,}), because "
        f"dropping them would shift the lags. Fill them with interpolate(), or {remedy}."
    )
