"""The warning about rows missing from a regular axis."""

from dataclasses import replace

import numpy as np
import pandas as pd
from pandas.tseries.frequencies import to_offset

from .._types import AnyArray, Bools
from .._warnings import TimeAxisWarning, warn
from .axis import TimeAxis, arrange, sortable
from .labels import tick_length, ticks_of

_DAY = 86_400 * 10**9
_LONGEST_HOLIDAY = 11  # days; exchanges in China close for up to ten
_MOST_FILLED = 100  # times as many rows as there are


def warn_about_missing_rows(axis: TimeAxis, *, are_separate: bool = False) -> None:
    """Warn about gaps in an otherwise regular axis, which shift lags."""
    if axis.key is None or (isinstance(axis.key, pd.DatetimeIndex) and axis.key.freq):
        return
    if not are_separate and len(axis.firsts) > 1 and axis.key.is_unique:
        # These are taken for groups of one series, such as its seasons.
        axis = replace(arrange(axis.key), written=axis.written, place=axis.place)
    gaps = np.flatnonzero(_gaps(axis))
    if len(gaps):
        assert axis.key is not None
        warn(
            f"The time axis is regular but for {len(gaps):,} gap{'s' * (len(gaps) > 1)} (the first "
            f"after {axis.arranged(axis.key)[gaps[0]]}), and lags count rows. To keep lags true to "
            f"time, insert the missing rows as NaN{_remedy(axis)}.",
            TimeAxisWarning,
        )


def _remedy(axis: TimeAxis) -> str:
    assert axis.key is not None
    assert axis.written is not None
    if axis.repeats is not None:
        return " with asfreq, once no time repeats"
    frequency = _frequency(axis.arranged(axis.key)) if len(axis.firsts) == 1 else None
    is_text = axis.is_time and not isinstance(axis.written, pd.DatetimeIndex)
    if frequency is not None and (code := axis.place.fill_gaps(frequency, is_text=is_text)):
        return f", as asfreq does: `{code}`"
    return " with asfreq or reindex, or average the values in regular bins with resample"


def _frequency(times: pd.Index) -> str | range | None:
    """The coarsest regular grid on which all of the sorted times lie."""
    if times.dtype.kind in "iu":
        grid = range(times[0], times[-1] + 1, int(np.diff(times).min()))
        return grid if all(int(time) in grid for time in times) else None
    # pandas lists dates one by one, and none outside these years.
    if not isinstance(times, pd.DatetimeIndex) or not 0 < times.year[0] <= times.year[-1] < 9999:
        return None
    step = (times[1:] - times[:-1]).min()
    days = step.round("D").days if step >= pd.Timedelta("23h") else 0
    by_months = {1: ["MS", "ME"], 3: ["QS", "QE"], 12: ["YS", "YE"]}.get(round(days / 30.4), [])
    by_days = ["B"] * (days == 1) + [f"{days}D".removeprefix("1" * (days == 1))] * (days > 0)
    span = (int(ticks_of(times)[-1]) - int(ticks_of(times)[0])) * tick_length(times)
    if span > _MOST_FILLED * len(times) * step.total_seconds() * 1e9:
        return None
    for frequency in *by_months, *by_days, to_offset(step).freqstr:
        if times.isin(pd.date_range(times[0], times[-1], freq=frequency, unit=times.unit)).all():
            return frequency
    return None


def _gaps(axis: TimeAxis) -> Bools:
    assert axis.key is not None
    ticks, tick = axis.clock("") if axis.is_time else (sortable(axis.arranged(axis.key)), 0)
    steps = np.diff(ticks) * axis.continues()
    forward = steps[steps > 0]
    if not len(forward) or (not axis.is_time and look_like_dates(ticks)):
        return np.zeros(0, bool)
    step = np.partition(forward, (len(forward) - 1) // 2)[(len(forward) - 1) // 2]
    # The margins let months and daylight saving pass as regular.
    is_regular = np.mean(np.abs(forward / step - 1) <= 0.15) > 0.5
    gaps: Bools = (steps > 1.5 * step) & is_regular
    if gaps.any() and axis.is_time and int(step) * tick <= _DAY:
        times = axis.times("")
        if isinstance(times, pd.DatetimeIndex):
            ticks = ticks_of(times.tz_localize(None)) // (tick // tick_length(times))
        gaps[gaps] = ~_are_closures(ticks, np.flatnonzero(gaps), int(step), _DAY // tick)
    return gaps


def _are_closures(clock: AnyArray, gaps: AnyArray, step: int, day: int) -> Bools:
    """Which gaps are nights, weekends and holidays of a calendar that closes regularly."""

    def slot(times: AnyArray, period: int) -> AnyArray:
        return np.asarray((times - clock[0] + step // 2) % period // step)

    first_missing = clock[gaps] + step
    never_open = ~np.isin(slot(first_missing, 7 * day), slot(clock, 7 * day))
    _, which, repeats = np.unique(slot(first_missing, day), return_inverse=True, return_counts=True)
    closures = never_open & (repeats[which] > 1)
    lengths = clock[gaps + 1] - clock[gaps]
    holidays = closures.any() & (lengths >= day // 2)
    return np.asarray((closures | holidays) & (lengths <= _LONGEST_HOLIDAY * day))


def look_like_dates(numbers: AnyArray) -> bool:
    """Whether they read as 195803 or 19580329, whose differences mean nothing."""
    ends = numbers % 100
    return bool(((numbers > 100_000) & (ends >= 1) & (ends <= 31)).all())
