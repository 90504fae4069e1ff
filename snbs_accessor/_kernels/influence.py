"""The influence series of the weighted mean and of the Sharpe ratio.

Sums run from each row's first value, so an offset cancels no digits, and a constant gives zeros.
"""

from __future__ import annotations

import math

from .jit import Matrix, OutMatrix, OutVector, tiered


@tiered(microseconds=2)
def weighted_mean(
    values: Matrix, weights: Matrix, counted: Matrix, out: OutMatrix, totals: OutVector
) -> None:
    """Write m + w (x - m) / mean(c), and the sum of c. m is the mean of x under the weights c.

    Both kinds of weight have one row for all, or one for each.
    """
    n = values.shape[1]
    for row in range(len(values)):
        x, w = values[row], weights[min(row, len(weights) - 1)]
        c, first = counted[min(row, len(counted) - 1)], x[0]
        total = products = 0.0
        for i in range(n):
            total += c[i]
            products += c[i] * (x[i] - first)
        totals[row] = total
        shift, factor = (products / total, n / total) if total > 0.0 else (0.0, 0.0)
        for i in range(n):
            out[row, i] = (first + shift) + w[i] * factor * ((x[i] - first) - shift)


@tiered(microseconds=2)
def sharpe(values: Matrix, weights: Matrix, out: OutMatrix, ratios: OutVector) -> None:
    """Write u - R (u^2 - 1) / 2 for the standardized values u, and R. Weights may have no rows."""
    n = values.shape[1]
    for row in range(len(values)):
        x, first = values[row], values[row, 0]
        total = sums = squares = 0.0
        for i in range(n):
            weight = weights[row, i] if len(weights) else 1.0
            total += weight
            sums += weight * (x[i] - first)
        shift = sums / total
        for i in range(n):
            weight, deviation = weights[row, i] if len(weights) else 1.0, (x[i] - first) - shift
            squares += weight * deviation * deviation
        factor = math.sqrt(total / squares) if squares > 0.0 else 0.0
        ratio = (first + shift) * factor
        ratios[row] = ratio if squares > 0.0 else math.nan
        for i in range(n):
            u = ((x[i] - first) - shift) * factor
            out[row, i] = u - 0.5 * ratio * (u * u - 1.0)
