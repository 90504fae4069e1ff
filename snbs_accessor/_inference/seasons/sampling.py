"""How evenly the values sample a cycle: its holes, and weights that make up for the rest."""

from typing import NamedTuple

import numpy as np

from ..._types import Bools, Floats, Ints
from .cycle import Cycle, slot_totals

# As shares of the cycle.
_WIDE_HOLE = 0.25
_NARROW_HOLE = 1 / 25
_SPOT = 1 / 50  # a visit this brief, such as a monthly reading, samples the time around it

_IRREGULAR_SLOTS = 24  # times that fall at random fill single slots too unevenly
_OVERUSED = 3.0  # times a cycle's fair share of the weight


class _Gaps(NamedTuple):
    """Runs of unseen slots, by row and in order. One may run on past the cycle's end."""

    row: Ints
    start: Ints
    width: Ints
    seen_after: Ints
    """The slots up to the row's next gap."""
    seen_before: Ints


def has_hole(cycle: Cycle, present: Bools, spans: Floats) -> Bools:
    """Whether part of the cycle is never seen, as weekends are not in a trading calendar.

    A gap that chance explains, a narrow one in a few cycles, or one between spot readings, is left
    to the fit to bridge.
    """
    gaps = _gaps(cycle.totals(present) > 0)
    width, counts = gaps.width / cycle.slots, present.sum(axis=1)[gaps.row]
    is_clear = (width > _NARROW_HOLE) & (width * counts > np.log(counts) + 3)
    is_sampled = np.minimum(gaps.seen_before, gaps.seen_after) <= max(_SPOT * cycle.slots, 1)
    is_hole = (is_clear & (spans[gaps.row] >= 3) & ~is_sampled) | (width > _WIDE_HOLE)
    return (np.bincount(gaps.row[is_hole], minlength=len(present)) > 0) & (cycle.slots > 2)


def balance(cycle: Cycle, weights: Floats, bridged: Bools) -> Floats:
    """Rescale the weights so that every part of the cycle that has any weighs the same.

    In the `bridged` rows, the values on each side of a gap stand for it too.
    """
    slots = cycle.slots if cycle.is_regular else min(cycle.slots, _IRREGULAR_SLOTS)
    slot = cycle.slot * slots // cycle.slots
    totals = slot_totals(weights, slot, slots)
    seen = totals > 0
    totals[~seen] = 1.0
    if len(rows := np.flatnonzero(bridged & ~seen.all(axis=1))):
        totals[rows] /= 1 + _shares_of_gaps(seen[rows])
    return np.asarray(weights / totals[:, slot])


def rests_on_one_cycle(cycle: Cycle, weights: Floats, spans: Floats) -> Bools:
    """Whether one of many cycles carries much of the weight, which sums to 1 in each row."""
    halves = slot_totals(weights, (2 * cycle.phases).astype(np.int64), 2 * cycle.cycles)
    heaviest = (halves[:, 1:] + halves[:, :-1]).max(axis=1)
    return np.asarray((heaviest > 1 / 3) & (heaviest * spans > _OVERUSED))


def _gaps(seen: Bools) -> _Gaps:
    slots, was_seen = seen.shape[1], np.roll(seen, 1, axis=1)
    row, start = np.nonzero(was_seen & ~seen)
    end = np.nonzero(seen & ~was_seen)[1]
    first, last = row.searchsorted(row), row.searchsorted(row, "right") - 1
    own = np.arange(len(row))
    following, previous = np.where(own < last, own + 1, first), np.where(own > first, own - 1, last)
    end = np.where(end[first] < start[first], end[following], end)  # the cycle begins in a gap
    seen_after = (start[following] - end) % slots
    return _Gaps(row, start, (end - start) % slots, seen_after, seen_after[previous])


def _shares_of_gaps(seen: Bools) -> Floats:
    """The unseen slots that each slot stands for.

    Half of a gap goes to each side, spread over as many slots as it has, lest one value carry all.
    """
    gaps, slots = _gaps(seen), seen.shape[1]
    steps = np.zeros((len(seen), 2 * slots + 1))  # two turns, so that no run wraps around
    before, after = (
        np.minimum(gaps.width, gaps.seen_before),
        np.minimum(gaps.width, gaps.seen_after),
    )
    for first, count in (gaps.start - before, before), (gaps.start + gaps.width, after):
        np.add.at(steps, (gaps.row, first % slots), gaps.width / (2 * count))
        np.add.at(steps, (gaps.row, first % slots + count), -gaps.width / (2 * count))
    return np.asarray(steps.cumsum(axis=1)[:, :-1].reshape(len(seen), 2, slots).sum(axis=1))
