"""`season="auto"`: the cycles that are clearly there, in series that share one time axis.

The strongest cycle is fitted and taken out, and the search repeats. The usual periods, such as a
week or 12 rows, need less evidence than the many others.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable

import numpy as np

from ..._types import Floats, Ints
from ..sample import Sample
from ..statistics.normal_scores import normal_scores
from ..times import Times
from .fit import fit_cycles
from .folding import Folding
from .periods import Period, Season
from .spectrum import FEWEST_TURNS, EvenGrid, Spectrum

Found = tuple[Period, ...]

# Significance levels: for each calendar cycle, each usual period in rows, and all others together.
_CALENDAR_LEVEL = 0.007
_ROW_LEVELS = {365.25: 0.012, 12: 0.003, 24: 0.002, 7: 0.002, 168: 0.001, 288: 0.001}
_ROW_LEVELS |= {365.25 / 7: 0.001, 48: 2e-4, 96: 2e-4, 1440: 2e-4, 2016: 2e-4, 8766: 2e-4}
_OTHER_LEVEL = 0.006
# Factors on these levels: for a second cycle, and for a warning that nobody asked for.
_AFTER_THE_FIRST = 0.1
UNASKED = 0.1

# Least shares of the variance, as long series reveal cycles too faint to matter.
_FAINTEST_WAVE = 0.001
_FAINTEST_OTHER_CYCLE = 0.05

_USUAL_EDGE = 0.85  # another period must leave less than this share of a usual one's residual
_FEWEST_VALUES = 20
_MOST_CYCLES = 4
_MOST_STEPS = 40  # a wave with more turns is not suspected of being shifts in level
_LEFT_BY_STEPS = 0.1  # share of a wave's power that the shifts which mimic it may leave

# The quick test: the most values it transforms, and its significance level.
_QUICK_VALUES, _QUICK_LEVEL = 4096, 0.02
# In a long series the search costs far more than the interval, and a true cycle stands far higher.
LONG, _LONG_LEVEL = 20_000, 1e-8


def find_season(sample: Sample, strictness: float = 1.0) -> Season | None:
    """What "auto" finds in a sample of one series."""
    with np.errstate(all="ignore"):
        (periods,) = detect(np.asarray(sample.values, np.float64), sample.times, strictness)
    return Season(periods) if periods else None


def may_have_season(x: Floats) -> bool:
    """A quick test of a series without NaN, which spares most of them the search."""
    width = -(-len(x) // _QUICK_VALUES)
    if width == 1:
        return _has_peak(x, _QUICK_LEVEL)
    level = _QUICK_LEVEL if len(x) <= LONG else _LONG_LEVEL
    sums = np.add.reduceat(x, np.arange(0, len(x), width))[:-1]
    return _has_peak(x[-_QUICK_VALUES:], level) or _has_peak(sums, level)


def _has_peak(x: Floats, level: float) -> bool:
    """Whether a peak dwarfs its surroundings, against long memory or against white noise."""
    size = np.abs(np.fft.rfft(x - x[0]))[1:]
    if len(size) < 8:
        return False
    for heights in (size * np.sqrt(np.arange(1, len(size) + 1)), size):
        for reach in (len(size), max(len(size) // 16, 4)):
            peak = 1 + int(heights[1:reach].argmax())
            around = np.sort(heights[peak // 2 : 2 * peak + 8])
            # The power of noise exceeds k times its median with a chance of 2 ** -k.
            if heights[peak] > math.sqrt(math.log2(reach / level)) * around[len(around) // 2]:
                return True
    return False


def detect(values: Floats, times: Times, strictness: float = 1.0) -> list[Found]:
    """Each series' periods, the shortest first. `strictness` scales the significance levels.

    `times` has one row.
    """
    values = np.where(np.isfinite(values), values, np.nan)
    active = np.flatnonzero((~np.isnan(values)).sum(axis=1) >= _FEWEST_VALUES)
    if not len(active) or (grid := EvenGrid(times)).length < _FEWEST_VALUES:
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
    def __init__(self, values: Floats, times: Times, grid: EvenGrid) -> None:
        self.values, self.times, self.grid = values, times, grid
        self.found: list[Found] = [()] * len(values)
        self.scores = normal_scores(values)  # so that floods and spikes do not hide a cycle
        self.rest = self.scores.copy()
        if grid.has_dates:
            levels = dict.fromkeys([Period("day"), Period("week"), Period("year")], _CALENDAR_LEVEL)
        elif grid.is_timed:
            levels = {Period("elapsed", 86_400 * days): _CALENDAR_LEVEL for days in (1, 7)}
        else:
            levels = {Period("rows", rows): level for rows, level in _ROW_LEVELS.items()}
        self.usual = {
            period: level
            for period, level in levels.items()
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
            waves = spectrum.test(np.arange(count), np.full(count, self.grid.turns(period)))
            for at in np.flatnonzero(
                (waves.pvalue < allowed * strictness) & (waves.power > powers)
            ):
                row = active[at]
                if period not in self.found[row] and not self._is_steps(row, period):
                    best[at], powers[at] = period, waves.power[at]

        places, turns = spectrum.candidates()
        waves = spectrum.test(places, turns)
        # Bonferroni, weighted towards the few slow frequencies. Climbing a peak triples the tries.
        tries = 3 * turns * math.log(self.grid.length / 2)
        clear = np.flatnonzero(waves.pvalue * tries < _OTHER_LEVEL * strictness)
        for peak in clear[np.argsort(-waves.power[clear])]:
            at, power, noise = places[peak], waves.power[peak], waves.noise[peak]
            if power > powers[at] + noise * (best[at] is not None):
                new = self._explain(spectrum, at, active[at], turns[peak], power, noise, best[at])
                row = active[at]
                if new is not None and new not in self.found[row] and not self._is_steps(row, new):
                    best[at], powers[at] = new, power
        return best

    def _is_steps(self, row: int, period: Period) -> bool:
        if (turns := self.grid.turns(period)) > _MOST_STEPS:
            return False
        values = self.values[row]
        ordered = np.sort(values[~np.isnan(values)])
        values = values.clip(ordered[len(ordered) // 100], ordered[-1 - len(ordered) // 100])
        values = (values - ordered[len(ordered) // 2])[None] / (np.nanmax(np.abs(values)) or 1.0)
        if known := self.found[row]:
            values = self._anomalies(values, known)
        return _steps_explain(self.grid.place(values)[0], turns)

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
        tolerance = 0.03 + 1.5 * math.sqrt(noise / power)  # four standard errors
        for old in known:  # a cycle whose strength varies leaves peaks beside its own
            if abs(turns - old * max(round(turns / old), 1)) < min(max(0.03 * old, 1.5), old / 4):
                return None
        for period in self.usual:
            highest, reach = (6, 0.15 + tolerance) if grid.is_timed else (1, min(tolerance, 0.06))
            if _is_harmonic(turns, grid.turns(period), highest, reach):
                return period
        order = spectrum.harmonic_order(at, turns, known)
        turns = spectrum.refine(at, turns / order, tolerance / order)
        near = [
            period for period in self.usual if abs(grid.turns(period) - turns) < 0.15 + tolerance
        ]
        if near and grid.is_timed:
            return near[0]

        def misfit(period: Period, values: Floats = self.rest[row]) -> float:
            return float(np.nanvar(self._anomalies(values[None], (period,))))

        cells = _round_period(grid.length / turns, grid.length, lambda c: misfit(grid.period(c)))
        new, month = grid.period(cells), Period("month")
        if grid.has_dates and _is_harmonic(turns, grid.turns(month), 1):
            new = min(new, month, key=misfit)
        for period in [*near, rival] if rival else near:
            by_chance = 10 * noise / grid.length**2
            if misfit(new) > min(misfit(period) - by_chance, _USUAL_EDGE * misfit(period)):
                return period
        clipped = self.values[row].clip(*np.nanquantile(self.values[row], [0.01, 0.99]))
        clipped /= np.nanmax(np.abs(clipped))
        rest = self._anomalies(clipped[None], self.found[row])[0]
        gain = np.nanvar(rest) - misfit(new, rest)
        # A steep trend would dwarf any cycle, so the variance of one cycle's steps is a cap.
        steady = np.nanvar(np.diff(rest)) * cells
        return new if gain > _FAINTEST_OTHER_CYCLE * min(np.nanvar(clipped), steady) else None

    def _anomalies(self, values: Floats, periods: Found) -> Floats:
        foldings = [Folding(each.phases(self.times), each.dates(self.times)) for each in periods]
        return fit_cycles(values, foldings, fewest=1).anomalies


def _steps_explain(x: Floats, turns: float) -> bool:
    """Whether shifts in level, at most one a turn, account for a wave and fit better than it does.

    A staircase less its trend is a sawtooth. A square wave, which comes back, needs two a turn.
    """
    time = np.linspace(-0.5, 0.5, len(x), endpoint=False)
    angle = 2 * np.pi * turns * time
    basis = np.linalg.qr(np.column_stack([time**0, time, np.cos(angle), np.sin(angle)]))[0]
    x = x - x.mean()
    rest = _less_steps(x, math.ceil(turns - 0.05))
    before, after = (x @ basis) ** 2, (rest @ basis) ** 2
    is_gone = after[2:].sum() < _LEFT_BY_STEPS * before[2:].sum()
    return bool(is_gone and rest @ rest < x @ x - before.sum())


def _less_steps(x: Floats, count: int) -> Floats:
    """The residuals of this many shifts in level, placed by binary segmentation."""
    sums = np.r_[0.0, x.cumsum()]

    def best_split(start: int, stop: int) -> tuple[float, int, int, int]:
        left, size = np.arange(1, stop - start), stop - start
        bridge = sums[start + 1 : stop] - sums[start] - left / size * (sums[stop] - sums[start])
        gains = np.r_[0.0, bridge**2 * size / (left * (size - left))]
        return -gains.max(), start, start + int(gains.argmax()), stop

    segments = [best_split(0, len(x))]
    while len(segments) <= count and segments[0][0] < 0:
        _, start, split, stop = heapq.heappop(segments)
        heapq.heappush(segments, best_split(start, split))
        heapq.heappush(segments, best_split(split, stop))
    edges = np.array([*sorted(start for _, start, _, _ in segments), len(x)])
    return np.asarray(x - np.repeat(np.diff(sums[edges]) / np.diff(edges), np.diff(edges)))


def _round_period(cells: float, length: int, misfit: Callable[[float], float]) -> float:
    """The best whole number of cells near this period, unless the fraction fits clearly better.

    The edges of a sharp cycle fix its period better than its first harmonics do.
    """
    whole, drift = round(cells), cells**2 / length  # a period off by `drift` slips one cycle
    best = misfit(whole)
    stride = round(0.04 * drift) or int(drift > 4)
    while stride:
        for neighbour in (whole - stride, whole + stride):
            if neighbour >= 2 and (found := misfit(neighbour)) < 0.99 * best:
                whole, best = neighbour, found
                break
        else:
            stride //= 2
    return cells if misfit(cells) < 0.97 * best and abs(cells - whole) > 0.002 * drift else whole


def _is_harmonic(turns: float, fundamental: float, highest: int, tolerance: float = 0.2) -> bool:
    order = round(turns / fundamental)
    return 1 <= order <= highest and abs(turns - order * fundamental) < tolerance


def _has_daily_spike(values: Floats, times: Times) -> Ints:
    """The series with a brief daily event, such as a backup, which ranks would hide."""
    folding = Folding(Period("day").phases(times))
    present = np.isfinite(values)
    if (days := folding.phases[:, -1]) < 5:
        return np.zeros(0, np.int64)
    # Steps, unlike the values, have no edge where a gap begins.
    steps = np.nan_to_num(np.diff(values, prepend=np.nan), posinf=0, neginf=0)
    steps /= np.abs(steps).max(axis=1, keepdims=True)
    within, summed = folding.haar_variances(steps, present.sum(axis=1))
    is_large = (summed > 4 * within).any(axis=1)  # two or three bursts can coincide
    return np.flatnonzero(is_large & folding.has_detail(within, summed, days))
