"""Rows at which a shift is worth testing: the peaks of moving differences of every width."""

import math

import numpy as np

from ...._types import Floats, Ints

_ALWAYS = 4  # peaks taken at each width however low, since the shifts may inflate the yardstick
_PROBES = 4  # places tried per width, before a peak is located to the row
_MAD_TO_SD = 1.4826


def candidates(series: Floats, min_length: int, most: int) -> Ints:
    """At most `most` rising rows, `min_length` from each other and from the ends."""
    count = len(series)
    sums = np.concatenate([[0.0], np.cumsum(series - series.mean())])
    found = [_peaks(sums, 2**power, min_length) for power in range((count // 2).bit_length())]
    rows, heights = (np.concatenate(part) for part in zip(*found, strict=True))
    best = np.sort(np.argsort(-heights, kind="stable")[: most * len(found)])
    rows, heights = rows[best], heights[best]
    # Of two clear peaks close together, the narrower window's has the better date.
    order = np.argsort(-np.minimum(heights, 1), kind="stable")
    is_free = np.ones(count, dtype=bool)
    kept = []
    for index, row in zip(order.tolist(), rows[order].tolist(), strict=True):
        if is_free[row]:
            is_free[max(row - min_length + 1, 0) : row + min_length] = False
            kept.append(index)
    return np.sort(rows[kept][np.argsort(-heights[kept], kind="stable")[:most]])


def _peaks(sums: Floats, width: int, min_length: int) -> tuple[Ints, Floats]:
    """The peaks' rows, and their heights over what the highest would reach by chance."""
    import bottleneck

    count = len(sums) - 1
    first, last = min_length, count - min_length
    stride = max(width // _PROBES, 1)
    rows = np.arange(first, last + 1, stride)
    contrast = _contrast(sums, rows, width)
    yardstick = _MAD_TO_SD * np.median(contrast[:: len(rows) // 1024 + 1]) + 1e-9
    reach = width // stride
    around = bottleneck.move_max(np.pad(contrast, reach), 2 * reach + 1)[2 * reach :]
    peaks = np.flatnonzero((contrast == around) & (contrast > 0))
    heights = contrast[peaks] / (yardstick * math.sqrt(2 * math.log(count / width)))
    if len(peaks) > _ALWAYS:
        is_kept = heights >= min(np.partition(heights, -_ALWAYS)[-_ALWAYS], 1)
        peaks, heights = peaks[is_kept], heights[is_kept]
    near = np.clip(rows[peaks, None] + np.arange(1 - stride, stride), first, last)
    return near[np.arange(len(near)), _contrast(sums, near, width).argmax(axis=1)], heights


def _contrast(sums: Floats, rows: Ints, width: int) -> Floats:
    """The gap between the means of `width` rows on each side, over its sd in white noise."""
    before, after = np.minimum(rows, width), np.minimum(len(sums) - 1 - rows, width)
    here = sums[rows]
    gap = (sums[rows + after] - here) / after - (here - sums[rows - before]) / before
    return np.asarray(np.abs(gap) / np.sqrt(1 / before + 1 / after))
