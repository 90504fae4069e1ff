"""The plot of a window object."""

from typing import TYPE_CHECKING

from .._containers import tables
from .._inference.options import (
    Alternative,
    BlockSize,
    IntervalKind,
    NanPolicy,
    Options,
    SeasonLike,
)
from .._inference.questions.ci import interval_question
from .._inference.registry import MethodLike
from .._inference.statistics import StatisticLike
from .._plots import windows as draw
from .._plots.canvas import open_axes
from .base import Calls, Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class WindowPlot(Calls[Table, Table]):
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
        season: SeasonLike = None,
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
        block_size, block_step, season, nan_policy
            As in `ci`.
        ax : matplotlib.axes.Axes, optional
            By default a new figure's.

        See Also
        --------
        ci : The numbers, and the warnings that this shares.

        Examples
        --------
        >>> nile.snbs.chunks(25).plot().get_xlabel()
        'year'
        """
        options = Options(
            confidence_level=confidence_level,
            alternative=alternative,
            interval=interval,
            method=method,
            block_size=block_size,
            block_step=block_step,
            season=season,
            nan_policy=nan_policy,
        )
        question = interval_question(statistic, options)
        source, windows = self._open(None)
        shows_data = question.fields[0].degree == 1
        traces = [
            draw.Trace(name, values if shows_data else None, table)
            for name, values, table in tables.by_series(source, windows, question)
        ]
        labels = windows.labels
        assert labels is not None
        if windows.kind == "groupby":
            return draw.by_group(open_axes(ax), traces, labels)
        times = windows.axis.stamps()
        extents = windows.spans.starts, windows.spans.stops
        is_band = windows.kind in ("rolling", "expanding")
        return draw.over_time(open_axes(ax), traces, times, (is_band and windows.rows) or extents)
