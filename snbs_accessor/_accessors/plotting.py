"""The plots of a whole series."""

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING

from .._inference.methods import MethodLike
from .._inference.statistics import StatisticLike, find_statistic
from .._plots import one_series as draw
from .._plots.canvas import open_axes
from .._windows.times import DurationLike
from . import figures, one_series
from .calls import Result, Table
from .request import (
    Alternative,
    BlockSize,
    IntervalKind,
    Lags,
    NanPolicy,
    interval_request,
    lag_request,
)
from .whole import WholeSeriesCalls

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class PlottingCalls(WholeSeriesCalls[Result, Table]):
    """Plots of one series. They need matplotlib, take `ax`, and return the Axes."""

    def plot_acf(
        self,
        lags: Lags = None,
        *,
        confidence_level: float = 0.95,
        alternative: Alternative = "two-sided",
        interval: IntervalKind = "symmetric",
        method: MethodLike = "snbs",
        block_size: BlockSize = None,
        block_step: int | None = None,
        nan_policy: NanPolicy = "omit",
        dim: Hashable | None = None,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """Draw `acf`, with the same options.

        Each bar is an interval around its estimate, not a band around zero: a correlation
        differs from zero where its bar misses the zero line.

        Examples
        --------
        >>> nile.snbs.plot_acf(10).get_ylabel()
        'autocorrelation of volume'
        """
        source, windows = self._open(dim)
        options = confidence_level, alternative, interval, method, block_size, block_step
        request = lag_request("acf", lags, windows, *options, nan_policy)
        table, name = figures.lag_table(source, windows, request)
        return draw.acf(open_axes(ax), table, name)

    def plot_distribution(
        self,
        statistic: StatisticLike = "mean",
        *,
        confidence_level: float = 0.95,
        block_size: BlockSize = None,
        block_step: int | None = None,
        nan_policy: NanPolicy = "omit",
        dim: Hashable | None = None,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """Draw the default method's block pivots against their law under short memory.

        Pivots that spread wider than the curve are a sign of long memory. Dashed lines mark
        both critical values. The options are those of `ci`.

        Examples
        --------
        >>> nile.snbs.plot_distribution().get_xlabel()
        'pivot for the mean of volume'
        """
        options = "two-sided", "symmetric", "snbs", block_size, block_step, nan_policy
        request = interval_request([find_statistic(statistic)], confidence_level, *options)
        source, windows = self._open(dim)
        pivots = one_series.distribution(source, windows, request)
        pivots.attrs.update(request.attrs)
        return draw.distribution(open_axes(ax), pivots, source.series_name(), confidence_level)

    def plot_block_sensitivity(
        self,
        block_sizes: Iterable[int | DurationLike] | None = None,
        *,
        statistic: StatisticLike = "mean",
        confidence_level: float = 0.95,
        alternative: Alternative = "two-sided",
        interval: IntervalKind = "symmetric",
        method: MethodLike = "snbs",
        block_step: int | None = None,
        nan_policy: NanPolicy = "omit",
        dim: Hashable | None = None,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """Draw `block_sensitivity`, with the same options, and mark the adaptive choice.

        Examples
        --------
        >>> nile.snbs.plot_block_sensitivity().get_xlabel()
        'block size'
        """
        sizes = "adaptive" if block_sizes is None else block_sizes
        options = confidence_level, alternative, interval, method, sizes, block_step, nan_policy
        request = interval_request([find_statistic(statistic)], *options)
        source, windows = self._open(dim)
        table = one_series.block_sensitivity(source, windows, request)
        table.attrs.update(request.attrs)
        return draw.block_sensitivity(open_axes(ax), table, source.series_name())
