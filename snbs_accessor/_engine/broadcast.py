"""Series against inputs whose cells broadcast, without a copy of both for every pair."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._inference.sample import Sample
from .._inference.times import Times
from .._types import AnyArray, Ints


class BroadcastSample(Sample):
    """A series for each joint cell. The arrays keep their own rows, until `take` copies some."""

    __slots__ = "input_rows", "rows"

    def __init__(self, own: Sample, rows: AnyArray, input_rows: Mapping[str, AnyArray]) -> None:
        """`rows` and `input_rows` say which row of each array serves each joint cell."""
        super().__init__(own.values, own.times, own.inputs)
        self.rows, self.input_rows = rows, input_rows

    def __len__(self) -> int:
        return self.rows.size

    def between(self, start: int, stop: int) -> "BroadcastSample":
        return BroadcastSample(super().between(start, stop), self.rows, self.input_rows)

    def take(self, series: slice | Ints) -> Sample:
        inputs = {
            name: array if len(array) == 1 else array[self.input_rows[name].flat[series]]
            for name, array in self.inputs.items()
        }
        return Sample(self.values[self.rows.flat[series]], self.times, inputs)


def sample_of(
    values: AnyArray, inputs: Mapping[str, AnyArray], times: Times, *, alone: bool = False
) -> Sample:
    """For arrays (*cells, time), with a series for each of their joint cells."""
    own = Sample(
        as_rows(values), times, {name: as_rows(x) for name, x in inputs.items()}, alone=alone
    )
    if not inputs:
        return own
    count = math.prod(cells := cells_of(values, inputs))
    if len(own) == count and all(len(array) in (1, count) for array in own.inputs.values()):
        return own

    def rows(array: AnyArray) -> AnyArray:
        return np.broadcast_to(
            np.arange(math.prod(array.shape[:-1])).reshape(array.shape[:-1]), cells
        )

    return BroadcastSample(own, rows(values), {name: rows(array) for name, array in inputs.items()})


def cells_of(values: Any, inputs: Mapping[str, Any]) -> tuple[int, ...]:
    cells: tuple[int, ...] = values.shape[:-1]
    return np.broadcast_shapes(cells, *(x.shape[:-1] for x in inputs.values())) if inputs else cells


def as_rows(array: AnyArray) -> AnyArray:
    """An array (*cells, time) as (series, time)."""
    if array.ndim == 2:
        return array
    return array.reshape(math.prod(array.shape[:-1]), array.shape[-1])
