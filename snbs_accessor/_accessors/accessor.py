"""Which groups of calls `.snbs` and its windows offer."""

from .base import Result, Table
from .comparisons import BaselineCall, CompareCall
from .intervals import IntervalCalls
from .lags import LagCalls
from .one_series import OneSeriesCalls
from .plots import PlotCalls
from .relations import CorrCall
from .seasons import AnomaliesCall
from .trend_plots import TrendPlots
from .trends import TrendCalls
from .window_plot import WindowPlot


class SharedCalls(
    IntervalCalls[Result, Table],
    TrendCalls[Result, Table],
    CorrCall[Result, Table],
    LagCalls[Result, Table],
    AnomaliesCall[Result, Table],
):
    """The calls of whole series and of windows alike."""


class Accessor(
    SharedCalls[Result, Table],
    CompareCall[Result, Table],
    OneSeriesCalls[Result, Table],
    PlotCalls[Result, Table],
    TrendPlots[Result, Table],
):
    """The calls of `.snbs`. Each host library adds its own ways to make windows."""


class WindowCalls(SharedCalls[Table, Table], BaselineCall[Table], WindowPlot[Table]):
    """The calls of a window object."""
