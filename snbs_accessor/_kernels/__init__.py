"""Loops over float64 arrays that NumPy cannot do as well. `jit` tells how they are compiled."""

from . import (  # noqa: F401
    autocovariance,
    calibration,
    change,
    correlation,
    influence,
    lad,
    lanes,
    mean,
    missing,
    pivots,
    quantile,
    seasons,
    shared_blocks,
    spans,
    spectral,
    trend,
)
