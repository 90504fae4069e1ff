"""What every kind of window comes down to."""

from dataclasses import dataclass, field

import pandas as pd

from .._inference.spans import Spans
from .axis import TimeAxis


@dataclass(slots=True)
class Windows:
    kind: str
    """"whole", "chunks", "resample", "groupby", "rolling" or "expanding"."""
    axis: TimeAxis
    spans: Spans
    labels: pd.Index | None = None
    """One for each span; None for the whole series."""
    rows: slice | None = None
    """The rows of the axis that the labels come from, if they do."""
    levels: tuple[pd.Index, ...] = ()
    """If the labels are a full product of keys, those keys: each becomes a dimension."""
    attrs: dict[str, str | float] = field(default_factory=dict)
    """What results record about how the windows were made."""


def labelled_by_rows(kind: str, axis: TimeAxis, spans: Spans, every: int) -> Windows:
    rows = slice(None, None, every)
    return Windows(kind, axis, spans, axis.labels[rows], rows)
