"""A series' trend and cycles, and the memory and tails of what they leave."""

from dataclasses import replace

import numpy as np

from .._types import Floats, Ints
from . import estimators
from .diagnosis import FEW_VALUES, Diagnosis

FEWEST_FOR_ESTIMATES = 20
_MOST_CYCLES = 6
_SMALLEST_SEASON = 0.05  # of the variance; long series reveal cycles too faint to matter


def examine(series: Floats) -> Diagnosis:
    """All findings but a shift and quiet stretches.

    Spectral lines are removed so that they do not bias the estimates. Whether they are a season
    is left to the search that `season="auto"` makes.
    """
    time = np.flatnonzero(np.isfinite(series))
    x = series[time]
    found = Diagnosis(
        n=len(x), n_infinite=int(np.isinf(series).sum()), too_few_values=len(x) < FEW_VALUES
    )
    if len(x) < FEWEST_FOR_ESTIMATES:
        return found
    share, longest = estimators.flat_runs(x)
    found = replace(found, flat_share=share, longest_flat=longest, flat_stretches=share > 0.01)
    if longest == len(x):
        return found

    x = x - np.median(x)
    x /= np.abs(x).max()
    # A lone spike would hide every other feature, so the most extreme values are clipped.
    winsorized = np.clip(x, *np.quantile(x, [0.005, 0.995], method="nearest"))
    winsorized = winsorized if np.ptp(winsorized) > 0 else x
    model = _TrendAndCycles(time - time[0], winsorized / np.abs(winsorized).max())
    period, unexplained = np.nan, model.residuals().var()
    for _ in range(_MOST_CYCLES):
        if model.is_exact or (frequency := estimators.strongest_cycle(model.residuals())) is None:
            break
        period = 1 / frequency if np.isnan(period) else period
        model.add_cycle(frequency)
    if model.residuals().var() < (1 - _SMALLEST_SEASON) * unexplained:
        found = replace(found, season=True, season_period=period)
    if model.is_exact:
        return replace(found, trend=abs(model.slope) * model.span > 0.01)

    d, error, level = estimators.memory(model.residuals())
    has_slope = abs(estimators.trend_score(model.slope, model.span, d, level)) > 4
    if not has_slope:  # removing a line that is not there would understate the memory
        d, error, _ = estimators.memory(model.residuals(keep_slope=True))
    if has_slope or found.season:
        x = x - model.fitted * np.abs(winsorized).max()
    x = x - np.median(x)
    tail, tail_error = estimators.tail_index(x)
    wanders = d - 2 * error > 0.5
    trend = has_slope or wanders
    return replace(
        found,
        memory=d,
        memory_error=error,
        tail_index=tail,
        trend=trend,
        # The margin absorbs the bias from short memory.
        long_memory=d > 2.33 * error + 0.03 and not wanders,
        heavy_tails=tail * (1 + 2 * tail_error) < 3 and estimators.outgrows_exponential(x),
    )


class _TrendAndCycles:
    """Least squares on a constant, a line and the cycles found so far."""

    def __init__(self, time: Ints, values: Floats) -> None:
        self.time, self.values, self.span = time, values, int(time[-1]) + 1
        self.columns = [np.ones(len(time)), (time - time.mean()) / self.span]
        self._fit()

    def add_cycle(self, frequency: float) -> None:
        angles = 2 * np.pi * frequency * self.time
        self.columns += [np.cos(angles), np.sin(angles)]
        self._fit()

    def residuals(self, *, keep_slope: bool = False) -> Floats:
        """On the full axis, with zero where a value is missing."""
        residuals = np.zeros(self.span)
        line = keep_slope * self.slope * self.span * self.columns[1]
        residuals[self.time] = self.values - self.fitted + line
        return residuals

    def _fit(self) -> None:
        design = np.column_stack(self.columns)
        coefficients = np.linalg.lstsq(design, self.values, rcond=1e-10)[0]
        self.fitted, self.slope = design @ coefficients, float(coefficients[1]) / self.span
        self.is_exact = bool(np.abs(self.values - self.fitted).max() < 1e-6)
