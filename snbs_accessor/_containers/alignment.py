"""Line up further inputs with the first: their series by name, and their rows by time."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .. import _checks as checks
from .._time import gap_checks, order_checks, side_times
from .._time.axis import NamedTimes, TimeAxis
from .._time.labels import tick_length, ticks_of
from .._time.places import Column
from .._types import Ints
from .pandas_source import PandasSource
from .source import Source
from .units import Seconds
from .xarray_source import XarraySource


@dataclass
class Match:
    """Arrays (*cells, time) in pairs. Each pair's cells broadcast to those of `labelled`."""

    labelled: Source
    other: Source
    ours: list[Any]
    theirs: list[Any]
    clash: str = ""
    """How the units of a pair differ, if they do."""


def match(source: Source, axis: TimeAxis, other: object, *, by_position: bool) -> Match:
    """With `by_position`, a plain array must have a value for each of the source's rows."""
    if isinstance(other, str) or np.isscalar(other) or other is None:
        raise TypeError(
            f"other must be a second series, not {other!r}. Pass a Series, DataFrame, DataArray, "
            "Dataset or 1-D array, such as df['name']. To test against a number, use test()."
        )
    if not isinstance(other, pd.Series | pd.DataFrame | xr.DataArray | xr.Dataset):
        other = _from_array(other, source.index if by_position else None)
    if isinstance(source, PandasSource):
        return _match_columns(source, _timed_alike(source, axis, _as_pandas(other)))
    assert isinstance(source, XarraySource)
    return _match_cells(source, other, by_position)


def _from_array(values: Any, index: pd.Index | None) -> pd.Series:
    if np.ndim(values) != 1:
        raise TypeError(
            f"A plain array must hold one series, not have the shape {np.shape(values)}. Pass a "
            "DataFrame or DataArray, whose labels say what goes with what."
        )
    if index is not None and len(values) != len(index):
        raise ValueError(
            f"A plain array is matched by position, but has {len(values):,} values for "
            f"{len(index):,} rows. Pass a Series with times, to match by those."
        )
    return pd.Series(values, index)


def _as_pandas(other: Any) -> pd.Series | pd.DataFrame:
    if isinstance(other, pd.Series | pd.DataFrame):
        return other
    if len(other.dims) != 1:
        raise TypeError(
            f"other has the dimensions {checks.listing(other.dims)}, which pandas cannot label. "
            "Call it the other way round, as in grid.snbs.corr(series)."
        )
    read = XarraySource(other, None)  # which knows of masks and fill values
    plain = read.like(read.arrays())
    if isinstance(plain, xr.DataArray):
        return plain.to_series()
    table: pd.DataFrame = plain[list(read.measured)].reset_coords(drop=True).to_dataframe()
    return table


def _timed_alike(
    source: PandasSource, axis: TimeAxis, other: pd.Series | pd.DataFrame
) -> PandasSource:
    """A column that holds the first's times does so for the second too: its own, or that one."""
    second = PandasSource(other)
    if axis.key is None or axis.written is None or not isinstance(axis.place, Column):
        return second
    if axis.place.name in getattr(other, "columns", ()):
        return second.timed_by(on=axis.place.name)
    # Any two tables of one length have equal row numbers, so those prove nothing.
    is_numbered = source.index.equals(pd.RangeIndex(len(source.index)))
    if other.index.is_(source.index) or (not is_numbered and other.index.equals(source.index)):
        second.named = NamedTimes(axis.written, axis.place)
    return second


def _match_columns(source: PandasSource, other: PandasSource) -> Match:
    labelled: Source = source
    ours, theirs = source.values, other.values
    if source.columns is not None and other.columns is not None:
        if not source.columns.equals(other.columns):
            if not (source.columns.is_unique and other.columns.is_unique):
                raise ValueError("Columns are matched by name, but names repeat. Rename them.")
            shared = _shared(list(source.columns), list(other.columns), "numeric column")
            labelled = source.select(shared)
            ours, theirs = labelled.arrays()[0], theirs[other.columns.get_indexer(pd.Index(shared))]
    elif other.columns is not None:
        labelled = source.as_columns(other.columns)
    kinds = ["timedeltas" if isinstance(s.unit, Seconds) else "numbers" for s in (source, other)]
    return Match(labelled, other, [ours], [theirs], _clash(*kinds))


def _match_cells(source: XarraySource, given: Any, by_position: bool) -> Match:
    if isinstance(given, pd.Series | pd.DataFrame):
        other: Source = PandasSource(given)
        arrays = {
            name: xr.DataArray(values, dims=[_TIME]) for name, values in other.each_series()[1]
        }
        is_many = isinstance(given, pd.DataFrame)
    else:
        names = [name for name in (source.time, source.dim) if name in {*given.dims, *given.coords}]
        other = XarraySource(given, names[0] if names else None)
        arrays, is_many = _arrays(other), isinstance(given, xr.Dataset)
        bare = source.time not in source.data.coords or other.time not in given.coords
        if by_position and bare and len(source.index) == len(other.index):
            other.index = source.index  # xarray's rule for a dimension without labels

    own, is_dataset = _arrays(source), isinstance(source.data, xr.Dataset)
    keys = list(own if is_dataset or not is_many else arrays)
    if is_dataset and is_many:
        keys = _shared(keys, list(arrays), "numeric variable")
    found, templates = Match(source, other, [], []), {}
    for key in keys:
        a = own[key] if is_dataset else next(iter(own.values()))
        b = arrays[key] if is_many else next(iter(arrays.values()))
        a, b = _aligned(a, b)
        cells = [dim for dim in dict.fromkeys((*a.dims, *b.dims)) if dim != _TIME]
        for kept, array in (found.ours, a), (found.theirs, b):
            kept.append(array.variable.set_dims([*cells, _TIME]).data)  # type: ignore[no-untyped-call]
        found.clash = found.clash or _clash(a.attrs.get("units"), b.attrs.get("units"))
        templates[key] = a, b
    found.labelled = _with_cells(source, templates, as_dataset=is_dataset or is_many)
    return found


_TIME = "the time axis"


def _arrays(source: XarraySource) -> dict[Hashable, xr.DataArray]:
    """Each variable with the coordinates of its cells, and a time dimension of no other's name."""
    coords = source.data.coords.to_dataset().drop_dims([source.dim], errors="ignore").coords
    return {
        name: xr.DataArray(
            variable, {k: c for k, c in coords.items() if set(c.dims) <= set(variable.dims)}
        ).rename({source.dim: _TIME})
        for name, variable in source.variables.items()
    }


def _aligned(a: xr.DataArray, b: xr.DataArray) -> tuple[xr.DataArray, xr.DataArray]:
    first, second = xr.align(a, b, join="inner", exclude=[_TIME], copy=False)
    for dim in set(a.dims) & set(b.dims) - {_TIME}:
        if a.sizes[dim] and not first.sizes[dim]:
            raise ValueError(
                f"The two share no label along {dim!r}. Bring them to one grid with interp_like(), "
                "or rename that dimension to set each cell against every other."
            )
    return first, second


def _with_cells(
    source: XarraySource,
    pairs: dict[Hashable, tuple[xr.DataArray, xr.DataArray]],
    *,
    as_dataset: bool,
) -> Source:
    """A source with the rows of the first and the cells of both, which serves only for labels."""
    along_time = {k: c.variable for k, c in source.data.coords.items() if c.dims == (source.dim,)}
    measured, arrays = {}, {}
    for key, (a, b) in pairs.items():
        sizes = {**a.sizes, **{dim: size for dim, size in b.sizes.items() if dim not in a.dims}}
        dims = [source.dim if dim == _TIME else dim for dim in sizes]
        variable = xr.Variable(dims, np.broadcast_to(0.0, tuple(sizes.values())), a.attrs)
        extra = {k: c for k, c in b.coords.items() if c.dims and k not in source.data.coords}
        coords = {k: c.variable for k, c in {**extra, **a.coords}.items()}
        arrays[key] = xr.DataArray(variable, {**coords, **along_time}, name=key)
        own = source.measured.get(key) or next(iter(source.measured.values()))
        measured[key] = own._replace(variable=variable)
    return source.with_variables(xr.Dataset(arrays) if as_dataset else arrays[key], measured)


def _shared(ours: list[Hashable], theirs: list[Hashable], noun: str) -> list[Any]:
    if shared := [name for name in ours if name in theirs]:
        return shared
    raise ValueError(
        f"The two share no {noun}: one has {checks.listing(ours[:5])}, the other "
        f"{checks.listing(theirs[:5])}. Select one from the other, to set it against each."
    )


def _clash(ours: object, theirs: object) -> str:
    return f"{ours} and {theirs}" if ours and theirs and ours != theirs else ""


@dataclass(frozen=True)
class Pairs:
    rows: Ints
    """The rows of the axis that have a partner, ascending."""
    partners: Ints
    """For each, a position in the second series as the user has it."""


def pair(source: Source, axis: TimeAxis, other: Source, lag: int = 0) -> Pairs:
    """Match the times of `axis` with the other's, once that has been shifted by `lag` rows."""
    is_one_timeline = axis.key is not None and source.named is None and axis.key.is_unique
    has_own_times = other.named is not None and not other.named.labels.equals(axis.written)
    is_beside = source.index.equals(other.index) and not has_own_times
    if is_beside and not (is_one_timeline and axis.is_time):
        partners, unlagged = _beside(axis, lag), axis.positions()
    else:
        theirs = other.axis()
        order_checks.warn_about_order(theirs)
        if lag:
            gap_checks.warn_about_missing_rows(theirs)
        places = _places(axis.stamps(), theirs.stamps())
        shifted = np.where(places < 0, -1, places - lag)
        positions = np.append(theirs.positions(), -1)
        partners, unlagged = positions[np.clip(shifted, -1, len(theirs))], positions[places]
    if axis.side_times:
        order_checks.warn_about_mismatch(
            axis, side_times.find_side_times(other.side_columns()), unlagged
        )
    if lag and not (partners >= 0).any():
        raise ValueError(f"lag={lag} leaves no pairs of values. Pass a smaller one.")
    return _found(partners)


def pair_with_window(axis: TimeAxis, start: int, stop: int) -> Pairs:
    """Match the times of `axis` with those of one of its windows."""
    labels = axis.stamps()
    places = _places(labels, labels[start:stop])
    if np.count_nonzero(places >= 0) == stop - start:
        raise ValueError(
            "paired=True matches values by their times, but no other window shares a time with "
            "the baseline. Leave paired out, or make the times the index."
        )
    return _found(np.where(places < 0, -1, axis.positions()[start + places]))


def _found(partners: Ints) -> Pairs:
    rows = np.flatnonzero(partners >= 0)
    return Pairs(rows, partners[rows])


def _beside(axis: TimeAxis, lag: int) -> Ints:
    """For columns of one table: the same row, or one `lag` earlier in the same series."""
    if lag:
        gap_checks.warn_about_missing_rows(axis)
    lasts, earlier = axis.lasts(), np.arange(len(axis)) - lag
    first, last = (np.repeat(ends, lasts - axis.firsts) for ends in (axis.firsts, lasts))
    inside = (first <= earlier) & (earlier < last)
    return np.append(axis.positions(), -1)[np.where(inside, earlier, -1)]


def _places(ours: pd.Index, theirs: pd.Index) -> Ints:
    """Where each of our labels is among theirs; -1 where it is not."""
    _check_comparable(ours, theirs)
    if ours.equals(theirs):
        return np.arange(len(ours))
    if not theirs.is_unique:
        raise ValueError(
            f"The other series repeats the time {theirs[theirs.duplicated()][0]}, so its values "
            "cannot be matched. Average the repeats first, as in other.groupby(level=0).mean()."
        )
    if isinstance(ours, pd.DatetimeIndex | pd.TimedeltaIndex) and ours.dtype != theirs.dtype:
        places = _places_across_units(ours, theirs)
    else:
        places = theirs.get_indexer(ours)
    if not (places >= 0).any():
        raise ValueError(
            f"The two series share no time: this one has {_extent(ours)}, and the other "
            f"{_extent(theirs)}. Give them the same stamps, as resample('MS').mean() on both "
            "would; or pass other.to_numpy() to match rows by position."
        )
    return np.asarray(places, np.int64)


def _places_across_units(ours: pd.Index, theirs: pd.Index) -> Ints:
    """In Python's integers, since the finer unit may not reach the coarser one's years."""
    ticks = [ticks_of(times).astype(object) * tick_length(times) for times in (ours, theirs)]
    return np.asarray(pd.Index(ticks[1]).get_indexer(pd.Index(ticks[0])), np.int64)


def _extent(labels: pd.Index) -> str:
    return f"{labels[0]} to {labels[-1]}" if len(labels) else "no rows"


def _check_comparable(ours: pd.Index, theirs: pd.Index) -> None:
    (own, own_remedy), (other, other_remedy) = _kind(ours), _kind(theirs)
    if own != other:
        raise ValueError(
            f"The times cannot be aligned: this series has {own}, and the other has {other}. "
            f"{max(own_remedy, other_remedy)[1]}"
        )


def _kind(labels: pd.Index) -> tuple[str, tuple[int, str]]:
    """What the labels are, and a remedy with its precedence."""
    if isinstance(labels, pd.DatetimeIndex):
        zone = "with a time zone" if labels.tz else "without a time zone"
        return f"dates {zone}", (0, "Give the latter kind their zone with tz_localize().")
    if isinstance(labels, pd.PeriodIndex):
        return f"periods of {labels.freqstr}", (1, "Convert periods with to_timestamp().")
    if isinstance(labels, xr.CFTimeIndex):
        remedy = "Bring both to one calendar with convert_calendar(..., use_cftime=True)."
        return f"cftime dates of the {labels.calendar} calendar", (2, remedy)
    remedy = (
        "Give both the same kind of labels, or pass other.to_numpy() to match rows by position."
    )
    kind = "durations" if isinstance(labels, pd.TimedeltaIndex) else "labels that are not dates"
    return kind, (3, remedy)
