"""Rows at which a shift is worth testing: the peaks of moving differences of every width."""

import math

import numpy as np

from ...._types import Floats, Ints

_ALWAYS = 4  # peaks taken at each width however low, since the shifts may inflate the spread
_PROBES = 4  # places tried per width, before a peak is located to the row
_MAD_TO_SD = 1.4826


def candidates(series: Floats, min_length: int, most: int) -> list[Ints]:
    """For each series, at most `most` rising rows, `min_length` from each other and the ends."""
    count = series.shape[1]
    sums = np.zeros((len(series), count + 1))
    np.cumsum(series - series.mean(axis=1, keepdims=True), axis=1, out=sums[:, 1:])
    found = [_peaks(sums, 2**power, min_length) for power in range((count // 2).bit_length())]
    owners, rows, heights = (np.concatenate(part) for part in zip(*found, strict=True))
    ends = np.bincount(owners, minlength=len(series)).cumsum()
    kept = []
    for own in np.split(np.argsort(owners, kind="stable"), ends[:-1]):
        best = own[np.sort(np.argsort(-heights[own], kind="stable")[: most * len(found)])]
        kept.append(_spaced(rows[best], heights[best], count, min_length, most))
    return kept


def _spaced(rows: Ints, heights: Floats, count: int, min_length: int, most: int) -> Ints:
    # Of two clear peaks close together, the narrower window's has the better date.
    order = np.argsort(-np.minimum(heights, 1), kind="stable")
    is_free = np.ones(count, dtype=bool)
    kept = []
    for index, row in zip(order.tolist(), rows[order].tolist(), strict=True):
        if is_free[row]:
            is_free[max(row - min_length + 1, 0) : row + min_length] = False
            kept.append(index)
    return np.sort(rows[kept][np.argsort(-heights[kept], kind="stable")[:most]])


def _peaks(sums: Floats, width: int, min_length: int) -> tuple[Ints, Ints, Floats]:
    """The peaks' series and rows, and their heights over what the highest would reach by chance."""
    import bottleneck

    everyone, count = np.arange(len(sums)), sums.shape[1] - 1
    first, last = min_length, count - min_length
    stride = max(width // _PROBES, 1)
    rows = np.arange(first, last + 1, stride)
    contrast = _contrast(sums, everyone, rows, width)
    robust_sd = _MAD_TO_SD * bottleneck.median(contrast[:, :: len(rows) // 1024 + 1], axis=1) + 1e-9
    reach = width // stride
    margin = np.zeros((len(sums), reach))
    around = bottleneck.move_max(np.hstack([margin, contrast, margin]), 2 * reach + 1)
    peaks = np.flatnonzero((contrast == around[:, 2 * reach :]) & (contrast > 0))
    owners = peaks // len(rows)
    heights = contrast.take(peaks) / (robust_sd * math.sqrt(2 * math.log(count / width)))[owners]

    turns = np.arange(len(owners)) - owners.searchsorted(everyone)[owners]
    table = np.zeros((len(sums), turns.max(initial=0) + _ALWAYS))
    table[owners, turns] = heights
    is_kept = heights >= np.minimum(np.partition(table, -_ALWAYS)[:, -_ALWAYS], 1)[owners]
    peaks, owners, heights = peaks[is_kept], owners[is_kept], heights[is_kept]
    near = (rows[peaks % len(rows), None] + np.arange(1 - stride, stride)).clip(first, last)
    best = _contrast(sums, owners, near, width).argmax(axis=1)
    return owners, near[np.arange(len(near)), best], heights


def _contrast(sums: Floats, series: Ints, rows: Ints, width: int) -> Floats:
    """The gap between the means of `width` rows on each side, over its sd in white noise."""
    before, after = np.minimum(rows, width), np.minimum(sums.shape[1] - 1 - rows, width)
    at = series[:, None] * sums.shape[1] + rows
    here = sums.take(at)
    gap = (sums.take(at + after) - here) / after - (here - sums.take(at - before)) / before
    return np.asarray(np.abs(gap) / np.sqrt(1 / before + 1 / after))
