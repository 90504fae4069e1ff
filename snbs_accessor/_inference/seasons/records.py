"""The cycles that `method="auto"` allows for: those of each record, which its windows share."""

from collections.abc import Iterable, Iterator
from itertools import product

import numpy as np

from ..._types import AnyArray, Bools, Ints
from ..batches import equal_runs
from ..sample import Sample
from ..spans import Spans
from ..times import Times
from .periods import Period, Season
from .removal import Cycles, remove_season
from .search import Found, is_square_wave

_TWICE = 1.99  # two years of days may lack a leap day


def find_cycles(sample: Sample, searched: Iterable[AnyArray], records: Spans) -> list[list[Found]]:
    """For each series and each record, the periods found in any of the `searched` arrays."""
    found: list[list[Found]] = [[()] * len(records) for _ in range(len(sample))]
    for values in searched:
        for series, record, periods in _search(Sample(values, sample.times), records):
            for own in found if len(values) < len(sample) else [found[series]]:
                own[record] = tuple(dict.fromkeys(own[record] + periods))
    return found


def drop_effects_asked_about(
    found: list[list[Found]],
    sample: Sample,
    covariates: Iterable[AnyArray],
    records: Spans,
    *,
    seeks_shifts: bool,
) -> None:
    """A cycle that is the very effect in question is no season to remove."""
    _drop_collinear_periods(found, covariates, sample.times, records)
    if seeks_shifts:
        _drop_square_waves(found, sample, records)


def group_by_periods_held(
    periods: Found, times: Times, windows: Spans, is_whole: Bools
) -> Iterator[tuple[Found, Ints]]:
    """The windows, by which of their record's periods they hold twice. A whole record has all."""
    lengths, held = windows.lengths, np.zeros(len(windows), np.int64)
    lasts = np.maximum(windows.stops - 1, 0)
    for bit, period in enumerate(periods):
        phases = period.phases(times)[0]
        turns = phases[lasts] - phases[np.minimum(windows.starts, lasts)]
        held |= (is_whole | (turns * lengths > _TWICE * np.maximum(lengths - 1, 1))) << bit
    for bits in np.flatnonzero(np.bincount(held)).tolist():
        kept = tuple(period for bit, period in enumerate(periods) if bits >> bit & 1)
        yield kept, np.flatnonzero(held == bits)


def _search(sample: Sample, records: Spans) -> Iterator[tuple[int, int, Found]]:
    """Each series, record and periods. Records of one length are searched as one batch."""
    spans = records.for_each(len(sample), sample.length)
    starts, stops = spans.starts, spans.stops
    if not (present := np.isfinite(sample.values)).all():  # a record runs from value to value
        rows = np.flatnonzero(present)
        firsts, lasts = rows.searchsorted(starts), rows.searchsorted(stops)
        rows = np.append(rows, 0)
        starts, stops = rows[firsts], np.where(firsts < lasts, rows[lasts - 1] + 1, rows[firsts])
    series, record = np.divmod(np.arange(len(spans)), len(records))
    lengths, starts = stops - starts, starts - series * sample.length
    for run in equal_runs(lengths[:, None]):
        start, length = int(starts[run[0]]), int(lengths[run[0]])
        if not length:
            continue
        if (starts[run] == start).all():
            part = sample.between(start, start + length).take(series[run])
        else:
            part = sample.pick(series[run], starts[run], length)
        for periods, rows in Cycles(part.as_floats().values, part.times, "auto").periods.items():
            for place in run[rows].tolist() if periods else ():
                yield int(series[place]), int(record[place]), periods


def _drop_collinear_periods(
    found: list[list[Found]], covariates: Iterable[AnyArray], times: Times, records: Spans
) -> None:
    """An indicator that follows a cycle, as "weekend" or "summer" does, asks about that cycle."""
    for array, record in product(covariates, range(len(records))):
        if not (periods := {period for own in found for period in own[record]}):
            continue
        part = Sample(array, times).between(records.starts[record], records.stops[record])
        part = part.as_floats()
        rows = np.flatnonzero(_are_indicators(part.values))
        for period in periods if len(rows) else ():
            for row in rows[_follow(part.take(rows), period)].tolist():
                for own in found if len(array) < len(found) else [found[row]]:
                    own[record] = tuple(each for each in own[record] if each != period)


def _drop_square_waves(found: list[list[Found]], sample: Sample, records: Spans) -> None:
    """To whoever seeks shifts, those at even intervals are no season, unless by the calendar."""
    for series, own in enumerate(found):
        for record in (record for record, periods in enumerate(own) if periods):
            one = sample.take(slice(series, series + 1))
            one = one.between(records.starts[record], records.stops[record])
            own[record] = tuple(each for each in own[record] if not is_square_wave(one, each))


def _are_indicators(values: AnyArray) -> Bools:
    low, high = (end.reduce(values, axis=1, keepdims=True) for end in (np.fmin, np.fmax))
    return np.asarray(~((low < values) & (values < high)).any(axis=1) & (low < high)[:, 0])


def _follow(sample: Sample, period: Period) -> Bools:
    """Whether the cycle explains most of each series' variance."""
    left = remove_season(sample.values, sample.times, Season((period,))).anomalies
    return np.asarray(2 * np.nanvar(left, axis=1) < np.nanvar(sample.values, axis=1))
