"""Refuse at once what would not finish in minutes."""

from functools import partial

import numpy as np

from .._inference.questions.base import Question
from .._inference.spans import Spans
from .jobs import shared_cost

WORK_LIMIT = 1e11  # rough nanoseconds for one series and lag
_SMALL = 1e9  # windows times squared length, below which no block size is too costly


def check_work(question: Question, spans: Spans, weight: int = 1) -> None:
    """`spans` may be every `weight`-th window of a call."""
    if not len(spans):
        return
    if question.shares_windows and weight * len(spans) * int(spans.stops[-1]) ** 2 <= _SMALL:
        return
    lengths = spans.lengths
    longest = int(lengths.max())
    if longest > question.longest:
        raise ValueError(question.too_long.format(length=longest))
    overlap = spans.overlap() or bool(weight > 1 and weight * lengths.sum() > spans.stops[-1])
    cost = partial(shared_cost, question) if question.shares_windows and overlap else question.cost
    if weight * len(spans) * cost(np.array([float(longest)]))[0] <= WORK_LIMIT:
        return
    work = weight * cost(lengths.astype(np.float64)).sum()
    if work <= WORK_LIMIT:
        return
    remedy = question.cheaper
    if overlap:
        remedy = f"Pass a step at least {np.ceil(work / WORK_LIMIT):.0f} times as large (step=)"
    raise ValueError(
        f"This would take about {work:.1e} steps for one series, over the limit of "
        f"{WORK_LIMIT:.0e}. {remedy}, or select a shorter stretch."
    )
