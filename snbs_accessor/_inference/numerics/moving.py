"""Moving means and variances, for the scales that are built from them."""

from ... import _kernels as kernels
from ..._types import Floats
from ..fit import empty_moments


def moving_moments(values: Floats, size: int) -> tuple[Floats, Floats]:
    """Mean and variance (divisor `size`) of every run of `size` values in each row."""
    moments = empty_moments(values, size, 1)
    kernels.moments.moving(values, size, *moments)
    return moments
