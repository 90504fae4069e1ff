"""Refuse at once a call that would not fit in memory."""

from .._inference.questions.base import Question
from .._inference.spans import Spans
from .._machine import free_memory

_UNCHECKED = 1 << 26  # bytes; asking the system costs more than a small call does
_WORKSPACE = 1 << 26  # the threads' batches
_BESIDE_FIELDS = 17  # a result's note, that note while it is counted, and its count as an integer


def check_memory(
    question: Question, series: int, spans: Spans, *, copies: int = 1, sorted_bytes: int = 0
) -> None:
    """Labelling may hold several `copies` of the results, and sorting a copy of the data."""
    results = series * len(spans) * question.width
    peak = results * (8 * len(question.fields) * copies + _BESIDE_FIELDS) + sorted_bytes
    if peak > _UNCHECKED and (peak := peak + _WORKSPACE) > (free := free_memory()):
        raise ValueError(
            f"This call would take {peak / 1e9:,.1f} GB at its peak, and {free / 1e9:,.1f} GB of "
            "memory are free for this process. Pass a larger step or fewer lags, select fewer "
            "series, or make xarray data lazy with .chunk()."
        )
