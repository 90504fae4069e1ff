"""Whether the keys of groups come from the calendar, as months or weekends do."""

import calendar

import numpy as np
import pandas as pd

from .._types import AnyArray, Ints

_FIELDS = "month", "day_of_week", "hour", "day", "quarter", "year", "day_of_year"
_NAMES = {"month": list(calendar.month_abbr), "day_of_week": list(calendar.day_abbr)}


def is_calendar(codes: Ints, labels: pd.Index, times: pd.Index) -> bool:
    """Whether each key takes one unbroken stretch of the months, weekdays, hours or the like.

    `codes` holds each time's place in `labels`. Hosts that report in turn can be told by the hour
    too. So keys that take a single hour each must be labelled as that hour.
    """
    for name in _FIELDS:
        field = getattr(times, name, None)
        if field is None:  # cftime dates spell it without underscores
            field = getattr(times, name.replace("_", ""), None)
        if field is None:
            continue
        places, phases = pd.factorize(np.asarray(field), sort=True)
        keys = np.empty(len(phases), np.int64)
        keys[places] = codes
        stretches = max(int((keys != np.roll(keys, 1)).sum()), 1)
        if (keys[places] != codes).any() or stretches > len(np.unique(keys)):
            continue
        if stretches < len(phases) or _are_labels_of(name, phases, labels.take(keys)):
            return True
    return False


def _are_labels_of(field: str, phases: AnyArray, labels: pd.Index) -> bool:
    if labels.tolist() == phases.tolist():
        return True
    names = [_NAMES[field][phase].lower() for phase in phases] if field in _NAMES else None
    return [str(label)[:3].lower() for label in labels] == names
