"""Whether `compare(method="auto")` may take its two sides for parts of one record.

Having no time in common is not enough: two hosts that report seconds apart have none either.
"""

import numpy as np
import pandas as pd

from .._inference.spans import Spans
from .._time.axis import TimeAxis, sortable
from .._time.calendar_keys import is_calendar
from .._types import AnyArray
from .._windows.base import Windows
from .._windows.groups import as_multi
from .one_record import times_of_both


def are_separate_periods(ours: Windows, theirs: TimeAxis, baselines: Spans) -> bool:
    """Whether each of our windows lies wholly before or after its baseline, on one time axis."""
    own, other = ours.axis.key, theirs.key
    if own is None or other is None or not (len(own) and len(other)):
        return False
    if not (ours.axis.is_time and theirs.is_time) and own.name != other.name:
        return False
    try:
        key = times_of_both(ours.axis, theirs)
    except ValueError:
        return False
    assert key is not None
    ticks = sortable(key)
    first, second = ticks[ours.axis.positions()], ticks[len(own) + theirs.positions()]
    return _lie_apart(first, ours.spans, second, baselines)


def are_parts_of_one_series(windows: Windows, baseline: int) -> bool:
    """Whether they are periods or calendar groups, and no other overlaps the baseline."""
    axis = windows.axis
    others = windows.spans.part(np.delete(np.arange(len(windows.spans)), baseline))
    baselines = windows.spans.part(np.full(len(others), baseline))
    rows = np.arange(len(axis))
    if axis.key is None:  # groups of rows that are only numbered may be anything
        return windows.keys is None and _lie_apart(rows, others, rows, baselines)
    ticks = sortable(axis.key)[axis.positions()]
    if _lie_apart(ticks, others, ticks, baselines):
        return True
    if not (_lie_apart(rows, others, rows, baselines) and _has_calendar_keys(windows)):
        return False
    is_own = (baselines.starts[0] <= rows) & (rows < baselines.stops[0])
    return not np.isin(ticks[is_own], ticks[~is_own]).any()  # as the seasons DJFM and MAMJ do


def _lie_apart(ours: AnyArray, windows: Spans, theirs: AnyArray, baselines: Spans) -> bool:
    """The ticks rise within each span. Pairs with an empty span do not count."""
    filled = np.flatnonzero((windows.lengths > 0) & (baselines.lengths > 0))
    windows, baselines = windows.part(filled), baselines.part(filled)
    is_before = ours[windows.stops - 1] < theirs[baselines.starts]
    is_after = ours[windows.starts] > theirs[baselines.stops - 1]
    return len(filled) > 0 and bool((is_before | is_after).all())


def _has_calendar_keys(windows: Windows) -> bool:
    """A column or level may name hosts, however its values fall."""
    axis, keys = windows.axis, windows.keys
    if keys is None or not axis.is_time or "named" in keys.kinds:
        return False
    labels, lengths, times = as_multi(keys.labels), axis.lasts() - axis.firsts, axis.stamps()
    for level, kind in enumerate(keys.kinds):
        codes, names = labels.get_level_values(level).factorize(use_na_sentinel=False)
        if kind != "time" and not is_calendar(np.repeat(codes, lengths), pd.Index(names), times):
            return False
    return True
