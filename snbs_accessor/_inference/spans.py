"""Windows as (start, stop) pairs, and sorting them into runs that can be stacked."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._types import AnyArray, Ints

_RUN = 1 << 16


@dataclass(slots=True)
class Spans:
    """Windows over time-ordered values. Neither starts nor stops ever decrease."""

    starts: Ints
    stops: Ints
    fewest: int = 1
    """A window with fewer values is silently NaN."""

    @staticmethod
    def whole(length: int) -> "Spans":
        return Spans(np.zeros(1, np.int64), np.array([length]))

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def definition(self) -> tuple[object, ...]:
        """The arguments that would make these windows again."""
        return self.starts, self.stops, self.fewest

    @property
    def lengths(self) -> Ints:
        return self.stops - self.starts

    @property
    def longest(self) -> int:
        runs = (slice(first, first + _RUN) for first in range(0, len(self), _RUN))
        return max((int(self.part(run).lengths.max()) for run in runs), default=0)

    def overlap(self) -> bool:
        return len(self) > 1 and bool((self.starts[1:] < self.stops[:-1]).any())

    def part(self, windows: slice | Ints, shift: int = 0) -> "Spans":
        return Spans(self.starts[windows] - shift, self.stops[windows] - shift, self.fewest)

    def for_each(self, series: int, length: int) -> "Spans":
        """The same windows in each of some series of this length, laid end to end."""
        shift = np.arange(series)[:, None] * length
        return Spans((self.starts + shift).ravel(), (self.stops + shift).ravel(), self.fewest)


class MovingSpans(Spans):
    """Windows that follow from the rows that label them, and are listed only when needed."""

    def __init__(
        self, bounds: Callable[[Ints], tuple[Ints, Ints]], rows: range, fewest: int = 1
    ) -> None:
        self.bounds, self.rows, self.fewest = bounds, rows, fewest

    def __len__(self) -> int:
        return len(self.rows)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return MovingSpans, self.definition

    @property
    def definition(self) -> tuple[object, ...]:
        return self.bounds, self.rows, self.fewest

    @cached_property
    def _listed(self) -> tuple[Ints, Ints]:
        return self.bounds(np.arange(self.rows.start, self.rows.stop, self.rows.step))

    @property
    def starts(self) -> Ints:  # type: ignore[override]
        return self._listed[0]

    @property
    def stops(self) -> Ints:  # type: ignore[override]
        return self._listed[1]

    def part(self, windows: slice | Ints, shift: int = 0) -> Spans:
        if "_listed" in vars(self) or not isinstance(windows, slice):
            return super().part(windows, shift)
        some = MovingSpans(self.bounds, self.rows[windows], self.fewest)
        return Spans(some.starts - shift, some.stops - shift, self.fewest)


@dataclass(frozen=True, slots=True)
class Records:
    """The separate series on an axis, such as hosts, each whole however it is cut into groups."""

    spans: Spans
    """Over the axis' rows in `order`."""
    order: Ints | None
    firsts: Ints
    owners: Ints
    """Where each group begins on the axis, and which record it is part of."""

    def of_windows(self, windows: Spans) -> Ints:
        return self.owners[self.firsts.searchsorted(windows.starts, "right") - 1]


@dataclass(frozen=True, slots=True)
class ServedRows:
    """The consecutive rows for which each window gives a number, known by the window's bounds."""

    width: int
    """The most rows that one window serves."""
    behind: int | None
    """How far before its stop a window's rows usually begin; None if all begin at its start."""
    exceptions: tuple[Ints, Ints]
    """The other windows, by start plus stop, and how far before its stop each one's rows begin."""

    @classmethod
    def of(cls, spans: Spans, firsts: Ints, counts: Ints) -> "ServedRows":
        """`spans` are distinct, unless they serve all their rows."""
        width, behind = int(counts.max(initial=1)), spans.stops - firsts
        if (firsts == spans.starts).all():
            return cls(width, None, (behind[:0], behind[:0]))
        usual = int(np.bincount(behind).argmax())
        odd = behind != usual
        return cls(width, usual, ((spans.starts + spans.stops)[odd], behind[odd]))

    def pick(self, values: AnyArray, starts: Ints, fill: float) -> AnyArray:
        """(windows, `width`) of the `values` of windows that begin at these rows of the axis."""
        count, length = values.shape
        if self.behind is None and length == self.width:
            return values
        offsets = np.full(len(starts), 0 if self.behind is None else length - self.behind)
        keys, behind = self.exceptions
        if len(keys):
            places = keys.searchsorted(2 * starts + length).clip(max=len(keys) - 1)
            is_listed = keys[places] == 2 * starts + length
            offsets[is_listed] = length - behind[places[is_listed]]
        columns = offsets[:, None] + np.arange(self.width)
        picked = values[np.arange(count)[:, None], columns.clip(max=length - 1)]
        return np.where(columns < length, picked, fill)
