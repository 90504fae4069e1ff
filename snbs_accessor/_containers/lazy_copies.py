"""A copy of an array's graph that waits for other tasks, and then computes its chunks anew.

dask's own `bind` is meant for this, but loses dependencies in recent releases.
"""

import sys
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

Graph = dict[Hashable, Any]


def graph_of(array: Any) -> Graph:
    """Its tasks, fused. The optimizer would drop the entries of chunks that a cluster holds."""
    graph = array.__dask_graph__()
    stored = {key: task for key, task in graph.items() if _is_stored(task)}
    return {**array.__dask_optimize__(graph, array.__dask_keys__()), **stored}


def copy_after(graph: Graph, gate: Hashable, token: str) -> tuple[Graph, Callable[[Any], Any]]:
    """The new tasks, and the key that stands for each old one. What is stored is not copied."""
    from dask.core import get_dependencies
    from dask.utils import key_split

    if any("p2p" in key_split(key) or "shuffle-barrier" in str(key) for key in graph):
        return {}, lambda key: key  # a cluster's transfers run once; it keeps their results on disk
    names = {
        key: (f"{key_split(key)}-{token}", number)
        for number, (key, task) in enumerate(graph.items())
        if not _is_stored(task)
    }
    copies: Graph = {}
    for key, name in names.items():
        needs = list(get_dependencies(graph, key))
        waits = [] if any(need in names for need in needs) else [gate]
        given = [names.get(need, need) for need in needs]
        copies[name] = _Task(key, graph[key], needs), *given, *waits
    return copies, lambda key: names.get(key, key)


def _is_stored(task: object) -> bool:
    future = getattr(sys.modules.get("distributed"), "Future", np.ndarray)
    return isinstance(task, (np.ndarray, future)) or type(task).__name__ == "DataNode"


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
