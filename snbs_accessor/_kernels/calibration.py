"""The loops behind the calibrated mean's summaries, which `calibrated.mean_features` lists."""

from __future__ import annotations

import math

import numpy as np

from .jit import Matrix, OutMatrix, OutVector, Vector, helper, tiered
from .lanes import WIDTH, across, filled, load, total

OCTAVES = 6  # of averages over 1, 2, 4, ... values
MOMENTS = 6  # the second, third and fourth, of the bins and of wider ones
_WIDER_BINS = 16


@helper
def _coarsen(x: Vector, origin: float, width: int, out: OutVector) -> None:
    """Sums of `width` deviations, over `width`. The last sum takes in the remainder."""
    share = 1.0 / width
    for i in range(len(out)):
        stop = (i + 1) * width if i + 1 < len(out) else len(x)
        out[i] = total(x, i * width, stop, origin) * share


@tiered(microseconds=1)
def coarsen(values: Matrix, means: Vector, width: int, out: OutMatrix) -> None:
    for row in range(len(values)):
        _coarsen(values[row], means[row], width, out[row])


@helper
def _slide(before: Vector, now: Vector, source: Vector, target: OutVector) -> bool:
    """If `now` is `before` moved on by one value, sort it by one removal and one insertion."""
    n, differences = len(now), 0
    for i in range(n - 1):
        differences += now[i] != before[np.uint64(i + 1)]
    if differences:
        return False
    gone, new = before[0], now[n - 1]
    hole = place = 0
    for i in range(n):
        target[i] = value = source[i]
        hole += value < gone
        place += value < new
    place -= 1 if hole < place else 0
    shift = 1 if hole < place else -1
    first = hole if hole < place else place + 1
    moved, kept = target[first:], source[first + shift :]
    for i in range(abs(place - hole)):
        moved[i] = kept[i]
    target[place] = new
    return True


@helper
def _band_mean(ranked: Vector, start: float, stop: float, origin: float) -> float:
    """The mean of ranked - origin between two edges, which may cut through a value."""
    first, last = int(start), math.ceil(stop) - 1
    ends = (stop - last) * (ranked[last] - origin) - (start - first) * (ranked[first] - origin)
    return float((total(ranked, first, last, origin) + ends) / (stop - start))


@tiered(microseconds=1)
def tails(
    values: Matrix, ordered: Matrix, means: Vector, scales: Vector, edges: Vector, out: OutMatrix
) -> int:
    """Write each standardized row's median, and its mean distance to each band of either tail.

    `ordered` holds the first rows, sorted. Later rows are done as long as each is the one before
    moved on by one value, as rolling windows are. Returns the number of rows done.
    """
    n, bands = values.shape[1], len(edges) - 1
    ranked, spare = np.empty(n), np.empty(n)
    for row in range(len(values)):
        if row < len(ordered):
            for i in range(n):
                ranked[i] = ordered[row, i]
        elif _slide(values[row - 1], values[row], ranked, spare):
            ranked, spare = spare, ranked
        else:
            return row
        mean, inverse = means[row], 1.0 / scales[row]
        median = ((ranked[n // 2] - mean) + (ranked[(n - 1) // 2] - mean)) * inverse / 2
        out[row, 0] = median
        for band in range(2 * bands):
            is_upper = band < bands
            outer, inner = edges[band % bands], edges[band % bands + 1]
            start, stop = (n - inner, n - outer) if is_upper else (outer, inner)
            distance = _band_mean(ranked, start, stop, mean) * inverse - median
            out[row, 1 + band] = distance if is_upper else -distance
    return len(values)


@helper
def _squared_steps(x: Vector, count: int, lag: int, weight: float) -> float:
    """The sum of (x[i + lag] - weight * x[i])^2 over the first `count` values."""
    spare, squares, rest = (count - lag) % WIDTH, filled(0.0), 0.0
    for i in range(spare):
        step = x[np.uint64(i + lag)] - weight * x[i]
        rest += step * step
    for i in range(spare, count - lag, WIDTH):
        steps = load(x, i + lag) - weight * load(x, i)
        squares = squares + steps * steps
    return across(squares) + rest


@helper
def _powers(x: OutVector, spare: OutVector, out: OutVector) -> None:
    """The mean square, and that of the steps between averages by octave. Overwrites `x`."""
    count, width, power = len(x), 1, 0.0
    out[0] = _squared_steps(x, count, 0, 0.0) / count
    for octave in range(OCTAVES):
        if count >= 4:  # with fewer averages, the octave before stands in
            power = _squared_steps(x, count, 1, 1.0) / (width * (count - 1))
            count, width = count // 2, 2 * width
            for i in range(count):
                spare[i] = x[np.uint64(2 * i)] + x[np.uint64(2 * i + 1)]
            x, spare = spare, x
        out[1 + octave] = power


@helper
def _moments(x: Vector, out: OutVector) -> None:
    second = third = fourth = 0.0
    for i in range(len(x)):
        square = x[i] * x[i]
        second += square
        third += square * x[i]
        fourth += square * square
    out[0], out[1], out[2] = second / len(x), third / len(x), fourth / len(x)


@tiered(microseconds=4)
def summarize(
    values: Matrix,
    means: Vector,
    scales: Vector,
    medians: Vector,
    spreads: Vector,
    width: int,
    bins: OutMatrix,
    powers: OutMatrix,
    moments: OutMatrix,
) -> None:
    """Write the bins of `width` values, the powers and the bins' moments of standardized rows.

    `bins` and `powers` have a second row for each: of its values squashed into (-1, 1).
    """
    n, wider = values.shape[1], max(bins.shape[1] // _WIDER_BINS, 1)
    x, squashed, spare = np.empty(n), np.empty(n), np.empty(n // 2)
    wide_bins = np.empty(bins.shape[1] // wider)
    for row in range(len(values)):
        mean, inverse, median, spread = means[row], 1.0 / scales[row], medians[row], spreads[row]
        for i in range(n):
            x[i] = value = (values[row, i] - mean) * inverse
            squashed[i] = (value - median) / (abs(value - median) + spread)
        centre = total(squashed, 0, n, 0.0) / n
        for i in range(n):
            squashed[i] -= centre
        for part in range(2):
            series = squashed if part else x
            _coarsen(series, 0.0, width, bins[2 * row + part])
            _powers(series, spare, powers[2 * row + part])
        _coarsen(bins[2 * row], 0.0, wider, wide_bins)
        for part in range(2):
            _moments(wide_bins if part else bins[2 * row], moments[row, 3 * part :])
