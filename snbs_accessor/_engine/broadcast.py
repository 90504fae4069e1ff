"""Series against inputs whose cells broadcast, without a copy of both for every pair."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._inference.question import Answer, Question
from .._inference.sample import Sample
from .._inference.spans import Spans
from .._inference.times import Times
from .._types import AnyArray
from . import batch, missing

_BLOCK_VALUES = 1 << 21  # copied at a time: enough for a few dozen batches


def run(
    question: Question,
    values: AnyArray,
    inputs: Mapping[str, AnyArray],
    times: Times,
    spans: Spans,
    *,
    alone: bool = False,
) -> Answer:
    """As `batch.run`, for arrays (*cells, time). The answer has a series for each joint cell."""
    if not inputs:
        return batch.run(question, Sample(as_rows(values), times, alone=alone), spans)
    cells = cells_of(values, inputs)
    count, own = math.prod(cells), {name: as_rows(x) for name, x in inputs.items()}
    whole = Sample(as_rows(values), times, own, alone=alone)
    if len(whole) == count and all(len(x) in (1, count) for x in own.values()):
        return batch.run(question, whole, spans)

    def pick(array: AnyArray, rows: AnyArray, block: slice) -> AnyArray:
        numbers = np.arange(len(rows)).reshape(array.shape[:-1])
        return rows[np.broadcast_to(numbers, cells).flat[block]]

    missing.refuse_if_asked(question, whole)
    shape = count, len(spans), question.width
    answer = Answer(np.empty((len(question.fields), *shape)), np.zeros(shape, np.uint8))
    copied = 1 + sum(len(x) > 1 for x in own.values())
    size = max(_BLOCK_VALUES // max(whole.length * copied, 1), 1)
    for first in range(0, count, size):
        block = slice(first, first + size)
        some = {name: x if len(x) == 1 else pick(inputs[name], x, block) for name, x in own.items()}
        part = batch.run(question, Sample(pick(values, whole.values, block), times, some), spans)
        answer.values[:, block], answer.notes[block] = part.values, part.notes
    return answer


def cells_of(values: Any, inputs: Mapping[str, Any]) -> tuple[int, ...]:
    cells: tuple[int, ...] = values.shape[:-1]
    return np.broadcast_shapes(cells, *(x.shape[:-1] for x in inputs.values())) if inputs else cells


def as_rows(array: AnyArray) -> AnyArray:
    """An array (*cells, time) as (series, time)."""
    if array.ndim == 2:
        return array
    return array.reshape(math.prod(array.shape[:-1]), array.shape[-1])
