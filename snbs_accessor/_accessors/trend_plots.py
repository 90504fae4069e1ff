"""The plots of a trend and of a shift."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, Literal

from .._containers import tables
from .._inference.options import Alternative, BlockSize, NanPolicy, Options, SeasonLike
from .._inference.questions.change import Change
from .._inference.questions.trend import Per, Trend, resolve_per
from .._plots import fits as draw
from .._plots.canvas import open_axes
from .._time.clock import AxisClock
from .base import Calls, Result, Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class TrendPlots(Calls[Result, Table]):
    def plot_trend(
        self,
        *,
        per: Per = None,
        confidence_level: float = 0.95,
        alternative: Alternative = "two-sided",
        method: Literal["snbs", "calibrated"] = "snbs",
        block_size: BlockSize = None,
        season: SeasonLike = None,
        nan_policy: NanPolicy = "omit",
        dim: Hashable | None = None,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """Draw one series with its `trend`, and the fan of slopes that the interval allows.

        Parameters
        ----------
        per, confidence_level, alternative, method, block_size, season, nan_policy, dim
            As in `trend`.
        ax : matplotlib.axes.Axes, optional
            By default a new figure's.

        See Also
        --------
        trend : The numbers, and the warnings that this shares.

        Examples
        --------
        >>> nile.snbs.plot_trend(per="decade").get_xlabel()
        'year'
        """
        options = Options(
            confidence_level=confidence_level,
            alternative=alternative,
            method=method,
            block_size=block_size,
            season=season,
            nan_policy=nan_policy,
            dim=dim,
        )
        source, windows = self._open(dim)
        name, values, table = tables.of_one(source, windows, Trend(per, options), "plot_trend")
        clock = AxisClock(windows.axis)
        periods = clock.read("elapsed") / resolve_per(per, clock)[0]
        return draw.trend(open_axes(ax), name, values, windows.axis.stamps(), periods, table)

    def plot_change(
        self,
        *,
        alternative: Alternative = "two-sided",
        method: Literal["snbs"] = "snbs",
        block_size: BlockSize = None,
        season: SeasonLike = None,
        nan_policy: NanPolicy = "omit",
        dim: Hashable | None = None,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """Draw one series with the two levels that `change` finds.

        Parameters
        ----------
        alternative, method, block_size, season, nan_policy, dim
            As in `change`.
        ax : matplotlib.axes.Axes, optional
            By default a new figure's.

        See Also
        --------
        change : The numbers, and the warnings that this shares.

        Examples
        --------
        >>> nile.snbs.plot_change().get_ylabel()
        'volume'
        """
        options = Options(
            alternative=alternative,
            method=method,
            block_size=block_size,
            season=season,
            nan_policy=nan_policy,
            dim=dim,
        )
        source, windows = self._open(dim)
        name, values, table = tables.of_one(source, windows, Change(options), "plot_change")
        return draw.change(open_axes(ax), name, values, windows.axis.stamps(), table)
