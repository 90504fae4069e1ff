"""`.snbs` on a DataTree: each call goes to every node that holds data along time."""

import functools
import inspect
from collections.abc import Callable, Hashable, Mapping
from pathlib import PurePosixPath
from typing import Any

import xarray as xr

from .. import _checks as checks
from .._containers.running import warning_once
from .._containers.xarray_time import evident_time
from .._warnings import SkippedDataWarning, warn
from .accessor import Windowed
from .xarray_accessor import XarrayAccessor

_FOR_ONE_SERIES = "plot", "region", "diagnose", "distribution", "block_sensitivity"
_SHOWN = 5  # nodes that a warning lists


class _Nodes:
    def __init__(self, tree: xr.DataTree) -> None:
        self._tree = tree

    def __getattr__(self, name: str) -> Any:
        advice = " It takes one series: select that first, as in tree['node/variable']."
        raise AttributeError(
            f"There is no {name!r} for a DataTree.{advice * name.startswith(_FOR_ONE_SERIES)}"
        )

    def _targets(self, name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> dict[str, Any]:
        """What answers the call, for each node by its path."""
        raise NotImplementedError

    def _call(self, name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> Any:
        results, nodes = {}, _nodes(self._tree)
        with warning_once():
            for path, target in self._targets(name, args, kwargs).items():
                given = {key: _at(path, value) for key, value in kwargs.items()}
                try:
                    results[path] = getattr(target, name)(*(_at(path, a) for a in args), **given)
                except Exception as error:
                    error.add_note(f"This concerns the node {path!r}.")
                    raise
        if all(isinstance(result, Windowed) for result in results.values()):
            return TreeWindows(self._tree, results)
        rest = {
            # `anomalies` keeps what is not a measurement.
            path: node.to_dataset(inherit=False)
            if name == "anomalies"
            else xr.Dataset(attrs=node.attrs)
            for path, node in nodes.items()
        }
        return xr.DataTree.from_dict(rest | _with_parents_lags(results), name=self._tree.name)


class TreeAccessor(_Nodes):
    """Intervals for every node, as a tree of the same shape. Nodes without time stay empty."""

    def _targets(self, name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> dict[str, Any]:
        datasets = {
            path: _data(node) for path, node in _nodes(self._tree).items() if node.data_vars
        }
        if not datasets:
            raise ValueError("The tree holds no data variables to work on.")
        named = _named_dim(name, args, kwargs)
        times = {
            path: evident_time(data) if named is None else named for path, data in datasets.items()
        }
        timed = {
            path: data for path, data in datasets.items() if _has_data_along(data, times[path])
        }
        if timed:
            _warn_about_skipped(datasets, timed)
        return {path: XarrayAccessor(data) for path, data in (timed or datasets).items()}


class TreeWindows(_Nodes):
    """Windows over every node of a tree."""

    def __init__(self, tree: xr.DataTree, windows: dict[str, Any]) -> None:
        self._tree, self._windows = tree, windows

    def __repr__(self) -> str:
        return f"<snbs windows over {len(self._windows):,} nodes>"

    def _targets(self, name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> dict[str, Any]:
        return self._windows


def _nodes(tree: xr.DataTree) -> dict[str, xr.DataTree]:
    return {node.relative_to(tree): node for node in tree.subtree}


def _data(node: xr.DataTree) -> xr.Dataset:
    """Without the inherited dimensions that it does not use, such as a parent's own time."""
    data, own = node.to_dataset(), node.to_dataset(inherit=False).dims
    return data.drop_dims([dim for dim in data.dims if dim not in own])


def _with_parents_lags(results: dict[str, xr.Dataset]) -> dict[str, xr.Dataset]:
    """A node must have its parents' labels, but its default lags follow from its own length."""
    lags = {
        path: result.indexes["lag"] for path, result in results.items() if "lag" in result.indexes
    }
    tops = {
        path: next((str(p) for p in reversed(PurePosixPath(path).parents) if str(p) in lags), path)
        for path in lags
    }
    for path, top in tops.items():
        lags[top] = lags[top].union(lags[path], sort=False)
    return results | {
        path: results[path].reindex(lag=lags[top])
        for path, top in tops.items()
        if not lags[top].equals(results[path].indexes["lag"])
    }


def _warn_about_skipped(datasets: dict[str, xr.Dataset], timed: dict[str, xr.Dataset]) -> None:
    """A node that only describes the others' cells, as a map of heights does, is no loss."""
    cells = {dim for data in timed.values() for dim in data.dims if dim != evident_time(data)}
    skipped = [
        path
        for path, data in datasets.items()
        if path not in timed and any(set(array.dims) - cells for array in data.data_vars.values())
    ]
    if skipped:
        warn(
            f"{len(skipped):,} of {len(datasets):,} nodes with data have no time axis that this "
            f"call can use, and are left out: {checks.listing(skipped[:_SHOWN])}. Ask each by "
            f"itself, as in tree[{skipped[0]!r}].to_dataset().snbs, and name its time with dim=.",
            SkippedDataWarning,
        )


def _at(path: str, argument: Any) -> Any:
    """A second tree, or its windows, lends each node its counterpart, as `compare` needs."""
    if isinstance(argument, TreeWindows):
        found = argument._windows.get(path)
    elif isinstance(argument, xr.DataTree):
        node = _nodes(argument).get(path)
        found = None if node is None else _data(node)
    else:
        return argument
    if found is None:
        raise ValueError(f"The other tree has no node {path!r}. Pass trees of the same shape.")
    return found


def _named_dim(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> Hashable | None:
    """The dimension in `dim=`, `chunks(time=...)`, `chunks({"time": ...})` or "time.month"."""
    named = [kwargs[key] for key in ("dim", "on") if kwargs.get(key) is not None]
    if name in ("chunks", "resample", "rolling"):
        options = inspect.signature(getattr(XarrayAccessor, name)).parameters
        named += [key for key in kwargs if key not in options]
        named += list(args[0]) if args and isinstance(args[0], Mapping) else []
    if name == "groupby" and isinstance(key := args[0] if args else kwargs.get("group"), str):
        named += key.split(".")[:-1]
    return named[0] if named and isinstance(named[0], Hashable) else None


def _has_data_along(data: xr.Dataset, time: Hashable | None) -> bool:
    if time not in data.dims and time not in data.variables:
        return False
    return any(set(data[time].dims) & set(array.dims) for array in data.data_vars.values())


def _offer(calls: type, nodes: type) -> None:
    """Give `nodes` the public calls of a Dataset, with their signatures and docstrings."""

    def forward(call: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(call)
        def on_every_node(self: _Nodes, /, *args: Any, **kwargs: Any) -> Any:
            return self._call(call.__name__, args, kwargs)

        return on_every_node

    for name, call in inspect.getmembers(calls, inspect.isfunction):
        if not name.startswith(("_", *_FOR_ONE_SERIES)):
            setattr(nodes, name, forward(call))


_offer(XarrayAccessor, TreeAccessor)
_offer(Windowed, TreeWindows)
xr.register_datatree_accessor("snbs")(TreeAccessor)  # type: ignore[no-untyped-call]
