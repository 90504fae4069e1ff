"""The time axis: which labels are times, and the order that puts rows in time."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from .._types import AnyArray, Bools, Ints
from .times import as_times, tick_length, ticks_of

PARSE_INDEX = "data.index = pd.to_datetime(data.index, format=...)"
_ONE_SERIES = np.zeros(1, np.int64)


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
    hint: str = ""
    """A line of code that would give the data a time axis."""

    def __len__(self) -> int:
        return len(self.index if self.order is None else self.order)

    @cached_property
    def labels(self) -> pd.Index:
        return self.arranged(self.index)

    def arranged(self, index: pd.Index) -> pd.Index:
        return index if self.order is None else index.take(self.order)

    def arranged_values(self, values: AnyArray) -> AnyArray:
        return values if self.order is None else values.take(self.order, axis=-1)

    def continues(self) -> Bools:
        """For each row after the first, whether it belongs to the series of the row before."""
        return _continues(len(self), self.firsts)

    def times(self, purpose: str) -> pd.Index:
        """The arranged times, or an error that says how to get some."""
        if self.key is None or not self.is_time:
            hint = self.hint or f"{PARSE_INDEX}, where format='%Y' reads years"
            raise TypeError(
                f"{purpose} needs a time axis, but the labels here are {self.index.dtype} values "
                f"that are not dates. Convert them with pd.to_datetime, as in {hint}; or count "
                "rows instead, as in chunks(100), rolling(100) or block_size=10."
            )
        return self.arranged(self.key)

    def clock(self, purpose: str) -> tuple[Ints, int]:
        """Elapsed time in ticks, and the nanoseconds in one tick."""
        times = self.times(purpose)
        if isinstance(times, pd.PeriodIndex):
            return ticks_of(times.asfreq("us", how="S")), 1000
        return ticks_of(times), tick_length(times)


def arrange(index: pd.Index, members: Ints | None = None, firsts: Ints = _ONE_SERIES) -> TimeAxis:
    """Put each series in time order.

    `members` lists the rows of each series in turn, ascending from `firsts` on; by default all
    rows form one series.
    """
    labels = _time_level(index, members, firsts) if isinstance(index, pd.MultiIndex) else index
    times = None if isinstance(labels, pd.RangeIndex) else as_times(labels)
    is_named_number = labels.name is not None and labels.dtype.kind in "iuf"
    key = times if times is not None else labels if is_named_number else None
    axis = TimeAxis(index, key, times is not None, members, firsts)
    if key is None or (key.is_monotonic_increasing and key.is_unique):
        return axis
    if key.hasnans:
        count, kind = int(np.count_nonzero(key.isna())), "NaT" if axis.is_time else "NaN"
        raise ValueError(
            f"The time axis has {count:,} missing label{'s' * (count > 1)} ({kind}), "
            "so those rows have no place in time. Drop them, as in data[data.index.notna()]."
        )

    rows = np.arange(len(index)) if members is None else members
    ticks = (ticks_of(key) if axis.is_time else key.to_numpy())[rows]
    continues = axis.continues()
    series = np.r_[0, np.cumsum(~continues)][: len(rows)]
    moves = None
    if ever_falls(ticks, continues):
        moves = np.lexsort((ticks, series))
        ticks = ticks[moves]
    repeats = find_repeats(ticks, continues)
    if len(repeats) and axis.is_time:
        axis.repeats = repeats
    elif len(repeats):  # numbers with repeats are not times, so those series keep their order
        axis.key = None
        if moves is not None:
            moves = np.where(np.isin(series, series[repeats]), np.arange(len(rows)), moves)
    if moves is not None:
        axis.order = rows[moves]
    return axis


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


def _time_level(index: pd.MultiIndex, members: Ints | None, firsts: Ints) -> pd.Index:
    """The one level that changes within a series."""
    continues = _continues(len(index if members is None else members), firsts)

    def changes(level: int) -> bool:
        codes: AnyArray = np.asarray(index.codes[level])
        codes = codes if members is None else codes[members]
        return bool(((codes[1:] != codes[:-1]) & continues).any())

    levels = range(index.nlevels)
    changing = [level for level in levels if changes(level)]
    timed = [level for level in levels if as_times(index.levels[level]) is not None]
    time = ([level for level in timed if level in changing] or timed or changing or levels)[-1]
    stacking = [index.names[level] or level for level in changing if level != time]
    if stacking:
        raise ValueError(
            f"The MultiIndex stacks several series (levels {stacking} change along with time), and "
            f"they cannot be read as one. Use .snbs.groupby(level={stacking}) or add those levels "
            "to your keys, or select one series. If the levels together are the time, such as year "
            "and month, use sort_index().reset_index(drop=True)."
        )
    return index.get_level_values(time)
