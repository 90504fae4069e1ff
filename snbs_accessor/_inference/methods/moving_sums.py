"""Moving moments and sums of lagged products, for the scales of JMP, ZHWW and McElroy-Jach.

An FFT spreads rounding in proportion to the largest input over every output. Outputs that
depend only on much smaller values are therefore computed again with the large ones set to zero.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ... import _kernels as kernels
from ... import _threads as threads
from ..._types import Floats
from ..batches import BATCH_VALUES
from ..statistics.fit import empty_moments


def moving_moments(values: Floats, size: int) -> tuple[Floats, Floats]:
    """Mean and variance (divisor `size`) of every run of `size` values in each row."""
    moments = empty_moments(values, size, 1)
    kernels.mean.moving_moments(values, size, *moments)
    return moments


def lagged_sums(values: Floats, size: int, taper: Floats, origin: Floats | None = None) -> Floats:
    """For every block, the sum over lags h >= 1 of taper[h - 1] times the mean lagged product.

    Given each row's `origin`, products are of the values less it, and the square of the block's
    mean is taken from each of them.
    """
    rows, blocks = len(values), values.shape[1] - size + 1
    if not len(taper):
        return np.zeros((rows, blocks))
    # A segment serves `run` consecutive blocks, which all hold its value number size - 1.
    run = min(size, blocks)
    padded = np.pad(values, ((0, 0), (0, -blocks % run)), mode="edge")
    segments = sliding_window_view(padded, size + run - 1, axis=1)[:, ::run]
    batch = max(BATCH_VALUES // (8 * size * rows), 1)

    def work(first: int) -> Floats:
        part = segments[:, first : first + batch]
        level = None
        if origin is not None:
            level = (part[..., size - 1] - origin[:, None]).ravel()
            part = part - part[..., size - 1 : size]
        return _segment_sums(part.reshape(-1, part.shape[2]), size, taper, level).reshape(rows, -1)

    return np.hstack(threads.run_all(work, range(0, segments.shape[1], batch)))[:, :blocks]


def _segment_sums(segments: Floats, size: int, taper: Floats, level: Floats | None) -> Floats:
    sums = _sums_by_fft(segments, size, taper, level)
    run = sums.shape[1]
    if run == 1:
        return sums
    sizes = np.abs(segments)
    largest = np.maximum.accumulate(sizes[:, size - 1 :: -1], axis=1)[:, ::-1][:, :run]
    largest = np.maximum(largest, np.maximum.accumulate(sizes[:, size - 1 :], axis=1))
    threshold = 0.02 * largest.max(axis=1, keepdims=True)
    is_swamped = largest < threshold
    redo = np.flatnonzero(is_swamped.any(axis=1))
    if len(redo):
        small = np.where(sizes[redo] < threshold[redo], segments[redo], 0.0)
        again = _segment_sums(small, size, taper, None if level is None else level[redo])
        sums[redo] = np.where(is_swamped[redo], again, sums[redo])
    return sums


def _sums_by_fft(y: Floats, size: int, taper: Floats, level: Floats | None) -> Floats:
    from scipy import fft

    run, lags = y.shape[1] - size + 1, len(taper)
    weights = np.r_[0.0, taper / (size - np.arange(1, lags + 1))]
    length = fft.next_fast_len(y.shape[1] + lags, real=True)
    spectrum, response = threads.run_all(
        lambda signal: fft.rfft(signal, length), [y, weights], threaded=length > BATCH_VALUES
    )

    sums = np.empty((len(y), run))
    if run == 1:
        # Parseval's identity spares a lone block the transform back. Inner frequencies count twice.
        terms = (spectrum.real**2 + spectrum.imag**2) * response.real
        terms[:, 1 : (length + 1) // 2] *= 2
        sums[:, 0] = terms.sum(axis=1) / length
    else:
        # The next block gains its last value's products with the past, and loses its first value's.
        gained = y * fft.irfft(spectrum * response, length)[:, : y.shape[1]]
        sums[:, 0] = gained[:, :size].sum(axis=1)
        lost = y[:, : run - 1] * fft.irfft(spectrum * response.conj(), length)[:, : run - 1]
        sums[:, 1:] = sums[:, :1] + np.cumsum(gained[:, size:] - lost, axis=1)
    if level is None:
        return sums

    # The values are y + level. The level's square cancels, and its cross terms are linear in y.
    totals = np.cumsum(np.c_[y[:, :size].sum(axis=1), y[:, size:] - y[:, : run - 1]], axis=1)
    reached = np.cumsum(np.pad(weights, (0, size - 1 - lags)))
    shares = reached + reached[::-1] - 2 * taper.sum() / size
    if run > 1:
        linear = fft.irfft(spectrum * fft.rfft(shares, length).conj(), length)[:, :run]
    else:
        linear = (y * shares).sum(axis=1, keepdims=True)
    sums += level[:, None] * linear - taper.sum() * (totals / size) ** 2
    return sums
