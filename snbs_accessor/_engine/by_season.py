"""Seek each record's season, and put the question to its windows as if that had been named."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator

import numpy as np

from .. import _threads as threads
from .._inference import notes
from .._inference.batches import BATCH_VALUES
from .._inference.question import Answer, Question, SeasonSearch
from .._inference.sample import Sample
from .._inference.seasons import Season
from .._inference.seasons.periods import Period
from .._inference.seasons.records import (
    drop_effects_asked_about,
    find_cycles,
    group_by_periods_held,
)
from .._inference.seasons.search import Found
from .._inference.spans import Spans
from .._types import Ints
from . import limits
from .jobs import unfilled_answer

SEARCH_BYTES = 8 * 16
"""For each value of a record, at the search's peak: 16 copies in float64."""
SEARCH_COST = 300  # rough nanoseconds a value
_SLAB_VALUES = 2 * BATCH_VALUES  # searched at a time

Engine = Callable[[Question, Sample, Spans], Answer]


def run(
    engine: Engine, question: Question, search: SeasonSearch, sample: Sample, spans: Spans
) -> Answer:
    """As `engine`, which takes the season that a question names and seeks none."""
    whole = unfilled_answer(question, sample, spans)
    seeker = _Seeker(engine, question, search, spans)

    def work(slab: slice) -> Counter[str]:
        return seeker.fill(sample.take(slab), whole.series(slab))

    size = max(_SLAB_VALUES // max(sample.length, 1), 1)
    slabs = [slice(first, first + size) for first in range(0, len(sample), size)]
    whole.seasons = sum(threads.run_all(work, slabs if len(spans) else []), Counter())
    return whole


class _Seeker:
    def __init__(
        self, engine: Engine, question: Question, search: SeasonSearch, spans: Spans
    ) -> None:
        assert search.records is not None
        self.engine, self.plain, self.search, self.spans = engine, question, search, spans
        self.records = search.records
        self.owners = self.records.of_windows(spans)

    def fill(self, sample: Sample, answer: Answer) -> Counter[str]:
        """Write the answers, and count the records with values by the season that they got."""
        seasons: Counter[str] = Counter()
        for periods, series, records in self._groups(sample):
            some, used = sample.take(series), set[Period]()
            windows = np.flatnonzero(np.isin(self.owners, records))
            spans = self.spans.part(windows)
            is_whole = spans.lengths == self.records.spans.lengths[self.owners[windows]]
            for held, places in group_by_periods_held(periods, sample.times, spans, is_whole):
                part, is_used = self._answer_with(held, some, spans.part(places))
                cells = series[:, None], windows[places]
                answer.values[:, *cells], answer.notes[cells] = part.values, part.notes
                used.update(held * is_used)
            label = ", ".join(str(period) for period in periods if period in used)
            label = label or (f"{Season(periods).label} left in" if periods else "none")
            seasons[label] += int((~np.isnan(some.values).all(axis=1)).sum()) * len(records)
        return seasons

    def _groups(self, sample: Sample) -> Iterator[tuple[Found, Ints, tuple[int, ...]]]:
        """Periods, with the series that have them in the same records, and those records."""
        order, groups = self.records.order, defaultdict(list)
        ordered = sample if order is None else sample.reordered(order)
        plain, spans = self.plain, self.records.spans
        found = find_cycles(ordered, plain.searched(ordered), spans)
        drop_effects_asked_about(
            found, ordered, plain.covariates(ordered), spans, seeks_shifts=plain.seeks_shifts
        )
        for series, by_record in enumerate(found):
            own = defaultdict(list)
            for record, periods in enumerate(by_record):
                own[periods].append(record)
            for periods, records in own.items():
                groups[periods, tuple(records)].append(series)
        return ((periods, np.array(rows), records) for (periods, records), rows in groups.items())

    def _answer_with(self, periods: Found, sample: Sample, spans: Spans) -> tuple[Answer, bool]:
        """The answer, and whether it used the season. That must cost no result that plain has."""
        if not periods:
            return self.engine(self.plain, sample, spans), False
        try:
            question = self.search.with_season(Season(periods))
            question = question.for_windows(sample.times, self.spans, whole=self.search.whole)
            limits.check_work(question, spans)
            limits.check_memory(question, 0, spans)  # the results are counted already
            answer = self.engine(question, sample, spans)
        except ValueError:  # too much work or memory, or a covariate that is the season
            return self._answer_with((), sample, spans)
        is_lost = np.asarray(np.isin(answer.notes, notes.OF_A_SEASON).any(axis=2))
        if is_lost.any():
            series, windows = (np.flatnonzero(is_lost.any(axis=axis)) for axis in (1, 0))
            plain = self.engine(self.plain, sample.take(series), spans.part(windows))
            lost = is_lost[series[:, None], windows]
            answer.values[:, is_lost], answer.notes[is_lost] = (
                plain.values[:, lost],
                plain.notes[lost],
            )
        return answer, not is_lost.all()
