"""`compare`: how much two series differ, from the interval for each."""

from copy import copy
from dataclasses import replace

import numpy as np

from ... import _checks as checks
from ..._types import Floats
from ..methods import difference, margins
from ..options import Options
from ..question import PVALUE, Answer, Field, N, Question
from ..sample import Sample
from ..spans import Spans
from ..statistics import find_statistic
from ..times import Times
from .ci import interval_question

_TIE_FREE = "mean", "var", "std"  # their intervals have no width only if the series is constant


class Comparison(Question):
    """Of paired values. Series that are not paired each answer `side`, and go to `combine`."""

    def __init__(self, statistic: object, ratio: object, paired: object, options: Options) -> None:
        self.ratio, self.paired = checks.flag("ratio", ratio), checks.flag("paired", paired)
        found, self.options = find_statistic(statistic), options
        if self.paired and found.name != "mean":
            raise ValueError(
                f"paired=True compares means only, not {found.description}. Leave paired out, or "
                "ask about the differences themselves, as in (a - b).snbs.ci('median')."
            )
        self._adopt(interval_question(statistic, difference.side_options(options)))
        self._nonnegative, self._is_tie_free = found.bounds[0] == 0, found.name in _TIE_FREE
        degree = 0 if self.ratio else found.degree
        bounds = (Field(name, degree, is_difference=True) for name in ("estimate", "low", "high"))
        self.fields = *bounds, PVALUE, N, Field("n_other", kind="count")
        self.attrs = {
            **self.side.attrs,
            **options.side_attrs(),
            "confidence_level": options.confidence_level,
            "comparison": "paired " * self.paired + ("ratio" if self.ratio else "difference"),
        }

    def cost(self, lengths: Floats) -> Floats:
        return self.side.cost(lengths) * (3 if self.ratio else 1)

    def for_windows(self, times: Times, spans: Spans, *, whole: bool) -> "Comparison":
        question = copy(self)
        question._adopt(self.side.for_windows(times, spans, whole=whole))
        return question

    def combine(self, first: Floats, second: Floats) -> Floats:
        """From the fields of `side` for each series, on the last axis."""
        a, b = (np.moveaxis(side, -1, 0) for side in np.broadcast_arrays(first, second))
        found = difference.compare(
            (a[0], a[1], a[2]),
            (b[0], b[1], b[2]),
            options=self.options,
            ratio=self.ratio,
            nonnegative=self._nonnegative,
            exact=(a[1] == a[2]) & (b[1] == b[2]) & self._is_tie_free,
        )
        return np.stack([*found, a[3], b[3]], axis=-1)

    def answer(self, sample: Sample) -> Answer:
        other = np.where(np.isnan(sample.values), np.nan, sample.inputs["other"])
        answer = self.blank(sample.counts)
        if self.ratio:
            answer.values[:4], answer.notes = self._paired_ratio(sample, other)
            return answer
        gaps = sample.with_values(sample.values - other)
        found = self.side.ask(gaps)
        estimate, low, high = found.values[:3]
        exact = gaps.constant[:, None]
        answer.values[:4] = difference.paired((estimate, low, high), self.options, exact=exact)
        return replace(found, values=answer.values)

    def _paired_ratio(self, sample: Sample, other: Floats) -> tuple[Floats, np.ndarray]:
        """The ratios r for which a - r b may have mean zero, as Fieller has it."""
        top, bottom = self.side.ask(sample), self.side.ask(sample.with_values(other))
        ratio, size = top.values[0] / bottom.values[0], np.abs(bottom.values[0])
        rest = sample.with_values(sample.values - np.nan_to_num(ratio, posinf=0, neginf=0) * other)
        found = self.side.ask(rest)
        own, shared = ((part.values[2] - part.values[1]) / 2 for part in (found, bottom))
        factor = margins.stretch(self.options)
        room = size**2 - (factor * shared) ** 2
        margin = np.where(room <= 0, np.inf, factor * own / np.sqrt(room)) + 0 * own
        low, high = margins.open_ends(ratio - margin, ratio + margin, self.options.alternative)
        gap = (ratio - 1) * size
        distance = margins.distance(gap, *[np.hypot(own, (ratio - 1) * shared)] * 2)
        pvalue = margins.pvalue(distance, self.options.alternative, rest.constant[:, None])
        return np.array([ratio, low, high, pvalue]), found.notes

    def _adopt(self, side: Question) -> None:
        self.side, self.gaps, self.readings = side, side.gaps, side.readings
