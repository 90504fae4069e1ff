"""What every kind of window comes down to."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from .._checks import is_count
from .._inference.spans import Spans
from .._time.axis import TimeAxis
from .._types import Ints

KeyKind = Literal["named", "data", "time", "array"]
"""A column, level or coordinate; other labelled data; a part of the times; or a bare array."""


class Keys(NamedTuple):
    """How the series of an axis were grouped."""

    labels: pd.Index
    """One for each series, with a level for each key."""
    kinds: tuple[KeyKind, ...]

    def names(self) -> list[Hashable]:
        """Of the keys that another container may have too."""
        pairs = zip(self.labels.names, self.kinds, strict=True)
        return [name for name, kind in pairs if kind == "named" and name is not None]


@dataclass(slots=True)
class Windows:
    kind: str
    """"whole", "chunks", "resample", "groupby", "rolling" or "expanding"."""
    axis: TimeAxis
    spans: Spans
    labels: pd.Index | None = None
    """One for each span; None for the whole series."""
    rows: slice | None = None
    """The rows of the axis that the labels come from, if they do and it is one series."""
    levels: tuple[pd.Index, ...] = ()
    """If the labels are a full product of keys, those keys: each becomes a dimension."""
    attrs: dict[str, str | float] = field(default_factory=dict)
    """What results record about how the windows were made."""
    series: Ints | None = None
    """For windows within groups, the group of each."""
    as_index: bool = True
    """Whether the labels of a pandas result are its index, or its first columns."""
    keys: Keys | None = None
    """For groups, and for windows within groups."""
    label_rows: Ints | None = None
    """For rolling and expanding windows within groups, the rows that the labels come from."""


def recorded(**options: object) -> dict[str, str | float]:
    """The options that were given, as strings and numbers that netCDF can store."""
    return {
        name: int(value) if is_count(value) or isinstance(value, bool | np.bool_) else str(value)  # type: ignore[call-overload]
        for name, value in options.items()
        if value is not None
    }
