"""The NaN policy: turn series as they come into samples that a question can take."""

from collections.abc import Iterator

import numpy as np

from .._inference import notes
from .._inference.questions.base import Answer, Question
from .._inference.sample import Gaps, Sample
from .._inference.spans import Spans
from .._types import AnyArray, Bools, Floats, Ints


def refuse_if_asked(question: Question, sample: Sample) -> None:
    if question.options.nan_policy != "raise":
        return
    arrays = [array for array in (sample.values, sample.other) if array is not None]
    if count := sum(np.count_nonzero(np.isnan(array)) for array in arrays):
        raise ValueError(
            f"The data hold {count:,} missing value{'s' * int(count != 1)} (NaN) and "
            "nan_policy='raise'. Pass nan_policy='omit' to leave them out."
        )


def ask(question: Question, sample: Sample, fewest: int) -> Answer:
    """Series with under `fewest` values are silently NaN."""
    if sample.other is not None and not np.isfinite(sample.other).all():
        # A pair is missing, or infinite, if either member is.
        spoiled = np.where(np.isnan(sample.values), np.nan, sample.other)
        sample = sample.with_values(np.where(np.isfinite(sample.other), sample.values, spoiled))
    counts, infinite = sample.counts, sample.infinite
    if sample.length >= fewest and not np.count_nonzero(infinite | (counts - sample.length)):
        return question.answer(sample)

    usable = _usable(question, counts, sample.length, fewest)
    answer = question.blank(counts)
    answer.notes[usable & infinite] = notes.INFINITE_DATA
    for series, clean in _without_missing(sample, usable & ~infinite, question.gaps):
        part = question.answer(clean)
        answer.values[:, series], answer.notes[series] = part.values, part.notes
        answer.attrs.update(part.attrs)
    return answer


def ask_windows(question: Question, sample: Sample, spans: Spans) -> tuple[Answer, Bools]:
    """The question's faster way over every series' windows, and which it leaves to `ask`."""
    spans, sample = spans.for_each(len(sample), sample.length), sample.joined()
    lengths = counts = spans.lengths
    missing = np.isnan(sample.values)
    if missing.any():
        position = np.r_[0, np.cumsum(~missing)]
        sample, spans = (
            sample.only(~missing, 1),
            Spans(position[spans.starts], position[spans.stops], spans.fewest),
        )
        counts = spans.lengths
    left = _usable(question, counts, lengths, spans.fewest)
    offered = np.flatnonzero(left if question.gaps == "close" else left & (counts == lengths))
    if len(offered) == len(spans):
        answer, answered = question.answer_windows(sample, spans)
        return answer, ~answered
    answer = question.blank(counts)
    if len(offered):
        part, answered = question.answer_windows(sample, spans.part(offered))
        answer.values[:, offered], answer.notes[offered] = part.values, part.notes
        left[offered[answered]] = False
    return answer, left


def _usable(question: Question, counts: Ints, lengths: AnyArray | int, fewest: int) -> Bools:
    usable = counts >= max(fewest, 1)
    return usable if question.options.nan_policy == "omit" else usable & (counts == lengths)


def _without_missing(sample: Sample, usable: Bools, gaps: Gaps) -> Iterator[tuple[Ints, Sample]]:
    """Yield groups of series that have one length once their NaN are dealt with."""
    if not usable.any():
        return
    kept = _kept(sample.values, gaps)
    lengths = sample.counts if gaps == "close" else kept.sum(axis=1)
    for length in np.unique(lengths[usable]):
        series = np.flatnonzero(usable & (lengths == length))
        part = sample.take(series)
        if length < sample.length:
            part = part.only(kept if len(series) == len(sample) else kept[series], len(series))
        yield series, part


def _kept(values: Floats, gaps: Gaps) -> Bools:
    if gaps == "leave":
        return np.ones(values.shape, bool)
    present = ~np.isnan(values)
    if gaps == "close":
        return present
    begun = np.logical_or.accumulate(present, axis=1)
    return begun & np.logical_or.accumulate(present[:, ::-1], axis=1)[:, ::-1]
