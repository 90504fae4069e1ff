"""Several intervals from one search for the block size, which is the costly step."""

from typing import NamedTuple

import numpy as np

KINDS = ("equal-tailed", "symmetric")


class Bounds(NamedTuple):
    estimate: np.ndarray
    low: np.ndarray
    high: np.ndarray


def adaptive_intervals(ci, series, sizes):
    """Each kind of interval at the larger, then at the smaller size of the closest pair.

    ``ci(series, block_size=, interval=)`` gives intervals by row; `sizes` runs downward.
    """
    larger = np.asarray(ci(series, block_size=sizes, interval=KINDS[0]).block_size).astype(int)
    smaller = np.array([sizes[sizes.index(size) + 1] for size in larger])
    return [
        {kind: _at_sizes(ci, series, chosen, kind) for kind in KINDS}
        for chosen in (larger, smaller)
    ]


def _at_sizes(ci, series, chosen, kind):
    fields = np.empty((3, len(series)))
    for size in np.unique(chosen).tolist():
        rows = chosen == size
        result = ci(series[rows], block_size=size, interval=kind)
        fields[:, rows] = [np.asarray(getattr(result, name)) for name in Bounds._fields]
    return Bounds(*fields)
