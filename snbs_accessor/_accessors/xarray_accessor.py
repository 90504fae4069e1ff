"""`.snbs` on DataArray and Dataset."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Literal

import xarray as xr
from xarray.groupers import Grouper, Resampler, UniqueGrouper

from .._containers.source import Source
from .._containers.xarray_source import XarraySource, find_time
from .._durations import DurationLike
from .._windows import groups, ranges
from .._windows.layout import Windows
from .accessor import Accessor
from .windowed import Windowed


class XarrayAccessor(Accessor[xr.Dataset, xr.Dataset]):
    """Confidence intervals along time, for every cell: start with ``.snbs.ci()``."""

    def __init__(self, data: xr.DataArray | xr.Dataset) -> None:
        self._data = data

    def _open(self, dim: Hashable | None) -> tuple[Source, Windows]:
        source = XarraySource(self._data, dim)
        return source, ranges.whole(source.axis())

    def chunks(
        self,
        size: int | Mapping[Any, int] | None = None,
        *,
        dim: Hashable | None = None,
        **size_by_dim: int,
    ) -> Windowed[xr.Dataset]:
        """Consecutive runs of rows, labelled by their first time. A shorter last one is kept.

        These have nothing to do with dask's chunks.

        Examples
        --------
        >>> dict(grid.snbs.chunks(time=200).ci().sizes)
        {'time': 4, 'x': 3}
        """
        source, size = self._along("chunks", size, dim, size_by_dim)
        return Windowed(source, ranges.chunks(source.axis(), size))

    def resample(
        self,
        indexer: DurationLike | Mapping[Any, Any] | None = None,
        *,
        closed: Literal["left", "right"] | None = None,
        label: Literal["left", "right"] | None = None,
        origin: Any = None,
        offset: DurationLike | None = None,
        dim: Hashable | None = None,
        **rule_by_dim: DurationLike | Resampler,
    ) -> Windowed[xr.Dataset]:
        """Calendar bins, with the arguments and labels of `xarray.Dataset.resample`.

        Examples
        --------
        >>> grid.snbs.resample(time="YS").ci()["n"].isel(x=0).values.tolist()
        [366, 365]
        """
        source, rule = self._along("resample", indexer, dim, rule_by_dim)
        options = {"closed": closed, "label": label, "origin": origin, "offset": offset}
        return Windowed(source, ranges.resample(source.axis(), rule, **options))

    def groupby(
        self,
        group: Hashable | xr.DataArray | Sequence[Hashable] | Mapping[Any, Grouper] = None,
        *,
        dim: Hashable | None = None,
        **groupers: Grouper,
    ) -> Windowed[xr.Dataset]:
        """Groups along time, with the arguments and labels of `xarray.Dataset.groupby`.

        Each group is a series of its own, in time order. If its rows are not contiguous, as in
        a season, they are joined end to end, and blocks and lags run across the joins.

        Examples
        --------
        >>> grid.snbs.groupby("time.season").ci()["season"].values.tolist()
        ['DJF', 'JJA', 'MAM', 'SON']
        """
        if (group is None) == (not groupers):
            raise TypeError(
                "groupby takes keys, as in groupby('time.season'), or Grouper keywords."
            )
        given = group if isinstance(group, Mapping) else groupers
        pairs: list[tuple[Any, Grouper]] = list(given.items()) or [
            (key, UniqueGrouper())
            for key in (group if isinstance(group, list | tuple) else [group])
        ]
        data, time = self._data, find_time(self._data, dim)
        keys = [(self._key(key, time), grouper) for key, grouper in pairs]
        source = XarraySource(data, time, keys=[key.name for key, _ in keys])
        if any(isinstance(grouper, Resampler) for _, grouper in keys):  # these need sorted times
            order = source.axis().order
            if order is not None:
                source = XarraySource(data.isel({source.dim: order}), time)
                keys = [(key[order], grouper) for key, grouper in keys]
        windows = groups.from_xarray_keys(source.index, keys)
        source.add_hint(windows.axis)
        return Windowed(source, windows)

    def rolling(
        self,
        window: int | DurationLike | Mapping[Any, int | DurationLike] | None = None,
        *,
        min_periods: int | None = None,
        center: bool = False,
        step: int = 1,
        dim: Hashable | None = None,
        **window_by_dim: int | DurationLike,
    ) -> Windowed[xr.Dataset]:
        """Moving windows of a number of rows or a fixed duration, with pandas' meaning.

        Examples
        --------
        >>> dict(grid.snbs.rolling(time=365, step=100).acf(2).sizes)
        {'time': 8, 'x': 3, 'lag': 2}
        """
        source, window = self._along("rolling", window, dim, window_by_dim)
        return Windowed(source, ranges.rolling(source.axis(), window, min_periods, center, step))

    def expanding(
        self, min_periods: int = 10, *, step: int = 1, dim: Hashable | None = None
    ) -> Windowed[xr.Dataset]:
        """Windows from the first time to each later one: running confidence bounds.

        Examples
        --------
        >>> grid.snbs.expanding(step=365).ci()["n"].isel(x=0).values.tolist()
        [1, 366, 731]
        """
        source = XarraySource(self._data, dim)
        return Windowed(source, ranges.expanding(source.axis(), min_periods, step))

    def _along(
        self, call: str, value: object, dim: Hashable | None, by_dim: Mapping[Any, object]
    ) -> tuple[XarraySource, Any]:
        """Read `call(time=value)`, `call({"time": value})` or `call(value, dim="time")`."""
        given = list(by_dim.items())
        if value is not None:
            given += list(value.items()) if isinstance(value, Mapping) else [(dim, value)]
        if len(given) != 1 or dim not in (None, given[0][0]):
            raise TypeError(
                f"{call} takes one dimension with its value, as in {call}(time=...), not {given}."
            )
        return XarraySource(self._data, given[0][0]), given[0][1]

    def _key(self, key: Any, time: Hashable) -> xr.DataArray:
        data = self._data
        if isinstance(key, xr.DataArray):
            key = xr.align(key, data, join="right", copy=False)[0].rename(key.name or "group")
        elif isinstance(key, Hashable):
            try:
                key = data[key]
            except (KeyError, AttributeError):
                raise ValueError(
                    f"There is no key {key!r}. Pass a coordinate, a part of a date such as "
                    "'time.season', or a DataArray."
                ) from None
        else:
            raise TypeError(f"A key must be a name or a DataArray, not a {type(key).__name__}.")
        if key.dims != data[time].dims:
            raise ValueError(
                f"The key {key.name!r} runs along {key.dims}, but groups must split {time!r}. "
                "Other dimensions are kept apart anyway; if time is another one, pass dim=."
            )
        if key.chunks is not None:
            raise ValueError(f"The key {key.name!r} is lazy. Load it first with .compute().")
        assert isinstance(key, xr.DataArray)
        return key


xr.register_dataarray_accessor("snbs")(XarrayAccessor)  # type: ignore[no-untyped-call]
xr.register_dataset_accessor("snbs")(XarrayAccessor)  # type: ignore[no-untyped-call]
