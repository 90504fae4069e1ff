"""The columns and coordinates beside an axis that look like times."""

from collections.abc import Iterable

import pandas as pd

from .parsing import Interpretation, has_time_name, interpretations_of, is_clock, is_even
from .places import Column, DateAndClock, Place, Variable


def may_be_times(name: object, dtype: object) -> bool:
    """Whether a column is worth a look, which is decided before its values are read."""
    kind = getattr(dtype, "kind", "O")
    return kind in "MmOUST" or (kind in "iuf" and isinstance(name, str) and has_time_name(name))


def find_side_times(columns: Iterable[tuple[Place, pd.Index]]) -> dict[Place, list[Interpretation]]:
    """Those of the columns beside the axis that look like times, with their interpretations."""
    given = dict(columns)
    found = _with_clock(
        given, {place: interpretations_of(labels) for place, labels in given.items()}
    )
    return {
        place: interpretations
        for place, interpretations in found.items()
        if interpretations and not _are_waits(place, interpretations[0].times)
    }


def _with_clock(
    columns: dict[Place, pd.Index], found: dict[Place, list[Interpretation]]
) -> dict[Place, list[Interpretation]]:
    """A column of dates and one of clock times count as one."""
    clocks = [place for place in columns if isinstance(place, Column) and is_clock(columns[place])]
    if len(clocks) != 1:
        return found
    (clock,) = clocks
    for place, interpretations in found.items():
        if interpretations and interpretations[0].times.dtype.kind == "M":
            text = columns[place].astype(str) + " " + columns[clock].astype(str)
            if joined := interpretations_of(text):
                rest = {key: found[key] for key in found if key not in (place, clock)}
                return {DateAndClock(place.name, clock=clock.name): joined, **rest}
    return found


def _are_waits(place: Place, times: pd.Index) -> bool:
    """Durations are mostly measurements, unless they are a coordinate or evenly spaced."""
    is_coordinate = isinstance(place, Variable) and not place.is_data
    return times.dtype.kind == "m" and not is_coordinate and not is_even(times)
