"""The time axis: which labels are times, and the order that puts rows in time."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from .._types import AnyArray, Bools, Ints
from .labels import are_row_numbers, as_numbers, as_times, exact_clock, ticks_of
from .levels import Levels
from .parsing import Interpretation, interpretations_of, only_interpretation
from .places import INDEX, Place

_ONE_SERIES = np.zeros(1, np.int64)
_LONGEST_SPAN = 1 << 62  # ticks; leaves room to add and subtract without overflow


@dataclass(frozen=True)
class NamedTimes:
    """Labels that the call itself names as the times: by `on`, `level`, `dim` or a grouper."""

    labels: pd.Index
    place: Place

    @cached_property
    def times(self) -> pd.Index | None:
        times = as_times(self.labels)
        return only_interpretation(self.labels) if times is None else times

    def complete(self, purpose: str) -> pd.Index:
        """The times in row order, or an error if they are none or some are missing."""
        if self.times is None:
            return arrange(self.labels, named=self).times(purpose)
        _refuse_missing(self.times, self.labels, self.place)
        return self.times


@dataclass
class TimeAxis:
    """The rows of one or more series, one series after another and each in time order."""

    index: pd.Index
    """The labels as the user has them."""
    key: pd.Index | None
    """The times, or named numbers, that order the rows; None if row order is kept."""
    is_time: bool
    order: Ints | None = None
    """The position in `index` of each row; None if nothing moved."""
    firsts: Ints = field(default_factory=lambda: _ONE_SERIES)
    """Where each series begins."""
    repeats: Ints | None = None
    """The rows that repeat the time before them."""
    written: pd.Index | None = None
    """The labels in which times were sought, as the user has them."""
    place: Place = INDEX
    """Where those are."""
    is_unsorted: bool = False
    """Whether they are named numbers that repeat, and so were left out of order."""
    side_times: dict[Place, list[Interpretation]] = field(default_factory=dict)
    """If the axis has no times: the columns beside it that look like times."""

    def __len__(self) -> int:
        return len(self.index if self.order is None else self.order)

    @cached_property
    def labels(self) -> pd.Index:
        return self.arranged(self.index)

    @cached_property
    def interpretations(self) -> list[Interpretation]:
        """The ways to read the axis' own labels, where they are not certainly times."""
        if self.written is None or are_row_numbers(self.written):
            return []
        return interpretations_of(self.written)

    def arranged(self, index: pd.Index) -> pd.Index:
        return index if self.order is None else index.take(self.order)

    def arranged_values(self, values: AnyArray) -> AnyArray:
        return values if self.order is None else values.take(self.order, axis=-1)

    def stamps(self) -> pd.Index:
        """The arranged times or named numbers, or without any the labels."""
        return self.labels if self.key is None else self.arranged(self.key)

    def positions(self) -> Ints:
        """The position in `index` of each row."""
        return np.arange(len(self)) if self.order is None else self.order

    def continues(self) -> Bools:
        """For each row after the first, whether it belongs to the series of the row before."""
        return _continues(len(self), self.firsts)

    def lasts(self) -> Ints:
        """Where each series stops."""
        return np.append(self.firsts[1:], len(self))[: len(self.firsts)]

    def times(self, purpose: str) -> pd.Index:
        """The arranged times, or an error that says how to get some."""
        if self.key is None or not self.is_time:
            dtype = (self.index if self.written is None else self.written).dtype
            raise TypeError(
                f"{purpose} needs a time axis, but the labels here are {dtype} values that are not "
                f"dates. Convert them with pd.to_datetime, as in {self.conversion()}; or count "
                "rows instead, as in chunks(100), rolling(100) or block_size=10."
            )
        return self.arranged(self.key)

    def clock(self, purpose: str) -> tuple[Ints, int]:
        """Ticks since 1970, coarse enough for their differences to fit, and nanoseconds in one."""
        ticks, tick = exact_clock(self.times(purpose))
        if len(ticks) and int(ticks.max()) - int(ticks.min()) >= _LONGEST_SPAN:
            return ticks // 1000, tick * 1000
        return ticks, tick

    def conversion(self) -> str:
        """Code that turns the labels, or a column beside them, into dates."""
        if code := self.place.decode():
            return f"`{code}`"
        own = [
            self.place.parse(interpretation.options)
            for interpretation in self.interpretations
            if interpretation.options
        ]
        others = [
            [
                place.promote(interpretation.options, are_dates=True)
                for interpretation in interpretations
            ]
            for place, interpretations in self.side_times.items()
            if interpretations[0].options or interpretations[0].times.dtype.kind not in "iuf"
        ]
        if own or others:
            return either(own or others[0])
        if self.written is not None and self.written.dtype.kind not in "iuf":
            return f"`{self.place.parse({'format': 'mixed'})}`"
        return f"`{self.place.parse({'unit': 's'})}` for seconds, or with format='%Y' for years"


def either(lines: list[str]) -> str:
    """Suggest code for each interpretation of the same labels."""
    choice = " or ".join(f"`{line}`" for line in lines)
    return choice + " (the order of day and month is ambiguous)" * (len(lines) > 1)


def arrange(
    index: pd.Index,
    members: Ints | None = None,
    firsts: Ints = _ONE_SERIES,
    *,
    place: Place = INDEX,
    named: NamedTimes | None = None,
) -> TimeAxis:
    """Put each series in the order of the `named` times, or else of those in the index.

    `members` lists the rows of each series in turn, ascending from `firsts` on; by default all
    rows form one series. `place` is where the user has the index.
    """
    labels, times = index, None
    if named is not None:
        labels, place, times = named.labels, named.place, named.times
    elif not are_row_numbers(index):
        if isinstance(index, pd.MultiIndex):
            levels = _levels(index, members, firsts)
            level = levels.time()
            labels, place = index.get_level_values(level), place.at_level(level, index.names[level])
            levels.refuse_stacking(level, place)
        times = as_times(labels)
        if times is None and place is INDEX:
            place = Place(labels.name)
    if times is None:
        labels = as_numbers(labels)
    is_named = labels.name is not None or named is not None
    key = (
        times if times is not None else labels if is_named and labels.dtype.kind in "iuf" else None
    )
    axis = TimeAxis(index, key, times is not None, members, firsts, None, labels, place)
    if key is not None and not (key.is_monotonic_increasing and key.is_unique):
        _sort(axis, key, despite_repeats=axis.is_time or named is not None)
    is_level = named is not None and place.level is not None and isinstance(index, pd.MultiIndex)
    if is_level and axis.repeats is not None:
        assert isinstance(index, pd.MultiIndex)
        assert place.level is not None
        _levels(index, members, firsts).refuse_stacking(place.level, place)
    return axis


def _refuse_missing(key: pd.Index, written: pd.Index, place: Place) -> None:
    if key.hasnans:
        blanks = [label for label in written[key.isna()].unique() if isinstance(label, str)]
        count, kind = int(np.count_nonzero(key.isna())), "NaN" if key.dtype.kind in "iuf" else "NaT"
        raise ValueError(
            f"The time axis has {count:,} missing label{'s' * (count > 1)} ({kind}), "
            f"so those rows have no place in time. Drop them: `{place.drop_missing(blanks)}`."
        )


def sortable(key: pd.Index) -> AnyArray:
    """Numbers that sort as times or numbers do."""
    if key.dtype.kind not in "iuf":
        return ticks_of(key)
    return np.asarray(key.fillna(0).to_numpy(f"{key.dtype.kind}8"))


def _sort(axis: TimeAxis, key: pd.Index, *, despite_repeats: bool) -> None:
    _refuse_missing(key, key if axis.written is None else axis.written, axis.place)
    rows = axis.positions()
    given = ticks = sortable(key)[rows]
    continues = axis.continues()
    series = np.r_[0, np.cumsum(~continues)][: len(rows)]
    moves = None
    if ever_falls(ticks, continues):
        moves = np.lexsort((ticks, series))
        ticks = ticks[moves]
    repeats = find_repeats(ticks, continues)
    if len(repeats) and despite_repeats:
        axis.repeats = repeats
    elif len(repeats):  # numbers with repeats are not times, so those series keep their order
        axis.key = None
        if moves is not None:
            kept = np.isin(series, series[repeats])
            moves = np.where(kept, np.arange(len(rows)), moves)
            axis.is_unsorted = ever_falls(given, continues & kept[1:])
    if moves is not None:
        axis.order = rows[moves]


def _levels(index: pd.MultiIndex, members: Ints | None, firsts: Ints) -> Levels:
    return Levels(index, members, _continues(len(index if members is None else members), firsts))


def _continues(length: int, firsts: Ints) -> Bools:
    begins = np.zeros(length + 1, bool)
    begins[firsts] = True
    return ~begins[1:length]


def ever_falls(ticks: AnyArray, compared: Bools) -> bool:
    """Whether a tick is below the one before. `compared` picks the pairs of neighbours."""
    return bool(((ticks[1:] < ticks[:-1]) & compared).any())


def find_repeats(ticks: AnyArray, compared: Bools) -> Ints:
    """The positions of ticks that equal the one before, among the `compared` pairs."""
    return np.flatnonzero((ticks[1:] == ticks[:-1]) & compared) + 1
