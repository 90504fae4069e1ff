"""Values replaced by the normal quantiles of their ranks. Long rows are ranked in bins."""

import math
from copy import copy

import numpy as np

from ... import _kernels as kernels
from ..._types import Floats, Ints
from ..batches import take

_LONGEST_RANKED = 2048  # values in a row, beyond which its scores are those of bins
_LONGEST_SORTED = 16_000  # beyond this, a sample places the knots, and bins are sorted on demand
_SAMPLE = 4096  # values in that sample
_KNOTS = 256  # between the bins; the last is infinite
_GOLDEN = (math.sqrt(5) - 1) / 2  # steps of this share of a row keep in step with no cycle


class Binned:
    """Rows without NaN, ranked in bins. Indexing gives what it would from the sorted rows.

    Knots lie at evenly spaced normal scores of a sorted `sample` of each row. The values that equal
    a knot are a bin of their own. Only the bins that are indexed are ever sorted.
    """

    def __init__(self, values: Floats, sample: Floats) -> None:
        from scipy import special

        self.values, self.shape, count = values, values.shape, sample.shape[1]
        reach = special.ndtri(1 / count)
        places = np.rint(special.ndtr(np.linspace(reach, -reach, _KNOTS - 1)) * (count - 1))
        knots = np.full((len(values), _KNOTS), np.inf)
        knots[:, :-1] = sample[:, places.astype(np.int64)]
        self._bins = np.empty(values.shape, np.uint16)
        counts = np.zeros((len(values), 1 + 2 * _KNOTS), np.int64)
        for row in zip(values, knots, self._bins, counts[:, 1:], strict=True):
            kernels.quantile.find_bins(*row)
        self._edges = counts.cumsum(axis=1)
        self._sorted: list[dict[tuple[int, int], Floats]] = [{} for _ in values]
        """For each row, the values in some ranges of ranks."""

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, key: tuple[slice | Ints, int | slice | Ints]) -> Floats:
        """For all rows: one rank, a range of them, or one rank each."""
        ranks, count = key[1], self.shape[1]
        if isinstance(ranks, slice):
            start, stop, _ = ranks.indices(count)
            return np.array([self._ranked(row, start, stop) for row in range(len(self))])
        each = enumerate(np.broadcast_to(ranks % count, len(self)).tolist())
        return np.concatenate([self._ranked(row, rank, rank + 1) for row, rank in each])

    def take(self, rows: Ints) -> "Binned":
        taken = copy(self)
        taken.values, taken._bins = take(self.values, rows), take(self._bins, rows)
        taken._edges, taken._sorted = self._edges[rows], [self._sorted[row] for row in rows]
        taken.shape = taken.values.shape
        return taken

    def scores(self) -> Floats:
        """For each value, the score of its bin's middle rank."""
        from scipy import special

        tables = special.ndtri((self._edges[:, :-1] + self._edges[:, 1:]) / (2 * self.shape[1]))
        scores = np.empty(self.shape)
        for row in zip(self._bins, tables, scores, strict=True):
            kernels.quantile.look_up(*row)
        return scores

    def _ranked(self, row: int, start: int, stop: int) -> Floats:
        known, edges, bins = self._sorted[row], self._edges[row], self._bins[row]
        for (first, last), values in known.items():
            if first <= start and stop <= last:
                return values[start - first : stop - first]
        low, high = int(edges.searchsorted(start, "right")) - 1, int(edges.searchsorted(stop))
        members = np.flatnonzero((bins >= low) & (bins < high))
        known[edges[low], edges[high]] = values = np.sort(self.values[row, members])
        return values[start - edges[low] : stop - edges[low]]


Ordered = Floats | Binned


def in_order(values: Floats) -> Ordered:
    """Rows without NaN, sorted or as good as sorted."""
    count = values.shape[1]
    if count <= _LONGEST_SORTED:
        return np.sort(values, axis=1)
    places = (np.arange(_SAMPLE) * _GOLDEN % 1 * count).astype(np.int64)
    return Binned(values, np.sort(values[:, places], axis=1))


def normal_scores(values: Floats, ordered: Ordered | None = None) -> Floats:
    """Row by row. Ties share their middle rank, and NaN stay in place.

    Long rows that come `ordered` too, and without NaN, are ranked in bins: ten times as fast.
    """
    import bottleneck
    from scipy import special

    count = values.shape[1]
    if isinstance(ordered, Binned):
        return ordered.scores()
    if ordered is not None and count > _LONGEST_RANKED:
        return Binned(values, ordered).scores()
    ranks = bottleneck.nanrankdata(values, axis=1)
    if ordered is None and (len(values) < 3 or np.isnan(values).any()):  # else a table is quicker
        counts = (~np.isnan(values)).sum(axis=1, keepdims=True)
        return np.asarray(special.ndtri((ranks - 0.5) / np.maximum(counts, 1)))
    by_half_rank = special.ndtri((np.arange(2 * count + 1) - 1) / (2 * count))
    return np.asarray(by_half_rank[(2 * ranks).astype(np.int64)])
