"""The least-squares slope against the real times."""

import math
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from ... import _kernels as kernels
from ..._types import Floats
from .. import notes
from ..fit import rescale
from ..laws import margins
from ..options import Options
from ..pieces.trend import TrendInPieces
from ..sample import Sample
from ..spans import Spans
from ..times import Times
from . import trend_rule
from .adjusted import adjust, rounding
from .base import BLOCK_SIZE, PVALUE, Answer, Field, N, Pass
from .effects import Effect, floored_pivots
from .rates import Per, resolve_per


class Lines(NamedTuple):
    slope: Floats
    scale: Floats
    """The recursive scale of the residuals. Over `spread`, it is the slope's."""
    noise: Floats
    """The residuals' root mean square."""
    spread: Floats
    """The times' standard deviation."""
    residuals: Floats


def fit_lines(values: Floats, times: Floats) -> Lines:
    residuals, out = np.empty_like(values), np.empty((4, len(values)))
    kernels.trend.lines(values, np.ascontiguousarray(times, np.float64), residuals, out)
    return Lines(out[0], out[1], out[2], np.sqrt(out[3]), residuals)


def _fields(per: str) -> tuple[Field, ...]:
    return *(Field(name, 1, per=per) for name in ("estimate", "low", "high")), PVALUE, N, BLOCK_SIZE


class Trend(Effect):
    """Blocks fit lines to the residuals by row, so uneven or tied times cost them nothing."""

    name = "trend"
    methods = ("snbs", "calibrated")
    cost_per_value = 15.0
    short_memory_point = 9.14

    def __init__(self, per: Per, options: Options) -> None:
        super().__init__(options)
        if options.method == "calibrated" and options.block_size is not None:
            raise ValueError(
                "method 'calibrated' takes no block_size. Leave it out, or use method='snbs'."
            )
        self.per, self.period, self.fields = per, math.nan, _fields("")
        self.readings += ("elapsed",)
        self.attrs["confidence_level"] = options.confidence_level

    def for_windows(self, times: Times, spans: Spans, *, whole: bool) -> Self:
        question = super().for_windows(times, spans, whole=whole)
        question.period, label = resolve_per(self.per, times.clock)
        question.fields = _fields(label)
        question.attrs = {**self.attrs, "per": label, "units": f"per {label}"}
        return question

    def in_pieces(self) -> Pass | None:
        if self.options.method != "snbs" or self.options.cycles or not self.rule.needs_only_count:
            return None
        point = self.short_memory_point
        return TrendInPieces(self.blank, self.options, self.rule, self.period, point).first_pass()

    def answer(self, sample: Sample) -> Answer:
        answer, times = self.blank(sample.counts), sample.times.elapsed
        out, note = answer.values[..., 0], answer.notes[:, 0]
        adjusted = adjust(sample.values, sample.times, self.options.cycles, times)
        values, unit = rescale(adjusted.values)
        slack = rounding(values) + adjusted.slack / unit
        lines = fit_lines(values, times)
        slack += np.abs(lines.slope) * np.finfo(float).eps * np.abs(times[:, [0, -1]]).max(axis=1)
        exact = lines.noise <= slack
        is_level = exact & (np.abs(lines.slope) * lines.spread <= slack)
        out[0] = slope = np.where(is_level, 0.0, lines.slope) * self.period * unit
        if sample.length < notes.MIN_VALUES:
            note[:] = notes.SHORT
            return answer

        if self.options.method == "calibrated":
            critical = trend_rule.critical_values(lines.residuals, lines.scale)
        else:
            pivots = partial(floored_pivots, sloped=True)
            critical, out[5] = self.critical_values(sample, lines.residuals, lines.scale, pivots)
        scale = np.where(exact, 0.0, lines.scale * adjusted.widening)
        margin = critical * scale / lines.spread * self.period * unit
        out[1:4] = margins.conclude(slope, margin, margin, self.options, exact)
        self.note(answer, sample, margin, exact)
        adjusted.annotate(self, sample, answer)
        note[lines.spread == 0] = notes.ONE_TIME
        return answer
