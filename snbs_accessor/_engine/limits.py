"""Refuse at once what would not finish in minutes."""

import numpy as np

from .._inference.questions.base import Question
from .._inference.spans import Spans

WORK_LIMIT = 1e11  # rough nanoseconds for one series and lag


def check_work(question: Question, spans: Spans) -> None:
    if not len(spans):
        return
    if question.shares_windows and len(spans) * int(spans.stops[-1]) <= WORK_LIMIT:
        return
    lengths = spans.lengths.astype(np.float64)
    if lengths.max() > question.longest:
        raise ValueError(question.too_long.format(length=int(lengths.max())))
    work = lengths.sum() if question.shares_windows else question.cost(lengths).sum()
    if work <= WORK_LIMIT:
        return
    remedy = question.cheaper
    if spans.overlap():
        remedy = f"Pass a step at least {np.ceil(work / WORK_LIMIT):.0f} times as large (step=)"
    raise ValueError(
        f"This would take about {work:.1e} steps for one series, over the limit of "
        f"{WORK_LIMIT:.0e}. {remedy}, or select a shorter stretch."
    )
