"""One pass that tells what each row holds, and one that drops its NaN."""

from __future__ import annotations

import numpy as np

from .jit import IntVector, Matrix, OutIntVector, OutVector, tiered

INFINITE, VARIES = 1, 2  # the bits of a row's traits


@tiered(microseconds=1)
def survey(values: Matrix, counts: OutIntVector, traits: OutIntVector) -> None:
    """Count each row's values that are not NaN, and set its INFINITE and VARIES bits."""
    for row in range(values.shape[0]):
        first = np.nan
        for i in range(values.shape[1]):
            first = values[row, i]
            if first == first:
                break
        present = 0
        infinite = 0
        different = 0
        for i in range(values.shape[1]):
            value = values[row, i]
            present += value == value
            infinite += abs(value) == np.inf
            different += (value < first) | (value > first)
        counts[row] = present
        traits[row] = INFINITE * (infinite > 0) + VARIES * (different > 0)


@tiered(microseconds=1)
def close_up(values: Matrix, rows: IntVector, out: OutVector) -> None:
    """Write the values of some rows, less their NaN, end to end. `out` needs one spare place."""
    filled = 0
    for row in rows:
        for i in range(values.shape[1]):
            out[np.uint64(filled)] = value = values[row, i]
            filled += value == value
