"""A season fitted together with steps, since a step leaks into a cycle fitted without it."""

from collections.abc import Callable, Sequence

import numpy as np

from ...._types import Bools, Floats, Ints
from ...seasons import Cycles, Season, SeasonProjection
from ...times import Times
from .search import FoundShifts
from .steps import bounded, staircase, stretch_means

_SEARCHES = 4  # at most; they end once the dates stand
_LEAK = 4.0  # steps that are not fitted leave up to this times their size, over the cycles seen
_REFITS = 4  # at most; each divides a spike's echo by about the number of cycles
_SPIKE = 3.0  # interdecile ranges of the residuals
_ROUNDING = 1e-9  # of the cycle's range: what the fit of an exact cycle can leave


class CycleWithSteps:
    """The season of one series that has steps at `rows`."""

    def __init__(self, values: Floats, times: Times, season: Season, rows: Ints) -> None:
        steps = staircase(stretch_means(values, rows), rows, len(values))
        self.cycles = Cycles((values - steps)[None], times, season)
        despiked = values
        for _ in range(_REFITS):
            projection = self.cycles.projection((despiked - steps)[None])
            steps = _steps_beside(projection, despiked, rows)
            cycle = despiked - steps - projection.remove((despiked - steps)[None])[0]
            # Huber's pseudo-observations: a spike would otherwise echo in every cycle.
            residuals = values - steps - cycle
            low, high = np.quantile(residuals, [0.1, 0.9])
            clipped = residuals.clip(low - _SPIKE * (high - low), high + _SPIKE * (high - low))
            if np.array_equal(clipped, residuals):
                break
            despiked = steps + cycle + clipped
        self.fit, self.terms = projection.fit, projection.terms[0]
        self.is_present = bool(self.fit.found[0] and not self.fit.short[0])
        self.adjusted = values
        """The values less the cycle, whose mean is zero."""
        if self.is_present:
            self.adjusted = _without_rounding(values - (cycle - cycle.mean()), float(np.ptp(cycle)))


def search_with_cycle(
    values: Floats,
    times: Sequence[Times],
    season: Season,
    search: Callable[[Floats, Bools], list[FoundShifts]],
) -> tuple[list[FoundShifts], list[CycleWithSteps]]:
    """Fit each series' cycle and search what it leaves, in turn. `search` also takes the ties.

    A step that the fit lacked leaks into every cycle, as small steps. So the large enter it first.
    """
    ties = np.diff(values, prepend=np.nan) == 0
    fitted = [np.zeros(0, np.int64)] * len(values)
    cycles = [
        CycleWithSteps(own, when, season, fitted[0])
        for own, when in zip(values, times, strict=True)
    ]
    found: dict[int, FoundShifts] = {}
    unsettled = list(range(len(values)))
    for searches in range(1, _SEARCHES + 1):
        adjusted = np.array([cycles[each].adjusted for each in unsettled])
        found.update(zip(unsettled, search(adjusted, ties[unsettled]), strict=True))
        unsettled = [
            each for each in unsettled if not np.array_equal(found[each].rows, fitted[each])
        ]
        if not unsettled:
            break
        for each in unsettled:
            rows = found[each].rows
            fitted[each] = (
                rows if searches == _SEARCHES else _no_leaks(cycles[each], rows, fitted[each])
            )
            cycles[each] = CycleWithSteps(values[each], times[each], season, fitted[each])
    return list(found.values()), cycles


def _no_leaks(cycle: CycleWithSteps, rows: Ints, fitted: Ints) -> Ints:
    """The steps that the cycle was fitted with, or that are too large to be a new step's leak."""
    sizes = np.abs(np.diff(stretch_means(cycle.adjusted, rows)))
    is_new = ~np.isin(rows, fitted)
    leak = sizes[is_new].max(initial=0) * min(_LEAK / cycle.cycles.spans()[0], 0.5)
    return np.asarray(rows[~is_new | (sizes >= leak)])


def _steps_beside(projection: SeasonProjection, values: Floats, rows: Ints) -> Floats:
    """The steps of the joint least-squares fit, by conjugate gradients, which need no design."""
    from scipy.sparse.linalg import LinearOperator, cg

    count = len(values)
    if not len(rows):
        return np.zeros(count)
    roots = np.sqrt(np.diff(bounded(rows, count)))  # these make the stretches orthonormal

    def scores(series: Floats) -> Floats:
        return np.asarray(stretch_means(projection.remove(series[None])[0], rows) * roots)

    def steps(levels: Floats) -> Floats:
        return staircase(levels / roots, rows, count)

    gram = LinearOperator((len(roots),) * 2, lambda levels: scores(steps(levels)), dtype=float)
    slack = 1e-13 * np.ptp(values) * count**0.5  # scores below this are rounding
    return steps(cg(gram, scores(values), rtol=1e-12, atol=slack or 1.0, maxiter=100)[0])


def _without_rounding(adjusted: Floats, size: float) -> Floats:
    """A series without noise gets flat stretches, or the search would take rounding for noise."""
    is_move = np.abs(np.diff(adjusted)) > _ROUNDING * size + 4 * np.spacing(np.abs(adjusted[1:]))
    rows = np.flatnonzero(is_move) + 1
    return staircase(adjusted[np.append(0, rows)], rows, len(adjusted))
