"""The rows of a reference period, which is given as a slice of labels."""

import math

import numpy as np

from .._inference.times import counts_years
from .._types import Bools
from .axis import TimeAxis
from .clock import AxisClock


def reference_rows(axis: TimeAxis, reference: object) -> Bools:
    """Which of the arranged rows lie in it. Both ends are included, as in `.loc` and `.sel`."""
    if not isinstance(reference, slice) or reference.step is not None:
        raise TypeError(
            "reference must be a slice of the time axis without a step, as in "
            f"reference=slice('1991', '2020'); not {reference!r}."
        )
    start, stop = reference.start, reference.stop
    if counts_years(AxisClock(axis)):  # a year in quotes stands for all of it, as with dates
        start = int(start) if _is_year(start) else start
        stop = math.nextafter(int(stop) + 1, -math.inf) if _is_year(stop) else stop
    stamps = axis.stamps()
    if not len(stamps):
        return np.zeros(0, np.bool_)
    labels = stamps.unique().sort_values()
    extent = f"runs from {labels[0]} to {labels[-1]}"
    try:
        if labels.dtype.kind in "iuf" and str in (type(start), type(stop)):
            raise TypeError("the labels are numbers")  # pandas 2 would compare them as text
        chosen = labels[labels.slice_indexer(start, stop)]
    except (TypeError, ValueError, KeyError) as error:
        example = "dates, as in slice('1991', '2020')" if axis.is_time else "labels of that kind"
        raise TypeError(
            f"reference={reference!r} does not suit the time axis, which {extent}. Pass {example}."
        ) from error
    if not len(chosen):
        raise ValueError(
            f"reference={reference!r} holds no rows: the time axis {extent}. Pass a period within "
            "that, with its start first."
        )
    inside = np.asarray(stamps.isin(chosen))
    begins = np.flatnonzero(inside & ~np.r_[False, inside[:-1] & axis.continues()])
    if (np.diff(axis.firsts.searchsorted(begins, "right")) == 0).any():
        raise ValueError(
            f"The rows of reference={reference!r} are not one stretch, as the labels are out of "
            "order. Sort them, or group the rows by series first."
        )
    return inside


def _is_year(label: object) -> bool:
    return isinstance(label, str) and label.isdecimal()
