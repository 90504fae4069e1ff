"""Placing values among sorted knots."""

from __future__ import annotations

import numpy as np

from .jit import OutVector, Vector, kernel

_RUN = 256


@kernel
def look_up(x: Vector, knots: Vector, table: Vector, out: OutVector) -> None:
    """Give table[2 k] to a value with k knots below it, or the next entry if it equals a knot.

    The knots number a power of two, and the last is infinite. A run of values takes each step of
    the bisection together, so that no step waits for the one before.
    """
    below = np.empty(_RUN, np.uint64)
    for start in range(0, len(x), _RUN):
        run, found = x[start : start + _RUN], out[start : start + _RUN]
        for i in range(len(run)):
            below[i] = 0
        stride = len(knots) // 2
        while stride:
            step, probe = np.uint64(stride), np.uint64(stride - 1)
            for i in range(len(run)):
                below[i] += step * np.uint64(knots[below[i] + probe] < run[i])
            stride //= 2
        for i in range(len(run)):
            found[i] = table[below[i] + below[i] + np.uint64(knots[below[i]] == run[i])]
