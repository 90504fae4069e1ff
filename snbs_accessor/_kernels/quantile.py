"""A quantile and its recursive scale in every block."""

from __future__ import annotations

import math

import numpy as np

from .jit import IntVector, Matrix, OutIntVector, OutMatrix, Vector, helper, kernel


@helper
def _merge(
    x: Vector, kept: IntVector, start: int, fresh: IntVector, shift: int, out: OutIntVector
) -> None:
    """Merge by value the positions in `kept` from `start` on with those in `fresh` + `shift`."""
    filled = taken = 0
    for position in kept:
        if position >= start:
            while taken < len(fresh) and x[fresh[taken] + shift] < x[position]:
                out[filled] = fresh[taken] + shift
                filled += 1
                taken += 1
            out[filled] = position
            filled += 1
    for i in range(taken, len(fresh)):
        out[filled + i - taken] = fresh[i] + shift


@kernel
def blocks(
    values: Matrix, q: float, size: int, step: int, estimates: OutMatrix, scales: OutMatrix
) -> None:
    """Write each block's quantile and scale, in O(size) a block.

    The sorted order carries over from the block before. Unlinking a block's values from a
    sorted list, last first, then yields the quantile of every prefix with a moving pointer.
    """
    order, spare = np.empty(size, np.int64), np.empty(size, np.int64)
    ranked, node_of = np.zeros(size + 2), np.empty(size, np.uint32)
    before, after = np.empty(size + 2, np.uint32), np.empty(size + 2, np.uint32)
    for row in range(values.shape[0]):
        x = values[row]
        for block in range(estimates.shape[1]):
            start = block * step
            known = max(size - step, 0) if block > 0 else 0
            fresh = np.argsort(x[start + known : start + size], kind="mergesort")
            _merge(x, order[: size if known else 0], start, fresh, start + known, spare)
            order, spare = spare, order
            for i in range(size):
                ranked[i + 1] = x[np.uint64(order[i])]
                node_of[np.uint64(order[i] - start)] = i + 1
            for i in range(size + 1):
                after[i], before[i + 1] = i + 1, i

            rank = int(q * (size - 1))
            node = np.uint32(rank + 1)
            final = squares = 0.0
            for k in range(size, 0, -1):
                place = q * (k - 1)
                target = int(place)
                while rank > target:
                    node = before[node]
                    rank -= 1
                while rank < target:
                    node = after[node]
                    rank += 1
                low, high, share = ranked[node], ranked[after[node]], place - target
                gap = high - low
                estimate = low + gap * share if share < 0.5 else high - gap * (1.0 - share)
                if k == size:
                    final = estimate
                squares += (k * (estimate - final)) ** 2

                gone = node_of[np.uint64(k - 1)]
                rank -= gone < node
                if gone == node:
                    node = after[node]
                after[before[gone]], before[after[gone]] = after[gone], before[gone]
            estimates[row, block] = final
            scales[row, block] = math.sqrt(squares / size) / size
