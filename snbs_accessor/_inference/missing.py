"""Missing and infinite values: sort rows into clean matrices that a task can take."""

from collections.abc import Iterator

import numpy as np

from .. import _kernels as kernels
from .._types import Bools, Floats, Ints
from . import notes
from .tasks import Task

NAN_POLICIES = ("omit", "propagate", "raise")


def survey(values: Floats) -> tuple[Ints, Ints]:
    """Each row's number of values, and its bits from `kernels.scan`."""
    counts, traits = np.empty(len(values), np.int64), np.empty(len(values), np.int64)
    kernels.scan.survey(values, counts, traits)
    return counts, traits


def evaluate(task: Task, values: Floats, nan_policy: str, fewest: int) -> tuple[Floats, Ints]:
    """Run a task on rows as they come. Rows with under `fewest` values are silently NaN."""
    length = values.shape[1]
    counts, traits = survey(values)
    constant = traits == 0
    infinite = traits & kernels.scan.INFINITE
    if length >= fewest and not np.count_nonzero(infinite | (counts - length)):
        return task.evaluate(values, counts, constant)

    usable = counts >= fewest
    if nan_policy != "omit":
        usable &= counts == length
    out = np.full((len(task.fields), len(values)), np.nan)
    if "n" in task.fields:
        out[task.fields.index("n")] = counts
    note = notes.INFINITE_DATA * (usable & (infinite > 0))
    usable &= infinite == 0
    for rows, clean in without_missing(values, usable, counts, task.statistic.keeps_gaps):
        out[:, rows], note[rows] = task.evaluate(clean, counts[rows], constant[rows])
    return out, note


def without_missing(
    values: Floats, usable: Bools, counts: Ints, keep_gaps: bool
) -> Iterator[tuple[Ints, Floats]]:
    """Yield rows of one length once their NaN are dropped (only at the ends if `keep_gaps`)."""
    if not usable.any():
        return
    keep = kept_values(values, keep_gaps)
    lengths = keep.sum(axis=1) if keep_gaps else counts
    for length in np.unique(lengths[usable]):
        rows = np.flatnonzero(usable & (lengths == length))
        kept = values[keep] if len(rows) == len(values) else values[rows][keep[rows]]
        yield rows, kept.reshape(len(rows), length)


def kept_values(values: Floats, keep_gaps: bool) -> Bools:
    present = ~np.isnan(values)
    if not keep_gaps:
        return present
    begun = np.logical_or.accumulate(present, axis=1)
    return begun & np.logical_or.accumulate(present[:, ::-1], axis=1)[:, ::-1]


def missing_error(count: int) -> ValueError:
    return ValueError(
        f"The data hold {count:,} missing value{'s' * (count != 1)} (NaN) and nan_policy='raise'. "
        "Pass nan_policy='omit' to leave them out."
    )
