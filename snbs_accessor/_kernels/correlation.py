"""The correlation of two series, with the recursive scale of its running value.

Sums are kept centred (Welford's way) and relative to the first pair, so an offset cancels no
digits, and constant values give exactly zero.
"""

from __future__ import annotations

import math

import numpy as np

from .jit import Matrix, OutMatrix, tiered

_SKIPPED = 2  # one pair has no correlation, and that of two is always 1 or -1


@tiered(microseconds=5)
def whole(values: Matrix, other: Matrix, terms: OutMatrix, out: OutMatrix) -> None:
    """Write each row's correlation, its scale, and the scale and the values of its terms.

    A term is one pair's pull on the correlation r: x y - r (x^2 + y^2) / 2 for standardized x and
    y. `other` has one row for all, or one for each. A constant series gives NaN.
    """
    n = values.shape[1]
    for row in range(len(values)):
        x, y, path = values[row], other[min(row, len(other) - 1)], terms[row]
        mean_x = mean_y = xx = yy = xy = 0.0
        for i in range(n):
            share = 1.0 / (i + 1.0)
            dx, dy = (x[i] - x[0]) - mean_x, (y[i] - y[0]) - mean_y
            mean_x += dx * share
            mean_y += dy * share
            xx += dx * dx * (1.0 - share)
            yy += dy * dy * (1.0 - share)
            xy += dx * dy * (1.0 - share)
            path[i] = xy / math.sqrt(xx * yy) if xx * yy > 0.0 else np.nan
        r, per_x, per_y = path[n - 1], math.sqrt(n / xx), math.sqrt(n / yy)
        squares = partial = term_squares = 0.0
        for i in range(n):
            if i >= _SKIPPED and path[i] == path[i]:
                bridge = (i + 1.0) * (path[i] - r)
                squares += bridge * bridge
            u, v = ((x[i] - x[0]) - mean_x) * per_x, ((y[i] - y[0]) - mean_y) * per_y
            terms[row, i] = term = u * v - 0.5 * r * (u * u + v * v)
            partial += term
            term_squares += partial * partial
        out[0, row], out[1, row] = r, math.sqrt(squares / n) / n
        out[2, row] = math.sqrt(term_squares / n) / n
