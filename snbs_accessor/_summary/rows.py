"""Any container's result as plain rows, with their labels and units."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .._types import AnyArray, Floats, Ints

ENTRIES = "term", "lag", "statistic"
"""The axes along which a result answers different questions."""

_PLACES = "location", "earliest", "latest"
_MEASURES = "estimate", "low", "high", "before", "after"
_NUMBERS = "statistic", "pvalue", "n", "n_other", "block_size", "count", "ks_distance"
_FIELDS = _PLACES + _MEASURES + _NUMBERS
_TELLING = {"estimate", "low", "high"}, {"statistic", "pvalue"}, {"location", "before", "after"}
_DURATIONS = {"days": 172_800, "h": 7200, "min": 120, "s": 1, "ms": 1e-3, "us": 1e-6, "ns": 0}
_SECONDS = {"days": 86_400, "h": 3600, "min": 60, "s": 1, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}


@dataclass
class Rows:
    fields: dict[str, AnyArray]
    """Floats, but for dates and other places."""
    labels: list[pd.Index]
    units: AnyArray
    """Of each row's estimate; empty if unknown."""
    attrs: Mapping[Any, Any]
    name: Hashable = None
    is_grid: bool = False

    def __len__(self) -> int:
        return len(self.units)

    def numbers(self, name: str) -> Floats:
        return self.fields[name] if name in self.fields else np.full(len(self), np.nan)

    def label(self, name: str) -> pd.Index | None:
        return next((label for label in self.labels if label.name == name), None)

    def take(self, rows: Ints) -> "Rows":
        return replace(
            self,
            fields={name: values[rows] for name, values in self.fields.items()},
            labels=[label.take(rows) for label in self.labels],
            units=self.units[rows],
        )


def read(result: object) -> list[Rows]:
    """One for each variable of each node. Empty if it is no result."""
    if isinstance(result, xr.DataTree):
        nodes = {node.relative_to(result): node.to_dataset() for node in result.subtree}
        if not any(_prefixes(node) for node in nodes.values()):
            return []
        loaded = result.compute()  # at once, since nodes may share work
        parts = [part for path in nodes for part in _of_dataset(loaded[path].to_dataset(), path)]
    elif isinstance(result, xr.Dataset):
        parts = list(_of_dataset(result.compute(), ".")) if _prefixes(result) else []
    elif isinstance(result, pd.Series) and _is_result(result.index):
        table = pd.DataFrame({name: [value] for name, value in result.items()})
        parts = [replace(_of_table(table, result.attrs), labels=[], name=result.name)]
    elif isinstance(result, pd.DataFrame) and _is_result(result.columns):
        parts = [_of_table(result, result.attrs)]
    else:
        parts = []
    return [_in_readable_time(part) for part in _joined(parts)]


def _is_result(names: Iterable[Hashable]) -> bool:
    return any(map(set(names).issuperset, _TELLING))


def _prefixes(data: xr.Dataset) -> list[str]:
    """A Dataset's result has the fields of each variable, after its name and "_"."""
    names = [name for name in data.data_vars if isinstance(name, str)]
    ends = "estimate", "pvalue", "location"
    found = dict.fromkeys(n.removesuffix(end) for n in names for end in ends if n.endswith(end))
    return [p for p in found if _is_result(field for field in _FIELDS if p + field in data)]


def _of_dataset(data: xr.Dataset, path: str) -> Iterator[Rows]:
    for prefix in _prefixes(data):
        given = {name: data[prefix + name] for name in _FIELDS if prefix + name in data.data_vars}
        first = next(iter(given.values()))
        shape = dict(sorted(first.sizes.items(), key=lambda size: size[0] in ENTRIES))
        measure = next((given[name] for name in _MEASURES if name in given), first)
        units = xr.Variable((), np.array(measure.attrs.get("units", ""), object))
        if prefix + "units" in data.coords:
            units = data[prefix + "units"].variable
        # A coordinate that is left by sel() still says what the rows are about.
        axes = [*shape, *(name for name in ENTRIES if name in first.coords and name not in shape)]
        labels = [pd.Index(_flat(first[axis].variable, shape), name=axis) for axis in axes]
        fields = {name: _flat(values.variable, shape) for name, values in given.items()}
        name = "/".join(part for part in (path, prefix.removesuffix("_")) if part not in ("", "."))
        rows = _rows(fields, labels, _flat(units, shape), data.attrs)
        cells = set(shape) - {*ENTRIES, "change", "block_size"}
        yield replace(rows, name=name or None, is_grid=len(cells) > ("windows" in data.attrs))


def _flat(variable: xr.Variable, shape: Mapping[Hashable, int]) -> AnyArray:
    return np.ravel(variable.to_base_variable().set_dims(shape))  # type: ignore[no-untyped-call]


def _of_table(table: pd.DataFrame, attrs: Mapping[Any, Any]) -> Rows:
    labels = [table.index.get_level_values(level) for level in range(table.index.nlevels)]
    fields, columns = {}, []
    for name, column in table.items():
        if name in _FIELDS and (name != "statistic" or "pvalue" in table):
            fields[str(name)] = column.infer_objects().to_numpy()
        else:  # as after as_index=False or reset_index()
            columns.append(pd.Index(column, name=name))
    if columns and table.index.names == [None] and table.index.dtype.kind == "i":
        labels = []
    rows = _rows(fields, labels + columns, np.full(len(table), "", object), attrs)
    if isinstance(units := attrs.get("units"), dict):
        for label in filter(lambda label: label.name in ENTRIES, rows.labels):
            known = np.array([units.get(entry, "") for entry in label], object)
            rows.units = np.where(rows.units == "", known, rows.units)
    return rows


def _rows(
    fields: dict[str, AnyArray], labels: list[pd.Index], units: AnyArray, attrs: Mapping[Any, Any]
) -> Rows:
    durations = [name for name in _MEASURES if name in fields and fields[name].dtype.kind == "m"]
    for name in fields.keys() - _PLACES:
        fields[name] = _floats(name, fields[name])
    units = units.astype(object)
    if durations:
        sizes = np.abs(fields[durations[0]])
        typical = np.median(sizes[sizes > 0]) if (sizes > 0).any() else 1.0
        unit = next(unit for unit, least in _DURATIONS.items() if typical >= least)
        fields |= {name: fields[name] / _SECONDS[unit] for name in durations}
        units = np.full(len(units), unit, object)
    return Rows(fields, labels, units, attrs)


def _floats(name: str, values: AnyArray) -> Floats:
    if values.dtype.kind == "m":  # the longest timedelta stands for an infinite bound
        is_infinite = np.abs(values.view(np.int64)) == np.iinfo(np.int64).max
        return np.asarray(np.where(is_infinite, np.inf, 1) * (values / np.timedelta64(1, "s")))
    if (is_missing := pd.isna(values)).all():  # NaT too
        return np.full(len(values), np.nan)
    try:
        return np.where(is_missing, np.nan, values).astype(np.float64)
    except (TypeError, ValueError):
        raise TypeError(
            f"summary needs numbers in the field {name!r}, which holds {values.dtype}. Pass the "
            "result as the call returned it."
        ) from None


def _joined(parts: list[Rows]) -> list[Rows]:
    """Variables with one answer each make one table."""
    if len(parts) < 2 or any(
        part.labels or part.fields.keys() != parts[0].fields.keys() for part in parts
    ):
        return parts
    if any(str(part.attrs) != str(parts[0].attrs) for part in parts):
        return parts
    fields = {
        name: np.array(
            [part.fields[name][0] for part in parts], object if name in _PLACES else float
        )
        for name in parts[0].fields
    }
    units = np.concatenate([part.units for part in parts])
    return [Rows(fields, [pd.Index([part.name for part in parts])], units, parts[0].attrs)]


def _in_readable_time(rows: Rows) -> Rows:
    """A slope per a span of time that suits the record, with that span in its unit."""
    units = np.where(rows.units == "1", "", rows.units)
    if "per" not in rows.attrs:
        return replace(rows, units=units)
    is_slope = np.full(len(rows), rows.attrs.get("statistic") != "regress" or rows.name == "trend")
    if (terms := rows.label("term")) is not None:
        is_slope = np.asarray(terms == "trend")
    per, shown = rows.attrs["per"], rows.attrs.get("readable_per", rows.attrs["per"])
    for unit in set(units[is_slope]):
        own = unit.removesuffix(f"/{per}").removesuffix(f"/({per})")
        own = own[1:-1] if own[:1] + own[-1:] == "()" and own.count("(") == 1 else own
        units[is_slope & (units == unit)] = f"{'' if own == '1' else own} per {shown}".lstrip()
    factors = np.where(is_slope, rows.attrs.get("readable_factor", 1.0), 1.0)
    scaled = {name: rows.fields[name] * factors for name in _MEASURES if name in rows.fields}
    return replace(rows, fields=rows.fields | scaled, units=units)
