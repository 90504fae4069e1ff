"""`.snbs` on Series and DataFrame."""

from collections.abc import Hashable
from typing import Any

import pandas as pd

from .. import _checks as checks
from .._containers.pandas_source import PandasSource
from .._containers.source import Source
from .._time.axis import TimeAxis
from .._windows import pandas_groups, ranges
from .._windows.base import Windows
from .accessor import Accessor
from .base import Result
from .pandas_windows import Grouped, WindowMakers


class PandasAccessor(Accessor[Result, pd.DataFrame], WindowMakers[Result]):
    """Confidence intervals for time series: start with ``.snbs.ci()``."""

    def __init__(self, data: pd.Series | pd.DataFrame) -> None:
        self._data = data

    def _open(self, dim: Hashable | None) -> tuple[Source, Windows]:
        source = PandasSource(self._data)
        source.check_dim(dim)
        return source, ranges.whole(source.axis())

    def _along(self, on: Hashable = None, level: Any = None) -> tuple[PandasSource, TimeAxis]:
        source = PandasSource(self._data).timed_by(on=on, level=level)
        return source, source.axis()

    def groupby(
        self,
        by: Any = None,
        level: Any = None,
        *,
        as_index: bool = True,
        sort: bool = True,
        observed: bool = True,
        dropna: bool = True,
    ) -> Grouped:
        """Groups, with the arguments and labels of `pandas.DataFrame.groupby`.

        Each group is a series of its own, in time order. If its rows are not contiguous, as in
        a season, they are joined end to end, and blocks and lags run across the joins.
        The result also has `chunks`, `resample`, `rolling` and `expanding`, within each group.

        Parameters
        ----------
        by : label, array, function, mapping, pandas.Grouper, or a list of them
            The keys. Columns that serve as keys are not measured.
        level : int, label or list, optional
            Index levels to use as keys.
        as_index : bool, default True
            If False, the labels become the result's first columns.
        sort : bool, default True
            Sort the groups by their labels.
        observed : bool, default True
            Leave out categories that do not occur.
        dropna : bool, default True
            Leave out the rows whose key is missing.

        See Also
        --------
        resample : Calendar bins.
        compare : The difference between two series.

        Examples
        --------
        >>> nile.snbs.groupby(nile.index >= 1899).ci()["estimate"].round().to_dict()
        {False: 1098.0, True: 850.0}
        """
        options = {"sort": sort, "observed": observed, "dropna": dropna}
        windows, keys = pandas_groups.from_pandas_keys(self._data, by, level, **options)
        source = PandasSource(self._data, keys=keys)
        source.add_side_times(windows.axis)
        windows.as_index = checks.flag("as_index", as_index)
        windows.attrs["as_index"] = int(as_index)
        return Grouped(source, windows)


pd.api.extensions.register_series_accessor("snbs")(PandasAccessor)
pd.api.extensions.register_dataframe_accessor("snbs")(PandasAccessor)
