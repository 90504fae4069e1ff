"""When each value was taken. Nothing is computed until a question reads it."""

import re
from collections.abc import Callable
from typing import Literal, NamedTuple, Protocol

from .._types import AnyArray, Floats, Ints

TimeKind = Literal["dates", "durations", "numbers", "rows"]
CalendarCycle = Literal["day", "week", "month", "year"]
Reading = Literal["rows", "ticks", "elapsed", "date"] | CalendarCycle
"""A calendar cycle counts days, weeks, months or years by the local clock: its fraction is the
phase. "date" counts years as if all were leap years, so that each date has one phase."""
Transform = Callable[[AnyArray], AnyArray]

_NAMES_YEARS = re.compile(r"([a-z]+[_ ])?(years?|yr)", re.IGNORECASE)  # but not day_of_year


class DatePositions(NamedTuple):
    """Where some dates fall on an axis, which may hold several series one after another."""

    rows: Ints
    """Rising: the first row from a date on, in each series that spans it."""
    which: Ints
    """For each of those, its date's place in order of time."""
    dates: int


class Clock(Protocol):
    """A time axis as numbers."""

    @property
    def kind(self) -> TimeKind: ...

    @property
    def name(self) -> str:
        """Of the axis; empty if it has none."""

    @property
    def tick(self) -> int:
        """Nanoseconds in one tick of dates or durations."""

    @property
    def year(self) -> float:
        """Seconds in the calendar's average year."""

    @property
    def looks_like_years(self) -> bool:
        """Whether labels that do not count as times could all be years."""

    def conversion(self) -> str:
        """Code that would give the axis dates, for a message."""

    def read(self, reading: Reading) -> AnyArray:
        """One number for each row of the axis, or an error that says how to get times."""


def counts_years(clock: Clock) -> bool:
    """Whether the axis holds years as numbers, such as 1984.5, which then count as dates."""
    return clock.kind == "numbers" and bool(_NAMES_YEARS.fullmatch(clock.name))


def has_unit(clock: Clock) -> bool:
    """Whether the time between two rows can be told in seconds."""
    return clock.kind in ("dates", "durations") or counts_years(clock)


class Times:
    """The times of a sample. Each reading is (1, time) if its series share it, else one a series.

    Origins are arbitrary, so an answer may depend on differences and phases only.
    """

    __slots__ = "_known", "_parent", "_step", "clock"

    def __init__(self, clock: Clock, parent: "Times | None" = None, step: Transform | None = None):
        self.clock, self._parent, self._step = clock, parent, step
        self._known: dict[Reading, AnyArray] = {}

    @property
    def is_whole_axis(self) -> bool:
        return self._parent is None

    @property
    def rows(self) -> Ints:
        """Positions on the axis. Rows that were dropped as NaN still count."""
        return self.read("rows")

    @property
    def ticks(self) -> Ints:
        """Exact times, for dates and durations only."""
        return self.read("ticks")

    @property
    def elapsed(self) -> Floats:
        """Seconds for dates and durations, the labels of a numeric axis, else rows."""
        return self.read("elapsed")

    @property
    def seconds(self) -> Floats:
        """`elapsed` in seconds, on an axis that `has_unit`."""
        return self.elapsed * self.clock.year if counts_years(self.clock) else self.elapsed

    def read(self, reading: Reading) -> AnyArray:
        if reading not in self._known:
            if self._parent is None or self._step is None:
                self._known[reading] = self.clock.read(reading)[None]
            else:
                self._known[reading] = self._step(self._parent.read(reading))
        return self._known[reading]

    def map(self, step: Transform) -> "Times":
        return Times(self.clock, self, step)
