"""Quantiles and variances through the mean of another series, so that any rule for it serves."""

from ..._types import Floats
from ..statistics import Statistic
from ..statistics.quantile import SampleQuantile
from .base import Link, Linked, Proxy, Setting
from .ranks import by_ranks
from .squares import by_squares

__all__ = ["STATISTICS", "Link", "Linked", "Proxy", "Setting", "find_proxy"]

STATISTICS = ("quantile", "var", "std")


def find_proxy(statistic: Statistic, values: Floats, setting: Setting) -> Proxy:
    if isinstance(statistic, SampleQuantile):
        return by_ranks(values, statistic.q, setting)
    return by_squares(values, statistic.name == "std", setting)
