"""Least-squares lines through whole rows, and the sizes of their residuals."""

from __future__ import annotations

import math

from .jit import Matrix, OutMatrix, Vector, helper, tiered
from .lanes import WIDTH, across, filled, load, total


@helper
def _centred(x: Vector, shift: float, i: int) -> float:
    value: float = (x[i] - x[0]) - shift
    return value


@helper
def _shift(x: Vector) -> float:
    """The mean less the first value, so that a constant leaves exact zeros."""
    return total(x, 0, len(x), x[0]) / len(x)


@helper
def _cross(x: Vector, x_shift: float, t: Vector, t_shift: float) -> float:
    spare, products, rest = len(x) % WIDTH, filled(0.0), 0.0
    for i in range(spare):
        rest += _centred(x, x_shift, i) * _centred(t, t_shift, i)
    for i in range(spare, len(x), WIDTH):
        products = products + ((load(x, i) - x[0]) - x_shift) * ((load(t, i) - t[0]) - t_shift)
    return across(products) + rest


@tiered(microseconds=3)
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
        partial = partial_squares = squares = 0.0
        for i in range(n):
            residuals[row, i] = residual = _centred(x, shift, i) - slope * _centred(t, t_shift, i)
            partial += residual
            partial_squares += partial * partial
            squares += residual * residual
        out[0, row], out[1, row] = slope, math.sqrt(partial_squares / n) / n
        out[2, row], out[3, row] = math.sqrt(squares / n), t_squares / n
