"""Which block sizes and step to use, given what the user asked for."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ... import _kernels as kernels
from ..._durations import Duration
from ..._types import AnyArray, Floats, Ints
from ..batches import equal_runs
from ..sample import Sample
from ..spans import Spans
from ..times import Times

Sizes = None | int | Literal["adaptive"] | tuple[int, ...]
Named = tuple[int | Duration, ...]


@dataclass(slots=True)
class BlockRule:
    size: Sizes
    """In rows. With durations, only typical sizes, until `by_series` settles them."""
    step: int | None
    lag: int
    has_cheap_blocks: bool
    named: Named = ()
    """The sizes as the user named them."""

    @classmethod
    def of(
        cls, named: Named, *, adaptive: bool, step: int | None, lag: int = 0, cheap: bool
    ) -> "BlockRule":
        rule = cls("adaptive" if adaptive else None, step, lag, cheap, named)
        if not named or rule.has_durations:
            return rule
        rule = rule.with_sizes([size for size in named if isinstance(size, int)])
        rule.check_smallest(max(rule.given))
        return rule

    @property
    def smallest(self) -> int:
        """A block needs two items for a scale."""
        return self.lag + 2

    @property
    def given(self) -> tuple[int, ...]:
        """The sizes that the user named, in rows."""
        if isinstance(self.size, int):
            return (self.size,)
        return self.size if isinstance(self.size, tuple) else ()

    @property
    def has_one_size(self) -> bool:
        """Whether there is no list of sizes to choose from."""
        return self.size != "adaptive" and len(self.named) <= 1

    @property
    def has_durations(self) -> bool:
        return bool(self.named) and any(isinstance(size, Duration) for size in self.named)

    @property
    def needs_only_count(self) -> bool:
        """Whether the size can be settled without the blocks of other sizes, or the times."""
        return self.has_one_size and not self.has_durations

    def with_sizes(self, sizes: Sequence[int]) -> "BlockRule":
        return replace(self, size=tuple(sizes) if len(sizes) > 1 else sizes[0])

    def at_lag(self, lag: int) -> "BlockRule":
        if lag == self.lag:
            return self
        return BlockRule(self.size, self.step, lag, self.has_cheap_blocks, self.named)

    def default_sizes(self, counts: AnyArray) -> Ints:
        return np.asarray(np.sqrt(counts).astype(np.int64) + self.lag)

    def step_for(self, size: int) -> int:
        return self.step or (1 if self.has_cheap_blocks else math.ceil(size / 64))

    def first_block(self, count: int, lag: int) -> tuple[int, int]:
        """The size and step that a series of `count` values tries first, if there is one size."""
        size = self.size if isinstance(self.size, int) else math.isqrt(count) + lag
        return size, self.step_for(size)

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

    def in_rows(self, times: Times, spans: Spans) -> Ints:
        """The named sizes (windows, sizes) for windows over one series."""
        sizes = np.empty((len(spans), len(self.named)), np.int64)
        for column, size in enumerate(self.named):
            sizes[:, column] = size if isinstance(size, int) else typical_rows(times, spans, size)
        return sizes

    def by_series(self, sample: Sample) -> Iterator[tuple[Ints, "BlockRule"]]:
        """Groups of series, each with a rule in rows. A duration counts the values that remain."""
        if not self.has_durations:
            yield np.arange(len(sample)), self
            return
        whole = Spans.whole(sample.length)
        if len(sample.times.ticks) == 1:
            sizes = self.in_rows(sample.times, whole).repeat(len(sample), axis=0)
        else:
            sizes = self.in_rows(sample.joined().times, whole.for_each(len(sample), sample.length))
        for series in equal_runs(sizes):
            yield series, self.with_sizes(sizes[series[0]].tolist())

    def for_windows(self, times: Times, spans: Spans, *, whole: bool) -> "BlockRule":
        """Refuse named sizes that cannot work on this axis, and note the typical ones."""
        rule = self
        if self.has_durations:
            sizes = self.in_rows(times, spans)
            fitting = sizes.max(axis=1)[sizes.max(axis=1) < spans.lengths]
            if len(fitting):
                self.check_smallest(int(fitting.max()))
            if len(sizes):
                rule = self.with_sizes(np.median(sizes, axis=0).astype(int).tolist())
        if whole:
            rule.check_largest(int(spans.lengths[0]))
        return rule

    def check_smallest(self, size: int) -> None:
        if size < self.smallest:
            raise ValueError(
                f"block_size {', '.join(map(str, self.named))} is too small: a block holds {size} "
                f"row{'s' * (size != 1)} and needs at least {self.smallest}"
                f"{f' for lag {self.lag}' * (self.lag > 0)}. "
                "Pass a larger one, or None for the default."
            )

    def check_largest(self, length: int) -> None:
        """Refuse a block size that leaves a whole series of `length` values with one block."""
        for named, size in zip(self.named, self.given, strict=True):
            if size >= length:
                raise ValueError(
                    f"block_size {named} is too large for a series of {length:,} values. Pass one "
                    f"well under half of that, or None for the default ({math.isqrt(length)})."
                )


def typical_rows(times: Times, spans: Spans, duration: Duration) -> Ints:
    ticks = np.ascontiguousarray(times.ticks[0])
    held, tally = np.zeros((2, len(ticks) + 1), np.int64)
    span = min(-(-duration.nanoseconds // times.clock.tick), np.iinfo(np.int64).max)
    out = np.empty(len(spans), np.int64)
    kernels.spans.typical_rows(ticks, span, spans.starts, spans.stops, held, tally, out)
    return out
