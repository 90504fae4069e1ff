"""The graph for whole series that are too long for one task: a few passes over their pieces."""

import math
from functools import partial, reduce
from itertools import pairwise
from typing import Any

import numpy as np

from .. import _threads as threads
from .._engine import streaming
from .._engine.streaming import Seen
from .._inference.question import Answer, Pass, Question
from .._inference.sample import Sample
from .._inference.times import Times
from .._types import Floats
from .lazy_chunks import StoredClock, Warner, fields_last
from .lazy_copies import copy_after, graph_of
from .unwrap import as_dense

States = list[Pass | Answer]
"""Where each series of a chunk stands."""
Sights = list[Seen | None]
_JOINED = 8  # pieces a task


def in_passes(data: Any, question: Question, first: Pass, times: Times, warn: Warner) -> Any:
    """For data (*cells, time), the results (*cells, 1, 1, fields)."""
    import dask.array as da
    from dask.base import tokenize

    edges = np.cumsum([0, *data.chunks[-1]]).tolist()
    clocks = [StoredClock.of(times, question, *ends) for ends in pairwise(edges)]
    token = tokenize(question, data, clocks)
    reading = graph_of(data)
    graph, name = dict(reading), f"snbs-{token}"
    cells = {
        place: tuple(sizes[i] for sizes, i in zip(data.chunks, place, strict=False))
        for place in np.ndindex(data.numblocks[:-1])
    }

    def add(kind: str, *task: Any) -> tuple[str, int]:
        graph[key := (f"snbs-{kind}-{token}", len(graph))] = task
        return key

    states = {place: add("begin", partial(_begin, first, shape)) for place, shape in cells.items()}
    for number in range(first.remaining):
        # Each pass reads the data anew. Sharing the chunks would keep all of them in memory.
        gate = add("gate", len, list(states.values()))
        copies, renamed = copy_after(reading, gate, tokenize(token, number))
        graph.update(copies)
        for place, state in states.items():
            seen = [
                add("look", partial(_look, question, clock), state, renamed((data.name, *place, i)))
                for i, clock in enumerate(clocks)
            ]
            while len(seen) > 1:
                runs = [seen[i : i + _JOINED] for i in range(0, len(seen), _JOINED)]
                seen = [add("join", _join, state, *run) for run in runs]
            states[place] = add("finish", partial(_finish, question), state, seen[0])
    for place, shape in cells.items():
        graph[(name, *place, 0, 0, 0)] = partial(_results, shape, warn), states[place]
    chunks = *data.chunks[:-1], (1,), (1,), (len(question.fields),)
    return da.Array(graph, name, chunks, meta=np.empty((0,) * len(chunks)))


def _begin(first: Pass, cells: tuple[int, ...]) -> States:
    return [first] * math.prod(cells)


def _look(question: Question, clock: StoredClock, states: States, chunk: Any) -> Sights:
    series, times = as_dense(chunk).reshape(len(states), 1, -1), Times(clock)
    with threads.in_worker():
        pairs = zip(states, series, strict=True)
        return [streaming.look(question, state, Sample(values, times)) for state, values in pairs]


def _join(states: States, *parts: Sights) -> Sights:
    by_series = zip(states, zip(*parts, strict=True), strict=True)
    return [reduce(partial(streaming.join, state), seen) for state, seen in by_series]


def _finish(question: Question, states: States, sights: Sights) -> States:
    return [streaming.finish(question, *pair) for pair in zip(states, sights, strict=True)]


def _results(cells: tuple[int, ...], warn: Warner, answers: list[Answer]) -> Floats:
    values = np.stack([answer.values for answer in answers], axis=1)
    found = Answer(values, np.stack([answer.notes for answer in answers]))
    warn(found.notes)
    return fields_last(found, cells)
