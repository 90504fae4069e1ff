"""Least-squares lines through whole rows, and the sizes of their residuals."""

from __future__ import annotations

import math

from .jit import Matrix, OutMatrix, Vector, helper, kernel, summing


@helper
def _centred(x: Vector, shift: float, i: int) -> float:
    """Apart from the sums, which may reorder their terms and so let an offset cancel digits."""
    return float((x[i] - x[0]) - shift)


@summing
def _shift(x: Vector) -> float:
    """The mean less the first value, so that a constant leaves exact zeros."""
    total = 0.0
    for i in range(len(x)):
        total += _centred(x, 0.0, i)
    return total / len(x)


@summing
def _cross(x: Vector, x_shift: float, t: Vector, t_shift: float) -> float:
    total = 0.0
    for i in range(len(x)):
        total += _centred(x, x_shift, i) * _centred(t, t_shift, i)
    return total


@kernel
def lines(values: Matrix, times: Matrix, residuals: OutMatrix, out: OutMatrix) -> None:
    """Write each row's residuals, its slope, two sizes of the residuals and the times' variance.

    The sizes are the recursive scale and the root mean square. `times` has one row for all, or
    one for each.
    """
    n, t_shift, t_squares = values.shape[1], 0.0, 0.0
    for row in range(len(values)):
        x, t = values[row], times[min(row, len(times) - 1)]
        if row < len(times):
            t_shift = _shift(t)
            t_squares = _cross(t, t_shift, t, t_shift)
        shift = _shift(x)
        slope = _cross(x, shift, t, t_shift) / t_squares
        partial = total = squares = 0.0
        for i in range(n):
            residuals[row, i] = residual = _centred(x, shift, i) - slope * _centred(t, t_shift, i)
            partial += residual
            total += partial * partial
            squares += residual * residual
        out[0, row], out[1, row] = slope, math.sqrt(total / n) / n
        out[2, row], out[3, row] = math.sqrt(squares / n), t_squares / n
