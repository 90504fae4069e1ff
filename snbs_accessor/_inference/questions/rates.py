"""The stretch of time that a slope is given per."""

import math
import re

from ... import _checks as checks
from ..._durations import DurationLike, is_duration, nanoseconds
from ..times import Clock

Per = DurationLike | float | None

_YEARS = {"century": 100.0, "decade": 10.0, "year": 1.0, "month": 1 / 12}
_SECONDS = {"week": 604_800.0, "day": 86_400.0, "hour": 3600.0, "minute": 60.0, "second": 1.0}
_DEFAULTS: dict[str, Per] = {"dates": "year", "durations": "second"}
_NAMES_YEARS = re.compile(r"([a-z]+[_ ])?(years?|yr)", re.IGNORECASE)  # but not day_of_year


def resolve_per(per: Per, clock: Clock) -> tuple[float, str]:
    """Its length in the clock's elapsed time, and its name."""
    per = _DEFAULTS.get(clock.kind, 1) if per is None else per
    counts_years = clock.kind == "numbers" and bool(_NAMES_YEARS.fullmatch(clock.name))
    if not is_duration(per):
        count = _count(per, clock)
        unit = "year" if counts_years else "row" if clock.kind == "rows" else "unit"
        return count, unit if count == 1 else f"{count:g} {unit}s"
    seconds = _seconds(per, clock)
    if clock.kind not in _DEFAULTS and not counts_years:
        raise ValueError(
            f"per={per!r} needs dates, but the time axis holds none. Convert it, as in "
            f"{clock.conversion()}; or pass a number. Years that do not repeat count as dates if "
            "they are named 'year'."
        )
    return seconds / clock.year if counts_years else seconds, _name(per, seconds)


def _name(per: object, seconds: float) -> str:
    """As it was written, or in the largest unit that fits it, which reads well in units."""
    if isinstance(per, str):
        return per
    units = (pair for pair in _SECONDS.items() if pair[0] != "week" and seconds % pair[1] == 0)
    unit, length = next(units, ("second", 1.0))
    return unit if seconds == length else f"{seconds / length:.15g} {unit}s"


def _count(per: object, clock: Clock) -> float:
    count = checks.number("per (if not a name or a duration)", per)
    if not 0 < count < math.inf:
        raise ValueError(f"per must be above 0 and finite, not {per!r}.")
    if clock.kind in _DEFAULTS:
        raise ValueError(
            f"per={per!r} has no unit, but the time axis does. Pass a name such as 'decade', or a "
            "duration such as '30D'."
        )
    return count


def _seconds(per: object, clock: Clock) -> float:
    if isinstance(per, str) and per in _YEARS:
        return _YEARS[per] * clock.year
    if isinstance(per, str) and per in _SECONDS:
        return _SECONDS[per]
    try:
        return nanoseconds("per", per) / 1e9
    except ValueError:
        raise ValueError(
            f"per must be {checks.listing([*_YEARS, *_SECONDS])}; a fixed positive duration such "
            f"as '30D'; or a number. It is {per!r}."
        ) from None
