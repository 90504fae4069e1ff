"""`.snbs` on DataArray and Dataset."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Literal

import xarray as xr
from xarray.groupers import BinGrouper, Grouper, Resampler, UniqueGrouper

from .._containers.source import Source
from .._containers.xarray_keys import group_key
from .._containers.xarray_source import XarraySource
from .._containers.xarray_time import time_for_groups
from .._durations import DurationLike
from .._windows import bins as calendar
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
        return Windowed(source, calendar.resample(source.axis(), rule, **options))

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
        return self._grouped(pairs, dim)

    def groupby_bins(
        self,
        group: Hashable | xr.DataArray,
        bins: Any,
        right: bool = True,
        labels: Any = None,
        precision: int = 3,
        include_lowest: bool = False,
        *,
        duplicates: Literal["raise", "drop"] = "raise",
        dim: Hashable | None = None,
    ) -> Windowed[xr.Dataset]:
        """Groups by ranges of a variable along time, as in `xarray.Dataset.groupby_bins`.

        Examples
        --------
        >>> halves = grid.snbs.groupby_bins("time.month", [0, 6, 12], labels=["first", "second"])
        >>> halves.ci()["n"].isel(x=0).to_series().to_dict()
        {'first': 363, 'second': 368}
        """
        grouper = BinGrouper(bins, right, labels, precision, include_lowest, duplicates)
        return self._grouped([(group, grouper)], dim)

    def rolling(
        self,
        window: int | DurationLike | Mapping[Any, int | DurationLike] | None = None,
        *,
        min_periods: int | None = None,
        center: bool = False,
        step: int = 1,
        closed: Literal["right", "left", "both", "neither"] | None = None,
        dim: Hashable | None = None,
        **window_by_dim: int | DurationLike,
    ) -> Windowed[xr.Dataset]:
        """Moving windows of a number of rows or a fixed duration, with pandas' meaning.

        Naming a coordinate, as in ``rolling(XTIME="30D")``, does what `on` does in pandas.

        Examples
        --------
        >>> dict(grid.snbs.rolling(time=365, step=100).acf(2).sizes)
        {'time': 8, 'x': 3, 'lag': 2}
        """
        source, window = self._along("rolling", window, dim, window_by_dim)
        windows = ranges.rolling(
            source.axis(), window, min_periods=min_periods, center=center, step=step, closed=closed
        )
        return Windowed(source, windows)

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

    def _grouped(
        self, pairs: list[tuple[Any, Grouper]], dim: Hashable | None
    ) -> Windowed[xr.Dataset]:
        resampled = [(key, isinstance(grouper, Resampler)) for key, grouper in pairs]
        time = time_for_groups(self._data, dim, resampled)
        names = [getattr(key, "name", key) for key, _ in pairs]
        source = XarraySource(self._data, time, [n for n in names if isinstance(n, Hashable)])
        keys = [(group_key(source, key, grouper), grouper) for key, grouper in pairs]
        windows = groups.from_xarray_keys(source.index, keys, source.place, source.named)
        source.add_strays(windows.axis)
        return Windowed(source, windows)


xr.register_dataarray_accessor("snbs")(XarrayAccessor)  # type: ignore[no-untyped-call]
xr.register_dataset_accessor("snbs")(XarrayAccessor)  # type: ignore[no-untyped-call]
