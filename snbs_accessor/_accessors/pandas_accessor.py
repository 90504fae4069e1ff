"""`.snbs` on Series and DataFrame."""

from collections.abc import Hashable
from typing import Any, Literal

import pandas as pd

from .._containers.pandas_source import PandasSource
from .._containers.source import Source
from .._durations import DurationLike
from .._windows import groups, ranges
from .._windows.layout import Windows
from .accessor import Accessor
from .base import Result
from .windowed import Windowed


class PandasAccessor(Accessor[Result, pd.DataFrame]):
    """Confidence intervals for time series: start with ``.snbs.ci()``."""

    def __init__(self, data: pd.Series | pd.DataFrame) -> None:
        self._data = data

    def _open(self, dim: Hashable | None) -> tuple[Source, Windows]:
        source = PandasSource(self._data)
        source.check_dim(dim)
        return source, ranges.whole(source.axis())

    def chunks(self, size: int) -> Windowed[pd.DataFrame]:
        """Consecutive runs of `size` rows, labelled by their first time.

        A shorter last chunk is kept.

        Examples
        --------
        >>> nile.snbs.chunks(40).ci()["n"].to_dict()
        {1871: 40, 1911: 40, 1951: 20}
        """
        source = PandasSource(self._data)
        return Windowed(source, ranges.chunks(source.axis(), size))

    def resample(
        self,
        rule: DurationLike,
        *,
        closed: Literal["left", "right"] | None = None,
        label: Literal["left", "right"] | None = None,
        on: Hashable | None = None,
        level: Hashable | None = None,
        origin: Any = None,
        offset: DurationLike | None = None,
    ) -> Windowed[pd.DataFrame]:
        """Calendar bins, with the arguments and labels of `pandas.DataFrame.resample`.

        Examples
        --------
        >>> daily.snbs.resample("YS").ci()["n"].tolist()
        [366, 365]
        """
        data = self._data
        if on is not None:
            if not isinstance(data, pd.DataFrame) or on not in data.columns:
                raise ValueError(
                    f"on={on!r} names no column. Pass the column that holds the times."
                )
            source = PandasSource(data, index=pd.Index(data[on]), keys=[on])
        elif level is not None:
            source = PandasSource(data, index=data.index.get_level_values(level))  # type: ignore[arg-type]
            if not source.index.is_unique:
                PandasSource(data).axis()  # refuses stacked series
        else:
            source = PandasSource(data)
        options = {"closed": closed, "label": label, "origin": origin, "offset": offset}
        return Windowed(source, ranges.resample(source.axis(), rule, **options))

    def groupby(
        self,
        by: Any = None,
        level: Any = None,
        *,
        sort: bool = True,
        observed: bool = True,
        dropna: bool = True,
    ) -> Windowed[pd.DataFrame]:
        """Groups, with the arguments and labels of `pandas.DataFrame.groupby`.

        Each group is a series of its own, in time order. If its rows are not contiguous, as in
        a season, they are joined end to end, and blocks and lags run across the joins.

        Examples
        --------
        >>> nile.snbs.groupby(nile.index >= 1899).ci()["estimate"].round().to_dict()
        {False: 1098.0, True: 850.0}
        """
        options = {"sort": sort, "observed": observed, "dropna": dropna}
        windows, keys = groups.from_pandas_keys(self._data, by, level, **options)
        source = PandasSource(self._data, keys=keys)
        source.add_hint(windows.axis)
        return Windowed(source, windows)

    def rolling(
        self,
        window: int | DurationLike,
        *,
        min_periods: int | None = None,
        center: bool = False,
        step: int = 1,
    ) -> Windowed[pd.DataFrame]:
        """Moving windows, with the meaning of `pandas.DataFrame.rolling`.

        Parameters
        ----------
        window : int or duration
            A number of rows, or a fixed duration such as "30D".
        min_periods : int, optional
            Windows with fewer values are NaN, without a warning. By default the window's size,
            or 1 for a duration.
        center : bool, default False
            Label each window by its middle instead of its end.
        step : int, default 1
            Keep every `step`-th window.

        Examples
        --------
        >>> daily.snbs.rolling("90D", min_periods=30).ci()["n"].iloc[-1].item()
        90
        """
        source = PandasSource(self._data)
        return Windowed(source, ranges.rolling(source.axis(), window, min_periods, center, step))

    def expanding(self, min_periods: int = 10, *, step: int = 1) -> Windowed[pd.DataFrame]:
        """Windows from the first row to each later one: running confidence bounds.

        The cost is quadratic in the length, so long series need a `step`.

        Examples
        --------
        >>> nile.snbs.expanding().ci()["estimate"].iloc[-1].round(2).item()
        919.35
        """
        source = PandasSource(self._data)
        return Windowed(source, ranges.expanding(source.axis(), min_periods, step))


pd.api.extensions.register_series_accessor("snbs")(PandasAccessor)
pd.api.extensions.register_dataframe_accessor("snbs")(PandasAccessor)
