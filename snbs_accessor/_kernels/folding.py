"""How much of a series repeats from cycle to cycle, at each scale."""

from __future__ import annotations

import math

import numpy as np

from .jit import IntVector, Matrix, OutMatrix, OutVector, Vector, kernel, summing


@summing
def _halve(x: Vector, length: int, out: OutVector) -> float:
    """Sum neighbours in pairs, and return the squares of their differences.

    Of an odd number of values, the last pair overlaps the one before it.
    """
    squares = 0.0
    for i in range(length // 2):
        a, b = x[np.uint64(2 * i)], x[np.uint64(2 * i + 1)]
        squares += (a - b) * (a - b)
        out[i] = a + b
    if length % 2:
        a, b = x[length - 2], x[length - 1]
        squares += (a - b) * (a - b)
        out[length // 2] = a + b
    return squares


@kernel
def octaves(
    residuals: Matrix,
    values: Matrix,
    cells: IntVector,
    cycles: int,
    slots: int,
    apart: OutMatrix,
    folded: OutMatrix,
) -> None:
    """Sums of squared Haar differences over 1, 2, 4... slots, where `values` are finite.

    `apart` adds them up over the cycles, and `folded` has those of the cycles' sum.
    """
    table, halves = np.empty((cycles + 1) * slots), np.empty((2, slots))
    total = table[cycles * slots :]
    for row in range(len(residuals)):
        x, given = residuals[row], values[row]
        for i in range(len(table)):
            table[i] = 0.0
        for i in range(len(x)):
            table[np.uint64(cells[i])] += x[i] if abs(given[i]) < math.inf else 0.0
        for cycle in range(cycles + 1):
            source, length = table[cycle * slots : (cycle + 1) * slots], slots
            out = apart[row] if cycle < cycles else folded[row]
            for i in range(slots if cycle < cycles else 0):
                total[i] += source[i]
            for octave in range(len(out)):
                out[octave] += _halve(source, length, halves[octave % 2])
                source, length = halves[octave % 2], (length + 1) // 2
