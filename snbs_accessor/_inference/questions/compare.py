"""`compare`: how much two series differ, or two parts of one record."""

from copy import copy
from dataclasses import replace
from typing import Self

import numpy as np

from ... import _checks as checks
from ..._types import Bools, Floats, Ints
from .. import notes
from ..batches import equal_runs, rows_of
from ..calibrated.joint_comparison import Parts, are_flat, joint_means, joint_quantiles
from ..methods import difference, margins
from ..methods.quantile_function import QuantileFunction
from ..options import Options
from ..question import PVALUE, Answer, Field, N, Question
from ..sample import Part, Sample
from ..seasons import Cycles
from ..seasons.projection import SeasonTerms
from ..spans import Spans
from ..statistics import Mean, Statistic, find_statistic
from ..statistics.quantile import SampleQuantile
from ..times import Times
from .ci import interval_question
from .noise_model import SeasonalTerms, model_cost

_TIE_FREE = "mean", "var", "std"  # their intervals have no width only if the series is constant


def _fields(statistic: Statistic, ratio: bool) -> tuple[Field, ...]:
    degree = 0 if ratio else statistic.degree
    bounds = (Field(name, degree, is_difference=True) for name in ("estimate", "low", "high"))
    return *bounds, PVALUE, N, Field("n_other", kind="count")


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
        self.fields = _fields(found, self.ratio)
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


class JointComparison(Question):
    """Of two parts of one record, which the input "part" tells apart."""

    def __init__(
        self, statistic: object, ratio: object, paired: object, options: Options, fewest: int = 1
    ) -> None:
        """A first part with under `fewest` values is silently NaN."""
        self.statistic, self.ratio = find_statistic(statistic), checks.flag("ratio", ratio)
        if not isinstance(self.statistic, Mean | SampleQuantile):
            raise ValueError(
                "method 'joint' exists only for 'mean', 'median' and snbs.Quantile(q). For "
                f"{self.statistic.description}, use 'snbs', or 'calibrated' for 'var' and 'std'."
            )
        if checks.flag("paired", paired):
            raise ValueError(
                "paired=True needs shared times, and method='joint' two parts that share none. "
                "Leave paired out, or use method='calibrated' or 'snbs'."
            )
        if options.block_size is not None or options.block_step is not None:
            raise ValueError(
                "method 'joint' takes no block_size or block_step. Leave them out, or use "
                "method='snbs'."
            )
        self.options, self.fewest, self.fields = (
            options,
            fewest,
            _fields(self.statistic, self.ratio),
        )
        self.attrs = {
            "method": "joint",
            "statistic": self.statistic.label,
            **options.side_attrs(),
            "confidence_level": options.confidence_level,
            **options.other_attrs(),
            "comparison": "ratio" if self.ratio else "difference",
        }

    def cost(self, lengths: Floats) -> Floats:
        return 3 * model_cost(self.options, lengths)

    def for_windows(self, times: Times, spans: Spans, *, whole: bool) -> Self:
        question, season = copy(self), self.options.cycles
        question.readings = ("elapsed", *(season.readings(times) if season else ()))
        return question

    def recount(self, sample: Sample, answer: Answer) -> None:
        is_first = (sample.inputs["part"] != Part.BASELINE) & ~np.isnan(sample.values)
        answer.values[4, :, 0] = is_first.sum(axis=1)
        answer.values[5, :, 0] = sample.counts - answer.values[4, :, 0]

    def answer(self, sample: Sample) -> Answer:
        answer = self.blank(sample.counts)
        self.recount(sample, answer)
        counts = answer.values[4:, :, 0].astype(np.int64)
        usable = np.flatnonzero((counts[0] >= max(self.fewest, 1)) & (counts[1] > 0))
        for run in equal_runs(counts[:1, usable].T):
            is_short = counts[:, usable[run[0]]].min() < notes.MIN_VALUES
            way = self._estimate_only if is_short else self._answer_alike
            part = way(sample.take(rows := usable[run]))
            answer.values[:4, rows], answer.notes[rows] = part.values[:4], part.notes
            answer.attrs.update(part.attrs)
        return answer

    def _estimate_only(self, sample: Sample) -> Answer:
        answer = self.blank(sample.counts)
        is_first = np.broadcast_to(sample.inputs["part"] != Part.BASELINE, sample.values.shape)
        first, second = (
            self.statistic.fit(sample.only(mask, len(sample)).values).estimate
            for mask in (is_first, ~is_first)
        )
        answer.values[0, :, 0] = first / second if self.ratio else first - second
        answer.notes[:] = notes.SHORT
        return answer

    def _answer_alike(self, sample: Sample) -> Answer:
        """For series whose first parts are equally long."""
        answer, part = self.blank(sample.counts), sample.inputs["part"]
        is_first = part != Part.BASELINE
        is_first = is_first[:1] if (is_first == is_first[0]).all() else is_first
        season = SeasonalTerms(sample, self.options, is_first.astype(np.float64))
        found, note = np.empty((2, 3, len(sample))), answer.notes[:, 0]
        for rows, terms in season.groups():
            some, mask = sample.take(rows), rows_of(is_first, rows)
            parts, note[rows] = self._parts(some, mask, terms)
            found[..., rows] = parts.intervals()
        is_mean = isinstance(self.statistic, Mean)
        if is_mean and season.cycles is not None:
            step = np.nan_to_num(found[0, 0] - found[1, 0])[:, None] * is_first
            found += season.level_less_mean(sample.values - step)
        exact = (found[:, 1] == found[:, 2]).all(axis=0)
        if not is_mean:  # ties alone can leave a quantile no width
            exact &= are_flat(sample.values, is_first).all(axis=0)
        answer.values[:4, :, 0] = difference.compare(
            tuple(found[0]), tuple(found[1]), options=self.options, ratio=self.ratio, exact=exact
        )
        note[exact] = np.where(sample.constant, notes.CONSTANT, notes.EXACT_FIT)[exact]
        season.annotate(self, answer)
        kinds = np.broadcast_to(part.max(axis=1), len(sample))
        note[kinds == Part.OVERLAPPING] = notes.PARTS_OVERLAP
        self.withhold(answer, np.isin(note, [notes.PARTS_OVERLAP, notes.UNDER_ONE_CYCLE]))
        is_same = kinds == Part.SAME
        answer.values[:3, is_same], answer.values[3, is_same], note[is_same] = self.ratio, 1.0, 0
        return answer

    def _parts(
        self, sample: Sample, is_first: Bools, terms: SeasonTerms | None
    ) -> tuple[Parts, Ints]:
        """Each part's estimate and share of the error, and a note for each series."""
        values, positions = sample.values, sample.times.elapsed
        if not isinstance(self.statistic, SampleQuantile):
            parts = joint_means(
                values, is_first, ratio=self.ratio, season=terms, positions=positions
            )
            return parts, notes.PARTS_ARE_SEASON * np.isnan(parts.estimates[0])
        links, note = [], np.zeros(len(sample), np.int64)
        for mask in is_first, ~is_first:
            own = sample.only(np.broadcast_to(mask, values.shape), len(sample))
            weights = None
            if self.options.cycles is not None:
                fit = Cycles(own.values, own.times, self.options.cycles).fit(own.values, weigh=True)
                weights, note[fit.short] = fit.weights, notes.UNDER_ONE_CYCLE
            links.append(QuantileFunction.of(own.values, weights, self.statistic.q))
        parts = joint_quantiles(
            values, is_first, (links[0], links[1]), season=terms, positions=positions
        )
        for link, (_, low, high) in zip(links, parts.intervals(), strict=True):
            note = np.where(note == 0, link.notes("symmetric", low, high), note)
        return parts, np.where(
            (note == 0) & np.isnan(parts.scales[0]), notes.PARTS_ARE_SEASON, note
        )
