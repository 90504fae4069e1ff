"""Windows as (start, stop) pairs, and sorting them into runs that can be stacked."""

from dataclasses import dataclass

import numpy as np

from .._types import Ints


@dataclass(slots=True)
class Spans:
    """Windows over time-ordered values. Neither starts nor stops ever decrease."""

    starts: Ints
    stops: Ints
    fewest: int = 1
    """A window with fewer values is silently NaN."""

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def lengths(self) -> Ints:
        return self.stops - self.starts

    def overlap(self) -> bool:
        return bool((self.starts[1:] < self.stops[:-1]).any())

    def part(self, windows: slice | Ints, shift: int = 0) -> "Spans":
        return Spans(self.starts[windows] - shift, self.stops[windows] - shift, self.fewest)

    def for_each(self, series: int, length: int) -> "Spans":
        """The same windows in each of some series of this length, laid end to end."""
        shift = np.arange(series)[:, None] * length
        return Spans((self.starts + shift).ravel(), (self.stops + shift).ravel(), self.fewest)


def equal_runs(keys: Ints) -> list[Ints]:
    """Ascending positions of each distinct row of `keys`."""
    if not len(keys):
        return []
    order = np.lexsort(keys.T)
    return np.split(order, np.flatnonzero(np.diff(keys[order], axis=0).any(axis=1)) + 1)
