"""Refuse at once a result that would not fit in memory."""

import os

from .._inference.questions.base import Question
from .._inference.spans import Spans


def check_memory(question: Question, series: int, spans: Spans) -> None:
    needed = 8 * len(question.fields) * series * len(spans) * question.width
    if needed > 1 << 28 and needed > available_bytes():
        raise ValueError(
            f"The result would take {needed / 1e9:,.0f} GB, more than this machine's memory. Pass "
            "a larger step or fewer lags, or make the data lazy with .chunk()."
        )


def available_bytes() -> float:
    try:
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError):  # Windows does not tell
        return float("inf")
