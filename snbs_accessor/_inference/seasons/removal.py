"""A season's fit for any batch of series, whether or not they share their times or cycles."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from ..._types import AnyArray, Floats, Ints
from .. import notes
from ..times import Times
from .detection import Found, detect
from .fitting import USUAL_HARMONICS, SeasonFit, fit_cycles
from .periods import Season

_DECIMALS = 11  # windows a whole number of rows apart then have the very same phases


class Cycles:
    """The cycles of each series of a batch, to fit to these series or to others made from them."""

    def __init__(self, values: Floats, times: Times, season: object) -> None:
        self.times, self.season = times, Season.parse(season)
        self.periods: dict[Found, Ints] = {}
        """The series that have each set of periods."""
        if periods := self.season.periods:
            self.periods[periods] = np.arange(len(values))
            return
        groups = defaultdict(list)
        readings = [times.rows if times.clock.kind in ("numbers", "rows") else times.elapsed]
        if times.clock.kind == "dates":
            readings.append(times.cycles("year"))
        for rows in _alike([each - each[:, :1] for each in readings], len(values)):
            with np.errstate(all="ignore"):
                found = detect(values[rows], _times_of(times, rows[:1]))
            for row, periods in zip(rows, found, strict=True):
                groups[periods].append(row)
        self.periods = {periods: np.sort(rows) for periods, rows in groups.items()}

    def fit(
        self,
        values: Floats,
        regressor: Floats | None = None,
        *,
        weigh: bool = False,
        fewest: int = USUAL_HARMONICS,
    ) -> SeasonFit:
        parts = self._parts(values, regressor, weigh, fewest)
        rows, fit = next(parts)
        if len(rows) == len(values):
            return fit
        whole = SeasonFit.without_cycle(values, weigh)
        whole.put(rows, fit)
        for rows, fit in parts:
            whole.put(rows, fit)
        return whole

    def spans(self) -> Floats:
        """How many of its longest cycle each series covers; infinite if it has none."""
        spans = np.full(sum(map(len, self.periods.values())), np.inf)
        for periods, series in self.periods.items():
            for period in periods:
                phases = period.phases(_times_of(self.times, series))
                spans[series] = np.minimum(spans[series], phases[:, -1] - phases[:, 0])
        return spans

    def annotate(self, fit: SeasonFit, note: AnyArray, attrs: dict[str, str | float]) -> None:
        """Note the series that the season does not suit, and record what "auto" found."""
        if fit.lopsided is not None:
            note[fit.lopsided] = notes.LOPSIDED_CYCLE
        if self.season.periods:
            note[~fit.found] = notes.CYCLE_UNSEEN
        else:
            found = next(iter(self.periods))
            attrs["season"] = f"auto: {Season(found).label if found else 'none'}"
        note[fit.short] = notes.UNDER_ONE_CYCLE

    def _parts(
        self, values: Floats, regressor: Floats | None, weigh: bool, fewest: int
    ) -> Iterator[tuple[Ints, SeasonFit]]:
        for periods, series in self.periods.items():
            times = _times_of(self.times, series)
            axes = [period.phases(times) for period in periods]
            if regressor is not None:
                own = _rows_of(regressor, series)
                axes.append((own - own[:, :1]).astype(np.float64))
            for alike in _alike(axes, len(series)):
                shared = [_rows_of(axis, alike[:1])[0] for axis in axes]
                rows, line = series[alike], None if regressor is None else shared.pop()
                yield rows, fit_cycles(_rows_of(values, rows), shared, line, weigh, fewest)


def remove_season(
    values: Floats, times: Times, season: object, regressor: AnyArray | None = None
) -> SeasonFit:
    """Fit each series' cycle, together with `regressor` (1 or series, time), which stays in."""
    if not values.size:
        return SeasonFit.without_cycle(values)
    return Cycles(values, times, season).fit(values, regressor)


def _rows_of(array: AnyArray, rows: Ints) -> AnyArray:
    return array if len(array) in (1, len(rows)) else array[rows]


def _times_of(times: Times, rows: Ints) -> Times:
    return times.map(lambda reading: _rows_of(reading, rows))


def _alike(axes: Sequence[AnyArray], count: int) -> list[Ints]:
    """The groups of series that agree on every axis."""
    own = [axis.round(_DECIMALS) for axis in axes if len(axis) > 1]
    if not own:
        return [np.arange(count)]
    groups = defaultdict(list)
    for row in range(count):
        groups[b"".join(axis[row].tobytes() for axis in own)].append(row)
    return [np.array(rows) for rows in groups.values()]
