"""Which row of a second series goes with each row of the first."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from .._time import gap_checks, order_checks, side_times
from .._time.axis import TimeAxis
from .._time.labels import tick_length, ticks_of
from .._types import Ints
from .source import Source


@dataclass(frozen=True)
class Pairs:
    rows: Ints
    """The rows of the axis that have a partner, ascending."""
    partners: Ints
    """For each, a position in the second series as the user has it."""


def pair(source: Source, axis: TimeAxis, other: Source, lag: int = 0) -> Pairs:
    """Match the times of `axis` with the other's, once that has been shifted by `lag` rows."""
    is_one_timeline = axis.key is not None and source.named is None and axis.key.is_unique
    has_own_times = other.named is not None and not other.named.labels.equals(axis.written)
    is_beside = source.index.equals(other.index) and not has_own_times
    if is_beside and not (is_one_timeline and axis.is_time):
        partners, unlagged = _beside(axis, lag), axis.positions()
    else:
        theirs = other.axis()
        order_checks.warn_about_order(theirs)
        if lag:
            gap_checks.warn_about_missing_rows(theirs)
        places = _places(axis.stamps(), theirs.stamps())
        shifted = np.where(places < 0, -1, places - lag)
        positions = np.append(theirs.positions(), -1)
        partners, unlagged = positions[np.clip(shifted, -1, len(theirs))], positions[places]
    if axis.side_times:
        order_checks.warn_about_mismatch(
            axis, side_times.find_side_times(other.side_columns()), unlagged
        )
    if lag and not (partners >= 0).any():
        raise ValueError(f"lag={lag} leaves no pairs of values. Pass a smaller one.")
    return _found(partners)


def pair_with_window(axis: TimeAxis, start: int, stop: int) -> Pairs:
    """Match the times of `axis` with those of one of its windows."""
    labels = axis.stamps()
    places = _places(labels, labels[start:stop])
    if np.count_nonzero(places >= 0) == stop - start:
        raise ValueError(
            "paired=True matches values by their times, but no other window shares a time with "
            "the baseline. Leave paired out, or make the times the index."
        )
    return _found(np.where(places < 0, -1, axis.positions()[start + places]))


def _found(partners: Ints) -> Pairs:
    rows = np.flatnonzero(partners >= 0)
    return Pairs(rows, partners[rows])


def _beside(axis: TimeAxis, lag: int) -> Ints:
    """For columns of one table: the same row, or one `lag` earlier in the same series."""
    if lag:
        gap_checks.warn_about_missing_rows(axis)
    lasts, earlier = axis.lasts(), np.arange(len(axis)) - lag
    first, last = (np.repeat(ends, lasts - axis.firsts) for ends in (axis.firsts, lasts))
    inside = (first <= earlier) & (earlier < last)
    return np.append(axis.positions(), -1)[np.where(inside, earlier, -1)]


def _places(ours: pd.Index, theirs: pd.Index) -> Ints:
    """Where each of our labels is among theirs; -1 where it is not."""
    _check_comparable(ours, theirs)
    if ours.equals(theirs):
        return np.arange(len(ours))
    if not theirs.is_unique:
        raise ValueError(
            f"The other series repeats the time {theirs[theirs.duplicated()][0]}, so its values "
            "cannot be matched. Average the repeats first, as in other.groupby(level=0).mean()."
        )
    if isinstance(ours, pd.DatetimeIndex | pd.TimedeltaIndex) and ours.dtype != theirs.dtype:
        places = _places_across_units(ours, theirs)
    else:
        places = theirs.get_indexer(ours)
    if not (places >= 0).any():
        raise ValueError(
            f"The two series share no time: this one has {_extent(ours)}, and the other "
            f"{_extent(theirs)}. Give them the same stamps, as resample('MS').mean() on both "
            "would; or pass other.to_numpy() to match rows by position."
        )
    return np.asarray(places, np.int64)


def _places_across_units(ours: pd.Index, theirs: pd.Index) -> Ints:
    """In Python's integers, since the finer unit may not reach the coarser one's years."""
    ticks = [ticks_of(times).astype(object) * tick_length(times) for times in (ours, theirs)]
    return np.asarray(pd.Index(ticks[1]).get_indexer(pd.Index(ticks[0])), np.int64)


def _extent(labels: pd.Index) -> str:
    return f"{labels[0]} to {labels[-1]}" if len(labels) else "no rows"


def _check_comparable(ours: pd.Index, theirs: pd.Index) -> None:
    (own, own_remedy), (other, other_remedy) = _kind(ours), _kind(theirs)
    if own != other:
        raise ValueError(
            f"The times cannot be aligned: this series has {own}, and the other has {other}. "
            f"{max(own_remedy, other_remedy)[1]}"
        )


def _kind(labels: pd.Index) -> tuple[str, tuple[int, str]]:
    """What the labels are, and a remedy with its precedence."""
    if isinstance(labels, pd.DatetimeIndex):
        zone = "with a time zone" if labels.tz else "without a time zone"
        return f"dates {zone}", (0, "Give the latter kind their zone with tz_localize().")
    if isinstance(labels, pd.PeriodIndex):
        return f"periods of {labels.freqstr}", (1, "Convert periods with to_timestamp().")
    if isinstance(labels, xr.CFTimeIndex):
        remedy = "Bring both to one calendar with convert_calendar(..., use_cftime=True)."
        return f"cftime dates of the {labels.calendar} calendar", (2, remedy)
    remedy = (
        "Give both the same kind of labels, or pass other.to_numpy() to match rows by position."
    )
    kind = "durations" if isinstance(labels, pd.TimedeltaIndex) else "labels that are not dates"
    return kind, (3, remedy)
