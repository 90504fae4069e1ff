"""Finding the cycles that are clearly there, in series that share one time axis.

The strongest cycle is fitted and taken out, and the search repeats. The periods that data
usually have need less evidence than the many others.
"""

import math
from collections import defaultdict

import numpy as np

from ..._types import Floats, Ints
from ..statistics.normal_scores import normal_scores
from ..times import Times
from . import unusual
from .cycle import Cycle
from .fitting import fit_cycles
from .grid import Grid
from .peaks import FEWEST_TURNS, Spectrum
from .periods import CALENDAR, Period
from .sharp import has_detail

Found = tuple[Period, ...]

# The chance of a false find that each kind of period is allowed.
_CALENDAR_CHANCE = 0.007
_ROW_CHANCES = {365.25: 0.012, 12: 0.003, 24: 0.002, 7: 0.002, 168: 0.001, 288: 0.001}
_ROW_CHANCES |= {365.25 / 7: 0.001, 48: 2e-4, 96: 2e-4, 1440: 2e-4, 2016: 2e-4, 8766: 2e-4}
_UNUSUAL_CHANCE = 0.006
_AFTER_THE_FIRST = 0.1

# Shares of the variance. Long series reveal cycles too faint to matter.
_FAINTEST_WAVE = 0.001
_FAINTEST_UNUSUAL_CYCLE = 0.05

_USUAL_EDGE = 0.85  # another period must leave less than this share of what a usual one leaves
_FEWEST_VALUES = 20
_MOST_CYCLES = 4


def detect(values: Floats, times: Times, strictness: float = 1.0) -> list[Found]:
    """Each series' periods, the shortest first. `strictness` scales the chance of a false find.

    `times` has one row.
    """
    values = np.where(np.isfinite(values), values, np.nan)
    active = np.flatnonzero((~np.isnan(values)).sum(axis=1) >= _FEWEST_VALUES)
    if not len(active) or (grid := Grid(times)).length < _FEWEST_VALUES:
        return [()] * len(values)
    search = _Search(values, times, grid)
    for round_ in range(_MOST_CYCLES):
        if len(active):
            active = search.add_strongest(active, _AFTER_THE_FIRST if round_ else strictness)
    if Period("day") in search.usual:
        for row in _has_daily_spike(values, times):
            search.add(row, Period("day"))
    return search.found


class _Search:
    def __init__(self, values: Floats, times: Times, grid: Grid) -> None:
        self.values, self.times, self.grid = values, times, grid
        self.found: list[Found] = [()] * len(values)
        self.scores = normal_scores(values)  # lest floods and spikes drown a cycle
        self.rest = self.scores.copy()
        if grid.kind == "dates":
            chances = dict.fromkeys(map(Period, CALENDAR), _CALENDAR_CHANCE)
        elif grid.is_timed:
            chances = {Period("elapsed", 86_400 * days): _CALENDAR_CHANCE for days in (1, 7)}
        else:
            chances = {Period("rows", rows): chance for rows, chance in _ROW_CHANCES.items()}
        self.usual = {
            period: chance
            for period, chance in chances.items()
            if FEWEST_TURNS <= grid.turns(period) <= grid.length / 2 + 0.01
        }

    def add(self, row: int, new: Period) -> None:
        """Add a period, less those that are among its first harmonics."""
        turns = self.grid.turns
        kept = [old for old in self.found[row] if not _is_harmonic(turns(old), turns(new), 6)]
        self.found[row] = tuple(sorted({*kept, new}, key=turns, reverse=True))

    def add_strongest(self, active: Ints, strictness: float) -> Ints:
        """Add each series' most powerful clear cycle, and return the series that had one."""
        groups = defaultdict(list)
        for row, new in zip(active, self._strongest(active, strictness), strict=True):
            if new is not None:
                self.add(row, new)
                groups[self.found[row]].append(row)
        for periods, rows in groups.items():
            self.rest[rows] = self._anomalies(self.scores[rows], periods)
        return np.array([row for rows in groups.values() for row in rows], np.int64)

    def _strongest(self, active: Ints, strictness: float) -> list[Period | None]:
        spectrum, count = Spectrum(self.grid.place(self.rest[active])), len(active)
        best: list[Period | None] = [None] * count
        powers = np.full(count, _FAINTEST_WAVE * self.grid.length**2 / 2)
        for period, allowed in self.usual.items():
            waves = spectrum.judge(np.arange(count), np.full(count, self.grid.turns(period)))
            for at in np.flatnonzero(
                (waves.chance < allowed * strictness) & (waves.power > powers)
            ):
                if period not in self.found[active[at]]:
                    best[at], powers[at] = period, waves.power[at]

        places, turns = spectrum.candidates()
        waves = spectrum.judge(places, turns)
        # Slow frequencies are few and get more of the chance. Seeking the top triples the tries.
        tries = 3 * turns * math.log(self.grid.length / 2)
        clear = np.flatnonzero(waves.chance * tries < _UNUSUAL_CHANCE * strictness)
        for peak in clear[np.argsort(-waves.power[clear])]:
            at, power, noise = places[peak], waves.power[peak], waves.noise[peak]
            if power > powers[at] + noise * (best[at] is not None):
                new = self._explain(spectrum, at, active[at], turns[peak], power, noise, best[at])
                if new is not None and new not in self.found[active[at]]:
                    best[at], powers[at] = new, power
        return best

    def _explain(
        self,
        spectrum: Spectrum,
        at: int,
        row: int,
        turns: float,
        power: float,
        noise: float,
        rival: Period | None,
    ) -> Period | None:
        """The period behind a clear peak, unless it is too faint or the trace of another."""
        grid, known = self.grid, [self.grid.turns(period) for period in self.found[row]]
        blur = 0.03 + 1.5 * math.sqrt(noise / power)  # four standard errors
        for old in known:  # a cycle whose strength varies leaves peaks beside its own
            if abs(turns - old * max(round(turns / old), 1)) < min(max(0.03 * old, 1.5), old / 4):
                return None
        for period in self.usual:
            highest, reach = (6, 0.15 + blur) if grid.is_timed else (1, min(blur, 0.06))
            if _is_harmonic(turns, grid.turns(period), highest, reach):
                return period
        order = unusual.harmonic_order(spectrum, at, turns, known)
        turns = unusual.sharpen(spectrum, at, turns / order, blur / order)
        near = [period for period in self.usual if abs(grid.turns(period) - turns) < 0.15 + blur]
        if near and grid.is_timed:
            return near[0]

        def misfit(period: Period, values: Floats = self.rest[row]) -> float:
            return float(np.nanvar(self._anomalies(values[None], (period,))))

        cells = unusual.polish(grid.length / turns, grid.length, lambda c: misfit(grid.period(c)))
        new = grid.period(cells)
        for period in [*near, rival] if rival else near:
            by_chance = 10 * noise / grid.length**2
            if misfit(new) > min(misfit(period) - by_chance, _USUAL_EDGE * misfit(period)):
                return period
        tamed = self.values[row].clip(*np.nanquantile(self.values[row], [0.01, 0.99]))
        tamed /= np.nanmax(np.abs(tamed))
        rest = self._anomalies(tamed[None], self.found[row])[0]
        gain = np.nanvar(rest) - misfit(new, rest)
        steady = np.nanvar(np.diff(rest)) * cells  # spares a cycle on a steep trend the comparison
        return new if gain > _FAINTEST_UNUSUAL_CYCLE * min(np.nanvar(tamed), steady) else None

    def _anomalies(self, values: Floats, periods: Found) -> Floats:
        phases = [period.phases(self.times)[0] for period in periods]
        return fit_cycles(values, phases, fewest=1).anomalies


def _is_harmonic(turns: float, fundamental: float, highest: int, blur: float = 0.2) -> bool:
    order = round(turns / fundamental)
    return 1 <= order <= highest and abs(turns - order * fundamental) < blur


def _has_daily_spike(values: Floats, times: Times) -> Ints:
    """The series with a brief daily event, such as a backup, which ranks would hide."""
    cycle = Cycle(Period("day").phases(times)[0])
    present = np.isfinite(values)
    if cycle.phases[-1] < 5:
        return np.zeros(0, np.int64)
    # Steps, unlike the values, have no edge where a gap begins.
    steps = np.nan_to_num(np.diff(values, prepend=np.nan), posinf=0, neginf=0)
    steps /= np.abs(steps).max(axis=1, keepdims=True)
    apart, folded = cycle.octaves(steps, values, present.sum(axis=1).astype(np.float64))
    is_large = (folded > 4 * apart).any(axis=1)  # two or three bursts can coincide
    spans = np.full(len(values), cycle.phases[-1])
    return np.flatnonzero(is_large & has_detail(cycle, apart, folded, spans))
