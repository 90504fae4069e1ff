"""Values replaced by the normal quantiles of their ranks."""

import numpy as np

from ... import _kernels as kernels
from ..._types import Floats

_LONGEST_RANKED = 2048
_BINS = 256


def normal_scores(values: Floats, ordered: Floats | None = None) -> Floats:
    """Row by row. Ties share their middle rank, and NaN stay in place.

    Long rows that come `ordered` too, and without NaN, are ranked in bins: ten times as fast.
    """
    import bottleneck
    from scipy import special

    count = values.shape[1]
    if ordered is not None and count > _LONGEST_RANKED:
        return _in_bins(values, ordered)
    ranks = bottleneck.nanrankdata(values, axis=1)
    if ordered is None:
        counts = (~np.isnan(values)).sum(axis=1, keepdims=True)
        return np.asarray(special.ndtri((ranks - 0.5) / np.maximum(counts, 1)))
    by_half_rank = special.ndtri((np.arange(2 * count + 1) - 1) / (2 * count))
    return np.asarray(by_half_rank[(2 * ranks).astype(np.int64)])


def _in_bins(values: Floats, ordered: Floats) -> Floats:
    """Knots lie at evenly spaced scores. The values that equal a knot are a bin of their own."""
    from scipy import special

    count = values.shape[1]
    reach = special.ndtri(1 / count)
    places = np.rint(special.ndtr(np.linspace(reach, -reach, _BINS - 1)) * (count - 1))
    scores = np.empty_like(values)
    for row, in_order, out in zip(values, ordered, scores, strict=True):
        knots = in_order[places.astype(np.int64)]
        ends = np.column_stack(
            [in_order.searchsorted(knots), in_order.searchsorted(knots, "right")]
        )
        edges = np.r_[0, ends.ravel(), count]
        table = special.ndtri((edges[:-1] + edges[1:]) / (2 * count))
        kernels.quantile.look_up(row, np.r_[knots, np.inf], table, out)
    return scores
