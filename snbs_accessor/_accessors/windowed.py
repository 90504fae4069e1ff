"""The object that chunks, resample, groupby, rolling and expanding return."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

from .._inference.methods import MethodLike
from .._inference.statistics import StatisticLike, find_statistic
from .._windows.layout import Windows
from .calls import Calls, Table
from .figures import plot_windows
from .request import Alternative, BlockSize, IntervalKind, NanPolicy, interval_request
from .source import Source

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Windowed(Calls[Table, Table]):
    """Windows over the data. Each window's result equals the same call on its slice alone."""

    def __init__(self, _source: Source, _windows: Windows) -> None:
        self._source, self._windows = _source, _windows

    def __repr__(self) -> str:
        return f"<snbs {self._windows.kind}: {len(self._windows.spans):,} windows>"

    def __getitem__(self, key: Hashable | list[Any]) -> "Windowed[Table]":
        """The same windows over one column or variable, or a list of them."""
        return Windowed(self._source.select(key), self._windows)

    __iter__ = None  # or Python would iterate through __getitem__

    def plot(
        self,
        statistic: StatisticLike = "mean",
        *,
        confidence_level: float = 0.95,
        alternative: Alternative = "two-sided",
        interval: IntervalKind = "symmetric",
        method: MethodLike = "snbs",
        block_size: BlockSize = None,
        block_step: int | None = None,
        nan_policy: NanPolicy = "omit",
        ax: "Axes | None" = None,
    ) -> "Axes":
        """Draw the intervals of up to 10 series.

        Chunks and calendar bins stand as boxes over the series, rolling and expanding windows
        as a band, and groups as bars side by side. An infinite bound runs to the edge.

        Parameters
        ----------
        statistic, confidence_level, alternative, interval, method
            As in `ci`.
        block_size, block_step, nan_policy
            As in `ci`.
        ax : matplotlib.axes.Axes, optional
            By default a new figure's.

        Examples
        --------
        >>> nile.snbs.chunks(25).plot().get_xlabel()
        'year'
        """
        options = confidence_level, alternative, interval, method, block_size, block_step
        request = interval_request([find_statistic(statistic)], *options, nan_policy)
        return plot_windows(self._source, self._windows, request, ax)

    def _open(self, dim: Hashable | None) -> tuple[Source, Windows]:
        self._source.check_dim(dim)
        return self._source, self._windows
