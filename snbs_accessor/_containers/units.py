"""The units that values came in, to be put back on results."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._types import Floats

_LARGEST = np.iinfo(np.int64).max  # ticks in the longest timedelta; one below its negative is NaT
_CENTURY = 3.2e9  # seconds


@dataclass(frozen=True)
class Seconds:
    """Timedeltas, which are computed on as seconds."""

    resolution: str = "ns"
    text = "s"

    @staticmethod
    def holding(seconds: Floats) -> "Seconds":
        """Nanoseconds reach to three centuries only."""
        is_long = np.fmax.reduce(np.abs(seconds), axis=None, initial=0) > _CENTURY
        return Seconds("us") if is_long else SECOND

    def restore(self, values: Any, degree: int | None) -> Any:
        """An infinite bound becomes the longest timedelta. A variance stays in square seconds."""
        if degree != 1:
            return values
        if not isinstance(values, np.ndarray | np.generic):
            meta = np.empty((0,) * values.ndim, f"m8[{self.resolution}]")
            return values.map_blocks(self.restore, degree, meta=meta)
        ticks = np.round(values * (np.timedelta64(1, "s") / np.timedelta64(1, self.resolution)))  # type: ignore[call-overload]
        whole = np.where(np.abs(ticks) < _LARGEST, ticks, 0).astype(np.int64)
        whole = np.where(
            ticks >= _LARGEST, _LARGEST, np.where(ticks <= -_LARGEST, -_LARGEST, whole)
        )
        return np.where(np.isnan(ticks), -_LARGEST - 1, whole).view(f"m8[{self.resolution}]")[()]


@dataclass(frozen=True)
class Quantity:
    """The unit of a pint, astropy or unyt array."""

    unit: Any
    kind: type | None = None
    """pint's class of quantities; the others are made by multiplying."""

    @staticmethod
    def split(data: Any) -> tuple[Any, "Quantity"] | None:
        if hasattr(type(data), "magnitude") and hasattr(type(data), "units"):
            return data.magnitude, Quantity(data.units, type(data))
        if isinstance(data, np.ndarray) and hasattr(type(data), "to_value"):
            return data.to_value(), Quantity(data.unit if hasattr(data, "unit") else data.units)  # type: ignore[attr-defined]
        return None

    @property
    def text(self) -> str:
        return str(self.unit)

    def restore(self, values: Any, degree: int | None) -> Any:
        if not degree:
            return values
        if self.kind is None:
            return values * self.unit**degree
        # The square of a temperature is that of a difference of two.
        one = self.kind(1.0, self.unit)
        return self.kind(values, self.unit if degree == 1 else (one - one).units ** degree)


Unit = Seconds | Quantity
SECOND = Seconds()


def power(units: str, degree: int) -> str:
    """Units as text, raised to a power."""
    if degree == 0 or units == "1":
        return "1"
    if degree == 1:
        return units
    return f"{units}^{degree}" if re.fullmatch(r"[^\W\d]+", units) else f"({units})^{degree}"


def quotient(units: str, per: str) -> str:
    """Units as text, divided by others. Either may be empty."""
    if per in ("", "1"):
        return units
    if units == per:
        return "1"
    per = per if re.fullmatch(r"[^\W\d]+", per) else f"({per})"
    return f"({units})/{per}" if "/" in units else f"{units or 1}/{per}"
