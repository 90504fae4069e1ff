"""What the questions about an effect share: a trend, a shift and a correlation."""

from collections.abc import Callable
from copy import copy
from typing import Self

import numpy as np

from ... import _checks as checks
from ... import _kernels as kernels
from ..._types import Bools, Floats, Ints
from .. import notes
from ..blocks.rule import BlockRule
from ..blocks.sampling import sample_blocks
from ..fit import Fit, Pivots, take
from ..laws import margins
from ..laws.reference import FromPivots
from ..options import Options
from ..sample import Sample
from ..spans import Spans
from ..times import Times
from .base import Answer, Question

FLOOR = 0.25
"""No block's scale counts for less than this share of the whole series'."""

BlockPivots = Callable[[Floats, Floats, int], Floats]
"""(series, their floors, block size) -> pivots (series, blocks)."""


class Effect(Question):
    """A test against no effect, with a critical value from blocks. Its last field is their size.

    The critical value is never below that of short memory: where blocks suggest less, they are
    mostly quiet or too few.
    """

    name: str
    methods: tuple[str, ...] = ("snbs",)
    cost_per_value: float
    short_memory_point: float
    """The 95% point of the pivot's size for long, independent series."""

    def __init__(self, options: Options) -> None:
        if not isinstance(options.method, str) or options.method not in self.methods:
            raise ValueError(
                f"{self.name} has no method {options.method!r}. Use {checks.listing(self.methods)}."
            )
        self.options = options
        self.rule = BlockRule.of(options.sizes, adaptive=options.is_adaptive, step=1, cheap=True)
        self.readings = ("ticks",) if self.rule.has_durations else ()
        self.attrs = {
            "method": options.method,
            "statistic": self.name,
            "alternative": options.alternative,
            **options.other_attrs(),
        }

    def for_windows(self, times: Times, spans: Spans, *, whole: bool) -> Self:
        question = copy(self)
        if self.rule.named:
            question.rule = self.rule.for_windows(times, spans, whole=whole)
        if self.options.cycles is not None:
            question.readings += self.options.cycles.readings(times)
        return question

    def cost(self, lengths: Floats) -> Floats:
        season = self.options.cycles
        return self.cost_per_value * lengths + (0.0 if season is None else season.cost(lengths))

    def critical_values(
        self, sample: Sample, series: Floats, scale: Floats, block_pivots: BlockPivots
    ) -> tuple[Floats, Floats]:
        """Each series' critical value and block size, both NaN if no size fits it."""

        def pivots(rows: Ints, size: int, step: int) -> Pivots:
            values = block_pivots(take(series, rows), FLOOR * take(scale, rows), size)
            values[~(take(scale, rows) > 0)] = 0.0
            return Pivots(values, np.zeros_like(rows), np.full_like(rows, values.shape[1]))

        fit = Fit(series, np.zeros(len(series)), scale, pivots)
        critical, sizes = np.full((2, len(series)), np.nan)
        for rows, rule in self.rule.by_series(sample):
            if sample.alone and rule.named:
                rule.check_largest(sample.length)
            for group, size, found in sample_blocks(fit, rows, sample.counts, rule):
                critical[group] = FromPivots(found).quantile(margins.LEVEL, True)
                sizes[group] = size
        return np.maximum(critical, self.short_memory_point), sizes

    def note(self, answer: Answer, sample: Sample, margin: Floats, exact: Bools) -> None:
        """Say what is amiss with the blocks, or that the data hold no noise."""
        note = answer.notes[:, 0]
        note[2 * answer.values[-1, :, 0] > sample.length] = notes.FEW_BLOCKS
        note[exact] = notes.EXACT_FIT
        note[sample.constant] = notes.CONSTANT
        note[np.isnan(margin)] = notes.BLOCK_MISFIT


def floored_pivots(series: Floats, floors: Floats, size: int, sloped: bool = False) -> Floats:
    """The pivots of the blocks' means, or of their slopes, for series that sum to zero."""
    pivots = np.empty((len(series), series.shape[1] - size + 1))
    kernels.floored.pivots(series, floors, size, sloped, pivots)
    return pivots
