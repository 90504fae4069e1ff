"""Warnings about the time axis: repeated times, missing rows, and dates left out of the index."""

from collections.abc import Hashable, Mapping

import numpy as np
import pandas as pd

from .._types import AnyArray, Bools, Ints
from .._warnings import TimeAxisWarning, warn
from .axis import TimeAxis, arrange, ever_falls, find_repeats
from .times import ticks_of

_DAY = 86_400 * 10**9
_LONGEST_HOLIDAY = 11  # days; exchanges in China close for up to ten


def warn_about_repeats(axis: TimeAxis) -> None:
    if axis.repeats is not None:
        _warn_about_repeats(axis.repeats, axis.times(""), "a timestamp")


def warn_about_unused_times(axis: TimeAxis, columns: Mapping[Hashable, list[pd.Index]]) -> None:
    """On an axis without times, warn unless some column of dates rises along it.

    `columns` holds the possible readings of each.
    """
    continues = axis.continues()
    repeated = None
    for name, readings in columns.items():
        for times in map(axis.arranged, readings):
            ticks, known = ticks_of(times), times.notna()
            compared = continues & known[1:]
            if ever_falls(ticks, compared):
                continue
            repeats = find_repeats(ticks, compared)
            if not len(repeats):
                return
            repeated = repeated or (repeats, times, f"a time in {name!r}")
    if repeated:
        _warn_about_repeats(*repeated)
    elif columns:
        order = "their order" if axis.key is None else f"the order of {axis.key.name!r}"
        warn(
            f"The rows are used in {order}, but the times in {next(iter(columns))!r} are not "
            f"sorted. To put them in time order, make those the index, as dates: {axis.hint}.",
            TimeAxisWarning,
        )


def _warn_about_repeats(repeats: Ints, times: pd.Index, what: str) -> None:
    warn(
        f"{len(repeats):,} of {len(times):,} rows repeat {what} (the first is {times[repeats[0]]}) "
        "and are kept in their order. If the data stack several series, use .snbs.groupby(key). "
        "If they are one series, average the repeats with groupby(times).mean().",
        TimeAxisWarning,
    )


def warn_about_missing_rows(axis: TimeAxis) -> None:
    """Warn about gaps in an otherwise regular axis, which shift lags."""
    if axis.key is None or (getattr(axis.key, "freq", None) and type(axis.key) is pd.DatetimeIndex):
        return
    if len(axis.firsts) > 1 and axis.key.is_unique:  # groups of one series, such as its seasons
        axis = arrange(axis.key)
    gaps = np.flatnonzero(_gaps(axis))
    if len(gaps):
        remedy = "asfreq()" if axis.is_time else "reindex() (or asfreq() on dates)"
        remedy += ", once no time repeats," * (axis.repeats is not None)
        warn(
            f"The time axis is regular but for {len(gaps):,} gap{'s' * (len(gaps) > 1)} (the first "
            f"after {axis.labels[gaps[0]]}), and lags count rows. Insert the missing rows as NaN "
            f"with {remedy} to keep lags true to time.",
            TimeAxisWarning,
        )


def _gaps(axis: TimeAxis) -> Bools:
    assert axis.key is not None
    ticks, tick = axis.clock("") if axis.is_time else (axis.arranged(axis.key).to_numpy(), 0)
    steps = np.diff(ticks) * axis.continues()
    forward = steps[steps > 0]
    if not len(forward) or (not axis.is_time and _look_like_dates(ticks)):
        return np.zeros(0, bool)
    step = np.partition(forward, (len(forward) - 1) // 2)[(len(forward) - 1) // 2]
    # The margins let months and daylight saving pass as regular.
    is_regular = np.mean(np.abs(forward / step - 1) <= 0.15) > 0.5
    gaps: Bools = (steps > 1.5 * step) & is_regular
    if gaps.any() and axis.is_time and int(step) * tick <= _DAY:
        times = axis.times("")
        if isinstance(times, pd.DatetimeIndex):
            ticks = ticks_of(times.tz_localize(None))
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


def _look_like_dates(numbers: AnyArray) -> bool:
    """Whether they read as 195803 or 19580329, whose differences mean nothing."""
    ends = numbers % 100
    return bool(((numbers > 100_000) & (ends >= 1) & (ends <= 31)).all())
