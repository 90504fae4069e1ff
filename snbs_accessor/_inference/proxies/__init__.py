"""Quantiles and variances through the mean of another series, which may have a season taken out."""

from .base import Link, Linked, Proxy, Setting, Stretched
from .ranks import by_ranks
from .squares import by_squares

__all__ = [
    "STATISTICS",
    "Link",
    "Linked",
    "Proxy",
    "Setting",
    "Stretched",
    "by_ranks",
    "by_squares",
]

STATISTICS = ("quantile", "var", "std")
