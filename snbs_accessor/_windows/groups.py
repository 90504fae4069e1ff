"""Groups, with the keys and labels of pandas or xarray."""

import warnings
from collections.abc import Hashable, Sequence
from copy import deepcopy
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from xarray.groupers import Grouper

from .. import _checks as checks
from .. import _kernels as kernels
from .._inference.spans import Spans
from .._types import AnyArray
from .axis import arrange
from .layout import Windows


def from_pandas_keys(
    data: pd.Series | pd.DataFrame, by: Any, level: Any, **options: bool
) -> tuple[Windows, list[Hashable]]:
    """The groups of `data.groupby(by, level=level, ...)`, and the columns that served as keys."""
    if by is None and level is None:
        raise TypeError("groupby needs keys: pass `by` or `level`.")
    used: list[Hashable] = []
    all_bins = None
    if isinstance(by, pd.Grouper) and by.freq is not None:
        all_bins = _bins(data, by, used)[1]
    elif isinstance(by, pd.Grouper):
        options = {**options, "sort": by.sort, "dropna": by.dropna}
    if not isinstance(by, list):
        by = _resolve_key(data, by, used)
    elif len(by) != len(data) or any(_is_key(data, key) for key in by[:10]):
        by = [_resolve_key(data, key, used) for key in by]

    positions = pd.Series(np.arange(len(data)), index=data.index)
    try:
        grouped = positions.groupby(by, level=level, **options)
    except KeyError as error:
        names = [*getattr(data, "columns", ()), *filter(None, data.index.names)]
        known = f"one of {checks.listing(names)}, or " if names else ""
        raise ValueError(
            f"There is no column or index level {error}. Pass {known}a label for each row."
        ) from None
    # ngroup() and the labels need not be in one order, so each label is matched by a member.
    member = grouped.min() if all_bins is None else grouped.min().reindex(all_bins)
    numbers = grouped.ngroup().fillna(-1).to_numpy(np.int64)
    filled = member.notna().to_numpy()
    label_of = np.full(numbers.max(initial=0) + 2, -1)
    label_of[numbers[member[filled].to_numpy(np.int64)]] = np.flatnonzero(filled)
    return _from_codes(data.index, label_of[numbers], member.index), used


def from_xarray_keys(index: pd.Index, keys: Sequence[tuple[xr.DataArray, Grouper]]) -> Windows:
    """One group for each combination of the keys' labels, which become dimensions."""
    codes: AnyArray = np.zeros((1, len(index)), np.int64)
    levels = []
    for key, grouper in keys:
        encoded = deepcopy(grouper).factorize(key)
        level = encoded.full_index.rename(encoded.unique_coord.dims[0])
        # Overlapping groups, such as the seasons DJFM and MAMJ, come as layers of codes.
        layers = encoded.codes.transpose(..., key.dims[0]).to_numpy().reshape(-1, 1, len(index))
        codes = np.where((codes < 0) | (layers < 0), -1, codes * len(level) + layers)
        codes = codes.reshape(-1, len(index))
        levels.append(level)
    labels = levels[0] if len(levels) == 1 else pd.MultiIndex.from_product(levels)
    return replace(_from_codes(index, codes, labels), levels=tuple(levels))


def bin_counts(times: pd.Index, rule: Any, options: dict[str, Any]) -> pd.Series:
    """The number of sorted `times` in each of pandas' bins, by label."""
    with warnings.catch_warnings():
        # pandas 2.2 deprecated this, and later versions took that back.
        warnings.filterwarnings("ignore", "Resampling with a PeriodIndex", FutureWarning)
        ones = pd.Series(np.ones(len(times), np.int8), index=times)
        counts = ones.resample(rule, **options).count().fillna(0).astype(np.int64)
    if counts.sum() != len(times):
        raise ValueError(f"The rule {rule!r} does not put every row in a bin. Use a coarser one.")
    return counts


def _from_codes(index: pd.Index, codes: AnyArray, labels: pd.Index) -> Windows:
    """`codes` holds each row's place in `labels`, or -1; in layers if rows are in several."""
    flat = np.ascontiguousarray(codes.T.ravel(), np.int64)
    counts = np.bincount(flat + 1, minlength=len(labels) + 1)[1:]
    stops = np.cumsum(counts)
    starts = stops - counts
    members = np.empty(counts.sum(), np.int64)
    kernels.grouping.gather(flat, starts.copy(), members)
    if codes.size > len(index):
        members //= len(codes)
    return Windows("groupby", arrange(index, members, starts), Spans(starts, stops), labels)


def _is_key(data: pd.Series | pd.DataFrame, item: object) -> bool:
    """Whether an item of a list is a key of its own, rather than one row's label."""
    return not pd.api.types.is_scalar(item) or item in getattr(data, "columns", ())


def _resolve_key(data: Any, key: Any, used: list[Hashable]) -> Any:
    """Turn a key that refers to the columns, or to time bins, into labels for the rows."""
    columns = data.columns if isinstance(data, pd.DataFrame) else pd.Index([])
    if isinstance(key, pd.Grouper):
        if key.freq is not None:
            return _bins(data, key, used)[0]
        key = key.key or key
    if isinstance(key, pd.Series):
        if key.name in columns and key.equals(data[key.name]):
            used.append(key.name)
    elif pd.api.types.is_hashable(key) and key in columns:
        used.append(key)
        return data[key]
    return key


def _bins(
    data: pd.Series | pd.DataFrame, grouper: Any, used: list[Hashable]
) -> tuple[pd.Index, pd.Index]:
    """Each row's time bin, and all bins. pandas' own codes would refer to the sorted rows."""
    if grouper.key in getattr(data, "columns", ()):
        used.append(grouper.key)
        labels = pd.Index(data[grouper.key])
    else:
        labels = data.index.get_level_values(grouper.key or grouper.level or 0)
    axis = arrange(labels)
    options = {name: getattr(grouper, name) for name in ("closed", "label", "origin", "offset")}
    times = axis.times("A pd.Grouper with a freq")
    if options["origin"] == "start_day":  # the default, which pandas warns about if it is passed
        del options["origin"]
    counts = bin_counts(times, grouper.freq, options)
    bins = counts.index.repeat(counts.to_numpy())
    return bins if axis.order is None else bins.take(np.argsort(axis.order)), counts.index
