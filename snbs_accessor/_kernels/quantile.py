"""A quantile and its recursive scale in many stretches of one size, and ranking in bins.

The values of a segment, which holds neighbouring stretches, are sorted once and linked in that
order. Unlinking a stretch's values, last first, then yields the quantile of every prefix with a
pointer that moves at most one link a step. So a stretch costs O(its size).
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from .jit import (
    IntVector,
    OutIntVector,
    OutShortVector,
    OutVector,
    ShortVector,
    Vector,
    helper,
    kernel,
    summing,
    tiered,
)

Nodes = NDArray[np.uint32]
# A node is twice a value's rank, counted from 1. Its two links are at node + side.
_BEFORE, _AFTER, _ONE = np.uint32(0), np.uint32(1), np.uint32(1)
_RUN = 256  # values that take each step of a bisection together
_COARSE = 8  # knots, among which a value is placed by bisection


@helper
def _unlink(links: Nodes, node: np.uint32) -> None:
    """Take a node out. Its own links stay, so a pointer on it can still move on."""
    before, after = links[node + _BEFORE], links[node + _AFTER]
    links[before + _AFTER], links[after + _BEFORE] = after, before


@helper
def _seek(links: Nodes, members: Nodes, node: np.uint32, rank: int) -> np.uint32:
    """The member at `rank`, counted from 0, walking there from the member `node`."""
    below = 0
    for i in range(len(members)):
        below += members[i] < node
    for _ in range(abs(rank - below)):
        node = links[node + (_AFTER if rank > below else _BEFORE)]
    return node


@helper
def _unwind(
    ranked: Vector,
    links: Nodes,
    members: Nodes,
    node: np.uint32,
    sides: Nodes,
    lows: OutVector,
    highs: OutVector,
) -> None:
    """Write the two values around each prefix's quantile. `node` is the whole's lower one."""
    pointer, coming = np.int64(node), members[len(members) - 1]
    for i in range(len(members) - 1, 0, -1):
        # All reads come before the unlinking, whose writes they would otherwise wait for.
        k, at = np.uint64(i), np.uint64(pointer)
        gone, coming, side = coming, members[k - _ONE], sides[k]
        neighbour = np.int64(links[at + side])
        lows[k], highs[k] = ranked[at >> _ONE], ranked[links[at + _AFTER] >> _ONE]
        _unlink(links, gone)
        # The pointer moves unless the unlinked value lay on the side that it would move to.
        # A branch on that would be mispredicted half of the time, so it is done with bit masks.
        flip = np.int64(side) - 1
        moves = ((np.int64(gone) ^ flip) - (pointer ^ flip) - 1) >> 32
        pointer ^= (pointer ^ neighbour) & moves
    lows[0] = highs[0] = ranked[coming >> _ONE]


@helper
def _interpolate(low: float, high: float, share: float) -> float:
    return (low if share < 0.5 else high) + (high - low) * (share if share < 0.5 else share - 1.0)


@summing
def _spread(path: Vector, final: float, weights: Vector) -> float:
    squares = 0.0
    for k in range(len(path)):
        term = weights[k] * (path[k] - final)
        squares += term * term
    return squares


@kernel
def stretches(
    x: Vector,
    segments: IntVector,
    order: IntVector,
    starts: IntVector,
    edges: IntVector,
    size: int,
    q: float,
    estimates: OutVector,
    scales: OutVector,
) -> None:
    """Write the quantile and scale of the `size` values from each of the ascending `starts`.

    Segment i begins at `segments[i]` and holds the stretches from `edges[i]` to `edges[i + 1]`.
    `order` holds the positions that sort each segment, one segment after the other.
    """
    width = len(order) // len(segments)
    ranked, nodes = np.empty(width + 2), np.empty(width, np.uint32)
    kept, links = np.empty(2 * width + 4, np.uint32), np.empty(2 * width + 4, np.uint32)
    ranked[0] = ranked[width + 1] = 0.0
    sides, shares, weights = np.empty(size, np.uint32), np.empty(size), np.empty(size)
    path, highs = np.empty(size), np.empty(size)
    rank = 0
    for k in range(size):
        sides[k] = _BEFORE if int(q * k) > rank else _AFTER
        rank = int(q * k)
        shares[k], weights[k] = q * k - rank, k + 1.0
    for segment in range(len(segments)):
        first = segments[segment]
        for i in range(width):
            position = order[segment * width + i]
            ranked[i + 1], nodes[position] = x[first + position], 2 * i + 2
        for i in range(width + 1):
            kept[2 * i + 1], kept[2 * i + 2] = 2 * i + 2, 2 * i
        dropped = 0
        for stretch in range(edges[segment], edges[segment + 1]):
            start = starts[stretch] - first
            for i in range(dropped, start):
                _unlink(kept, nodes[np.uint64(i)])
            dropped = start
            for i in range(len(links)):
                links[i] = kept[i]
            for i in range(start + size, width):
                _unlink(links, nodes[np.uint64(i)])
            members = nodes[start : start + size]
            node = _seek(links, members, members[0], rank)
            _unwind(ranked, links, members, node, sides, path, highs)
            for k in range(size):
                path[k] = _interpolate(path[k], highs[k], shares[k])
            estimates[stretch] = final = path[size - 1]
            scales[stretch] = math.sqrt(_spread(path, final, weights) / size) / size


@tiered(microseconds=12)
def find_bins(x: Vector, knots: Vector, bins: OutShortVector, counts: OutIntVector) -> None:
    """Put a value with k knots below it in bin 2 k, or in the next if it equals a knot.

    The knots number a power of two, and the last is infinite. A run of values takes each step
    together, so that no step waits for the one before. The first steps compare it with every
    `_COARSE`-th knot, in vectors, and the others bisect.
    """
    below = np.empty(_RUN, np.uint64)
    for start in range(0, len(x), _RUN):
        run, found = x[start : start + _RUN], bins[start : start + _RUN]
        for i in range(len(run)):
            below[i] = 0
        for k in range(_COARSE - 1, len(knots) - 1, _COARSE):
            knot = knots[k]
            for i in range(len(run)):
                below[i] += np.uint64(_COARSE if knot < run[i] else 0)
        stride = _COARSE // 2
        while stride:
            step, probe = np.uint64(stride), np.uint64(stride - 1)
            for i in range(len(run)):
                below[i] += step * np.uint64(knots[below[i] + probe] < run[i])
            stride //= 2
        for i in range(len(run)):
            found[i] = code = below[i] + below[i] + np.uint64(knots[below[i]] == run[i])
            counts[code] += 1


@tiered(microseconds=0.3)
def look_up(bins: ShortVector, table: Vector, out: OutVector) -> None:
    """`table[bins]`, without NumPy's copy of the indices in 64 bits."""
    for i in range(len(bins)):
        out[i] = table[bins[i]]
