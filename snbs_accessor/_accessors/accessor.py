"""Which groups of calls `.snbs` and its windows offer."""

from .base import Result, Table
from .intervals import IntervalCalls
from .lags import LagCalls
from .one_series import OneSeriesCalls
from .plots import PlotCalls
from .window_plot import WindowPlot


class SharedCalls(IntervalCalls[Result, Table], LagCalls[Result, Table]):
    """The calls of whole series and of windows alike."""


class Accessor(SharedCalls[Result, Table], OneSeriesCalls[Result, Table], PlotCalls[Result, Table]):
    """The calls of `.snbs`. Each host library adds its own ways to make windows."""


class WindowCalls(SharedCalls[Table, Table], WindowPlot[Table]):
    """The calls of a window object."""
