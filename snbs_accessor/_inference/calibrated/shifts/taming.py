"""A series made fit for a Gaussian search: even in spread, free of spikes, its jumps intact."""

import numpy as np

from ...._types import Bools, Floats

# These are in usual changes: the median size of a non-zero change from one row to the next.
_SPIKE = 2.5  # how far a value may lie from the running median
_TALLEST_JUMP = 1e3  # a taller one is no surer, and its rounding would drown the others
_FARTHEST = 1e9  # from the median; a fill value beyond it would cost the others their digits
_GRAIN = 2.0**-20  # finer differences may be the rounding of a change of units
_LEAST_SPREAD = 0.5  # so that a quiet level, or one of tied values, is not magnified
_WILDEST_CHANGE = 5.0  # a larger one adds no more to the volatility

_FEWEST = 15  # rows from which a spread is estimated: at a level, or on each side of a row


def tamed(values: Floats, min_length: int, ties: Bools | None = None) -> tuple[Floats, Floats]:
    """The series to search, and the capped squared changes of the values, which must vary.

    A level that lasts `min_length` rows is kept, and a shorter one is clipped. `ties` marks the
    values that equalled the one before, until a season was subtracted.
    """
    values = _standard_form(values, ties)
    changes = np.abs(np.diff(values, prepend=values[1]))
    squares = np.minimum(changes, _WILDEST_CHANGE * _local_spread(changes))[1:] ** 2

    medians = running_median(values, min_length - 1)
    knots, heights = _evening_curve(values, medians, changes)
    values, medians = np.interp(values, knots, heights), np.interp(medians, knots, heights)
    changes = np.abs(np.diff(values, prepend=values[1]))
    unit = _usual(changes, ties)
    jumps = np.clip(np.diff(medians, prepend=medians[0]) / unit, -_TALLEST_JUMP, _TALLEST_JUMP)
    bound = _SPIKE * _local_spread(changes / unit)
    return np.cumsum(jumps) + np.clip((values - medians) / unit, -bound, bound), squares


def _standard_form(values: Floats, ties: Bools | None) -> Floats:
    """The same numbers whatever the values' sign, origin and unit, so that ties break alike."""
    moves = np.diff(values, prepend=values[0])
    usual = _usual(np.abs(moves), ties)
    values = values * np.sign(moves[np.argmax(np.abs(moves) > _GRAIN * usual)])
    values = np.clip((values - _median(values)) / usual, -_FARTHEST, _FARTHEST)
    return np.asarray(np.rint(values / _GRAIN) * _GRAIN)


def _local_spread(changes: Floats) -> Floats:
    """At least 1. In a noisy spell, a spike is what stands out from that spell."""
    return np.maximum(running_median(changes, min(_FEWEST, (len(changes) - 1) // 2)), 1)


def running_median(values: Floats, reach: int) -> Floats:
    """Of `reach` rows on each side. The first and the last full window serve the ends."""
    import bottleneck

    return np.pad(bottleneck.move_median(values, 2 * reach + 1)[2 * reach :], reach, mode="edge")


def _evening_curve(values: Floats, medians: Floats, changes: Floats) -> tuple[Floats, Floats]:
    """A variance-stabilizing broken line: its slope is 1 over the spread at each level.

    It is near a logarithm for lognormal noise. Unlike ranks, it keeps the gap between two levels.
    """
    count = len(values)
    # The groups double in size from both extremes, where the spread changes most. The middle ones
    # take any short rest: a small group between two levels would hold just the jumps between them.
    lower = [0]
    while (edge := max(2 * lower[-1], _FEWEST)) < count / 3:
        lower.append(edge)
    edges = np.array([*lower, count // 2, *(count - edge for edge in reversed(lower))])
    order = np.argsort(medians, kind="stable")
    spreads = np.array([_median(group) for group in np.split(changes[order], edges[1:-1])])
    spreads = np.maximum(spreads, _LEAST_SPREAD)
    spreads = np.concatenate([spreads[:1], spreads, spreads[-1:]])
    middles = medians[order[(edges[:-1] + edges[1:]) // 2]]
    knots = np.concatenate([[values.min()], middles, [values.max()]])
    rises = np.diff(knots) * 2 / (spreads[:-1] + spreads[1:])
    return knots, np.concatenate([[0.0], np.cumsum(rises)])


def _usual(changes: Floats, ties: Bools | None) -> float:
    """Between dry days only the season moves, by far less than any noise."""
    is_move = changes > 0
    if ties is not None and (is_move & ~ties).any():
        is_move &= ~ties
    return _median(changes[is_move])


def _median(values: Floats) -> float:
    """The upper median, by one partition."""
    return float(np.partition(values, len(values) // 2)[len(values) // 2])
