"""Choosing the block size: the default rule, a given size, or the steadiest of several."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from .. import _kernels as kernels
from .._types import AnyArray, Bools, Floats, Ints
from .fit import Fit, Pivots, take

Sizes = None | int | Literal["adaptive"] | tuple[int, ...]


@dataclass(slots=True)
class BlockRule:
    size: Sizes
    step: int | None
    lag: int
    has_cheap_blocks: bool

    @property
    def smallest(self) -> int:
        """A block needs two items for a scale."""
        return self.lag + 2

    @property
    def given(self) -> tuple[int, ...]:
        """The sizes that the user named."""
        if isinstance(self.size, int):
            return (self.size,)
        return self.size if isinstance(self.size, tuple) else ()

    def default_sizes(self, counts: AnyArray) -> Ints:
        return np.asarray(np.sqrt(counts).astype(np.int64) + self.lag)

    def step_for(self, size: int) -> int:
        return self.step or (1 if self.has_cheap_blocks else math.ceil(size / 64))

    def candidates(self, length: int) -> list[int]:
        """The sizes to choose among; none if a given one does not fit."""
        sizes = self.given or [math.floor(0.75**j * length + 0.5) for j in range(3, 13)]
        if max(sizes) >= length:
            return []
        return [size for size in dict.fromkeys(sizes) if size >= self.smallest]

    def values_visited(self, lengths: Floats) -> Floats:
        """Roughly how many values the blocks of series of these lengths cost."""
        if self.size == "adaptive":
            sizes = [0.75**j * lengths for j in range(3, 13)]
        else:
            sizes = [np.minimum(size, lengths) for size in self.given] or [np.sqrt(lengths)]
        if self.has_cheap_blocks:
            return len(sizes) * lengths
        steps = [self.step or np.maximum(np.ceil(size / 64), 1) for size in sizes]
        visits = [(lengths - b) * b / step for b, step in zip(sizes, steps, strict=True)]
        return np.asarray(sum(visits))


def must_double(flat: Ints, blocks: Ints, size: int, counts: Ints) -> Bools:
    """Whether the default rule doubles the size: over 1% of blocks are flat, and there is room."""
    return (100 * flat > blocks) & (4 * size <= counts)


def sample_blocks(
    fit: Fit, rows: Ints, counts: Ints, rule: BlockRule
) -> Iterator[tuple[Ints, int, Pivots]]:
    """Yield groups of `rows` with their block size and pivots. Rows no size fits are left out.

    `counts` holds the number of values in every row of the fit.
    """
    if rule.size is None:
        return _by_default_rule(fit, rows, counts, rule)
    return _by_candidates(fit, rows, rule)


def sorted_pivots(fit: Fit, rows: Ints, size: int, rule: BlockRule) -> Pivots:
    pivots = fit.pivots(rows, size, rule.step_for(size))
    pivots.values.sort(axis=1)
    return pivots


def ks_distances(first: Pivots, second: Pivots) -> Floats:
    """Row by row, between sorted pivots."""
    distances = np.empty(len(first.values))
    kernels.pivots.ks_distances(first.values, second.values, distances)
    return distances


def _by_default_rule(
    fit: Fit, rows: Ints, counts: Ints, rule: BlockRule
) -> Iterator[tuple[Ints, int, Pivots]]:
    present = take(counts, rows)
    if np.count_nonzero(present != present[0]):
        sizes = rule.default_sizes(present)
        pending = [(rows[sizes == size], size) for size in set(sizes.tolist())]
    else:
        pending = [(rows, math.isqrt(present[0]) + rule.lag)]
    while pending:
        group, size = pending.pop()
        if size >= fit.values.shape[1]:
            continue
        pivots = fit.pivots(group, size, rule.step_for(size))
        if np.count_nonzero(pivots.flat):
            double = must_double(pivots.flat, pivots.counts, size, counts[group])
            if double.any():
                pending.append((group[double], 2 * size))
                group, pivots = group[~double], pivots.take(np.flatnonzero(~double))
        if len(group):
            yield group, size, pivots


def _by_candidates(fit: Fit, rows: Ints, rule: BlockRule) -> Iterator[tuple[Ints, int, Pivots]]:
    sizes = rule.candidates(fit.values.shape[1])
    if not sizes:
        return
    chosen = np.zeros(len(rows), np.int64)
    if len(sizes) > 2:
        # Only two sets of pivots are held at a time; the winner's are computed again.
        closest = np.full(len(rows), np.inf)
        pivots = sorted_pivots(fit, rows, sizes[0], rule)
        for index, size in enumerate(sizes[1:]):
            before, pivots = pivots, sorted_pivots(fit, rows, size, rule)
            distances = ks_distances(before, pivots)
            closer = distances < closest
            chosen[closer], closest[closer] = index, distances[closer]
    for index in set(chosen.tolist()):
        group, size = rows[chosen == index], sizes[index]
        yield group, size, fit.pivots(group, size, rule.step_for(size))
