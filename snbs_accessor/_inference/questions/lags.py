"""Which lags a call is about."""

import math
from collections.abc import Iterable

from ... import _checks as checks
from ..laws.limit_law import MAX_DIMENSION

Lags = int | Iterable[int] | None


def default_lags(length: int) -> int:
    return max(int(min(10 * math.log10(max(length, 1)), length / 4)), 1)


def parse_lags(lags: object, *, first: int) -> list[int]:
    if isinstance(lags, str) or not isinstance(lags, Iterable):
        return list(range(first, checks.count("lags (if not a list)", lags, first) + 1))
    chosen = [checks.count("Each lag", lag, 0) for lag in lags]
    if not chosen or len(set(chosen)) < len(chosen):
        raise ValueError(f"lags must list at least one lag and each only once, not {lags!r}.")
    return chosen


def check_dimension(count: int) -> int:
    if count > MAX_DIMENSION:
        raise ValueError(
            f"Joint inference takes at most {MAX_DIMENSION} lags, the extent of the table of "
            f"critical values, not {count}. Pass fewer."
        )
    return count
