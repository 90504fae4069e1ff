"""Fixed lengths of time, in the forms users have them."""

import datetime
import re
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import pandas as pd

DurationLike = str | datetime.timedelta | np.timedelta64 | pd.offsets.BaseOffset
NANOSECONDS = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}

# pandas would read "25" as nanoseconds, and the month start "1MS" as a millisecond.
_MISREAD = re.compile(r"[-+\d.\s]*(MS|M)?")


@dataclass(frozen=True)
class Duration:
    nanoseconds: int
    as_given: str

    def __str__(self) -> str:
        return self.as_given


def is_duration(value: object) -> bool:
    return isinstance(value, DurationLike)


def nanoseconds(name: str, value: object) -> int:
    """The length of a fixed, positive duration."""
    try:
        if isinstance(value, pd.offsets.BaseOffset):
            length = value.nanos
        elif isinstance(value, str) and _MISREAD.fullmatch(value):
            raise ValueError(value)
        else:
            length = nanoseconds_in(value)
    except (ValueError, OverflowError):
        message = (
            f"{name} must be a count or a fixed duration such as '7D' or '12h', not {value!r}."
        )
        if not isinstance(value, str) or re.match(r"[\d.\s]*B?([MQY]|mo|year)", value):
            message += " Months and years vary in length: pass days, or a number of rows."
        elif value.strip().isdecimal():
            message += " Pass a count without the quotes."
        raise ValueError(message) from None
    if length <= 0:
        raise ValueError(f"{name} must be a positive duration, not {value!r}.")
    return int(length)


def nanoseconds_in(value: object) -> int:
    """The length of a timedelta or its text, which may be zero or negative."""
    if isinstance(value, str) and (match := re.fullmatch(r"(\d*|\d*\.\d+) ?([A-Za-z]+)", value)):
        # A bare unit means one of it, and centuries overflow pandas' nanoseconds.
        return round(Fraction(match[1] or 1) * pd.Timedelta("1" + match[2]).value)
    if type(value) is datetime.timedelta:
        return value // datetime.timedelta(microseconds=1) * 1000
    span = pd.Timedelta(value).to_timedelta64()  # type: ignore[call-overload]
    return int(span.astype(np.int64)) * NANOSECONDS.get(np.datetime_data(span.dtype)[0], 1)
