"""The graph for whole series that are too long for one task: a few passes over their pieces."""

import math
import sys
from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from dataclasses import dataclass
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
from .lazy_tasks import StoredClock, Warner, fields_last
from .values import as_dense

Graph = dict[Hashable, Any]
States = list[Pass | Answer]
"""For each series of a chunk, its next pass or its finished answer."""
Summaries = list[Seen | None]
"""What a pass found in a stretch of each series."""
_FAN_IN = 8  # summaries that one task joins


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
                runs = [seen[i : i + _FAN_IN] for i in range(0, len(seen), _FAN_IN)]
                seen = [add("join", _join, state, *run) for run in runs]
            states[place] = add("finish", partial(_finish, question), state, seen[0])
    for place, shape in cells.items():
        graph[(name, *place, 0, 0, 0)] = partial(_results, shape, warn), states[place]
    chunks = *data.chunks[:-1], (1,), (1,), (len(question.fields),)
    return da.Array(graph, name, chunks, meta=np.empty((0,) * len(chunks)))


def _begin(first: Pass, cells: tuple[int, ...]) -> States:
    return [first] * math.prod(cells)


def _look(question: Question, clock: StoredClock, states: States, chunk: Any) -> Summaries:
    series, times = as_dense(chunk).reshape(len(states), 1, -1), Times(clock)
    with threads.in_worker():
        pairs = zip(states, series, strict=True)
        return [streaming.look(question, state, Sample(values, times)) for state, values in pairs]


def _join(states: States, *parts: Summaries) -> Summaries:
    by_series = zip(states, zip(*parts, strict=True), strict=True)
    return [reduce(partial(streaming.join, state), seen) for state, seen in by_series]


def _finish(question: Question, states: States, summaries: Summaries) -> States:
    return [streaming.finish(question, *pair) for pair in zip(states, summaries, strict=True)]


def _results(cells: tuple[int, ...], warn: Warner, answers: list[Answer]) -> Floats:
    values = np.stack([answer.values for answer in answers], axis=1)
    found = Answer(answers[0].names, values, np.stack([answer.notes for answer in answers]))
    warn(found.notes)
    return fields_last(found, cells)


def graph_of(array: Any) -> Graph:
    """Its tasks, fused. The optimizer would drop the entries of chunks that a cluster holds."""
    graph = array.__dask_graph__()
    stored = {key: graph[key] for key in _stored_keys(graph)}
    return {**array.__dask_optimize__(graph, array.__dask_keys__()), **stored}


def copy_after(graph: Graph, gate: Hashable, token: str) -> tuple[Graph, Callable[[Any], Any]]:
    """Tasks that wait for `gate` and then compute the chunks anew, and each old key's new one.

    Stored data are not copied. dask's `bind` is meant for this, but loses dependencies in recent
    releases.
    """
    from dask.core import get_dependencies
    from dask.utils import key_split

    if has_cluster_transfers(graph):  # these can run only once, and keep their results on disk
        return {}, lambda key: key
    stored = _stored_keys(graph)
    names = {
        key: (f"{key_split(key)}-{token}", number)
        for number, key in enumerate(graph)
        if key not in stored
    }
    copies: Graph = {}
    for key, name in names.items():
        needs = list(get_dependencies(graph, key))
        waits = [] if any(need in names for need in needs) else [gate]
        given = [names.get(need, need) for need in needs]
        copies[name] = _Task(key, graph[key], needs), *given, *waits
    return copies, lambda key: names.get(key, key)


def has_cluster_transfers(graph: Graph) -> bool:
    """Whether it holds a peer-to-peer rechunk or shuffle, which only the names of its keys tell.

    dask does not promise those names, so a test builds such a graph with the installed release.
    """
    from dask.utils import key_split

    return any("p2p" in key_split(key) or "shuffle-barrier" in str(key) for key in graph)


def _stored_keys(graph: Graph) -> set[Hashable]:
    """The entries that are data, or that point to data on a cluster."""
    kinds: list[type] = [np.ndarray]
    with suppress(ImportError):  # older releases put bare arrays in the graph
        from dask.task_spec import DataNode

        kinds.append(DataNode)
    if distributed := sys.modules.get("distributed"):
        kinds.append(distributed.Future)
    return {key for key, task in graph.items() if isinstance(task, tuple(kinds))}


@dataclass(eq=False)
class _Task:
    """Runs a task as it stands, so that no key inside it needs a new name."""

    key: Hashable
    task: Any
    needs: list[Hashable]

    def __call__(self, *values: Any) -> Any:
        from dask.core import get

        given: Mapping[Hashable, Any] = {
            need: (partial(_same, value),) for need, value in zip(self.needs, values, strict=False)
        }
        return get({**given, self.key: self.task}, [self.key])[0]


def _same(value: Any) -> Any:
    return value
