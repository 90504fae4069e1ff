"""Order statistics of pivots, and the distance between two sets of them."""

from __future__ import annotations

import numpy as np

from .jit import Matrix, OutVector, Vector, kernel

_RUN = 32


@kernel
def between(
    values: Vector, low: float, high: float, fold: bool, band: OutVector
) -> tuple[int, int]:
    """Count the values (or sizes) below `low`, and those up to `high`, which go into `band`."""
    below = kept = 0
    for first in range(0, len(values), _RUN):
        # Counting is done in vectors. Copying is not, but most runs have nothing to copy.
        length = min(_RUN, len(values) - first)
        under = within = 0
        for i in range(length):
            value = abs(values[np.uint64(first + i)]) if fold else values[np.uint64(first + i)]
            under += value < low
            within += value <= high
        below += under
        if within > under:
            for i in range(first, first + length):
                value = abs(values[np.uint64(i)]) if fold else values[np.uint64(i)]
                band[np.uint64(kept)] = value
                kept += (value >= low) & (value <= high)
    return below, kept


@kernel
def ks_distances(first: Matrix, second: Matrix, out: OutVector) -> None:
    """Kolmogorov-Smirnov distance between matching rows, each sorted with its NaN last."""
    for row in range(first.shape[0]):
        a, b = first[row], second[row]
        na, nb = len(a), len(b)
        while na > 0 and a[na - 1] != a[na - 1]:
            na -= 1
        while nb > 0 and b[nb - 1] != b[nb - 1]:
            nb -= 1
        i = j = widest = 0
        while i < na and j < nb:
            point = min(a[i], b[j])
            while i < na and a[i] == point:
                i += 1
            while j < nb and b[j] == point:
                j += 1
            widest = max(widest, abs(i * nb - j * na))  # whole numbers, so ties are exact
        out[row] = widest / (na * nb) if na > 0 and nb > 0 else np.nan
