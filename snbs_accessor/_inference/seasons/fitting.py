"""The average cycle of series that share one time axis."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from ... import _kernels as kernels
from ..._types import Bools, Floats, Ints
from . import sampling, sharp
from .cycle import Cycle
from .regression import CONSTANT, LINE, Regression

USUAL_HARMONICS = 3
"""A misfit that is lost in a wet season's noise still dwarfs the blocks of a dry one."""

_CYCLES_TO_SPARE = 2.9
_HARMONIC_CHANCE = 0.03  # a further harmonic is fitted if noise would give it less often
_CLEAR_TREND = 0.25  # of the variance around the cycle
_CYCLES_FOR_TREND = 1.9
_MOST_EATEN = 0.75
_EATEN_POWER = 1.6  # 1 restores the scale; critical values that see less slow noise fall too


@dataclass(slots=True)
class SeasonFit:
    anomalies: Floats
    """(series, time): the values less their cycle and level. What is not finite stays in place."""
    level: Floats
    """The mean over a whole cycle."""
    widening: Floats
    """What the mean's scale must be multiplied by, as the fit takes slow noise with it."""
    slope_widening: Floats
    """The same for the slope on the regressor."""
    short: Bools
    """Whether there is under one cycle. Only the plain mean is then taken out."""
    found: Bools
    """Whether there is a cycle to fit. If not, only the plain mean is taken out."""
    weights: Floats | None = None
    """(series, time), if asked for: under these, every part of the cycle counts the same."""
    lopsided: Bools | None = None
    """Given with the weights: whether one of many cycles carries much of them."""

    @classmethod
    def without_cycle(cls, values: Floats, weigh: bool = False) -> "SeasonFit":
        present = np.isfinite(values)
        with np.errstate(invalid="ignore"):
            level = values.sum(axis=1, where=present) / present.sum(axis=1)
        ones, no = np.ones(len(values)), np.zeros(len(values), np.bool_)
        fit = cls(values - level[:, None], level, ones, ones.copy(), no, no.copy())
        if weigh:
            fit.weights, fit.lopsided = present.astype(np.float64), no.copy()
        return fit

    def widened(self) -> Floats:
        """Stretch the anomalies, so that their scale and blocks make up for what the fit took."""
        self.anomalies *= self.widening[:, None]
        return self.anomalies

    def put(self, rows: Ints, part: "SeasonFit") -> None:
        for field in fields(self):
            if (target := getattr(self, field.name)) is not None:
                target[rows] = getattr(part, field.name)


def fit_cycles(
    values: Floats,
    phases: Sequence[Floats],
    regressor: Floats | None = None,
    weigh: bool = False,
    fewest: int = USUAL_HARMONICS,
) -> SeasonFit:
    """Fit cycles with these phases (time,), together with `regressor` (time,), which stays in.

    A series with enough cycles to spare them gets at least `fewest` harmonics.
    """
    if not phases or values.shape[1] < 2:
        fit = SeasonFit.without_cycle(values, weigh)
        fit.short[:] = fit.found[:] = bool(phases)
        return fit
    cycles = sorted((Cycle(each) for each in phases), key=lambda cycle: -cycle.step)
    if not (cycles := [cycle for cycle in cycles if cycle.is_resolved]):
        return SeasonFit.without_cycle(values, weigh)
    with np.errstate(all="ignore"):
        return _Fitting(np.ascontiguousarray(values), cycles, regressor).finish(weigh, fewest)


class _Fitting:
    def __init__(self, values: Floats, cycles: list[Cycle], regressor: Floats | None) -> None:
        self.values, self.cycles = values, cycles
        self.work, summary = np.empty_like(values), np.empty((6, len(values)))
        kernels.harmonics.standardize(values, self.work, summary)
        self.counts, first, last, self.origins, self.units, squares = summary
        self.spans = [c.spans(first.astype(np.int64), last.astype(np.int64)) for c in cycles]
        self.gaps = np.flatnonzero((self.counts > 0) & (self.counts < values.shape[1]))
        line = cycles[-1].phases if regressor is None else regressor
        self.model = Regression(cycles, line, values, self.gaps)
        self.products = self.model.products(self.work)

        self.wanted = np.ones((len(values), self.model.size), np.bool_)
        most = np.maximum(self.counts // (4 * len(cycles)), 1)  # half the values stay free
        for cycle, columns in zip(cycles, self.model.columns, strict=True):
            self.wanted[:, columns] = np.arange(2 * cycle.order) // 2 < most[:, None]
        if regressor is None:
            self.wanted[:, LINE] = self._has_trend(squares)

    def finish(self, weigh: bool, fewest: int) -> SeasonFit:
        model, work = self.model, self.work
        full = model.solve(self.products, self.wanted)
        model.subtract(full.coefficients, work)
        spectra, details = self._remove_detail()
        if details:
            # What the detail leaves is fitted anew, as the two overlap on part of a cycle.
            for rows, detail in details:
                self.products[rows] -= model.products(detail)
            full = model.solve(self.products, self.wanted)

        eaten = np.zeros(len(work))
        for cycle, columns, spans, spectrum in zip(
            self.cycles, model.columns, self.spans, spectra, strict=True
        ):
            orders = _orders(cycle, full.gains[:, columns], spectrum, spans)
            orders = np.maximum(orders, min(fewest, cycle.order) * (spans >= _CYCLES_TO_SPARE))
            self.wanted[:, columns] &= np.arange(2 * cycle.order) // 2 < orders[:, None]
            # A wave with j turns in the series carries 6 / (pi j)^2 of the squared scale.
            shares = np.cumsum(6 / (math.pi * np.arange(1, cycle.order + 1)) ** 2)
            eaten += shares[orders - 1] / spans**2
        chosen = model.solve(self.products, self.wanted)

        waves = chosen.coefficients * self.units[:, None]
        level = self.origins + waves[:, CONSTANT] + waves[:, LINE] * model.line_means()
        waves[:, [CONSTANT, LINE]] = 0.0
        np.subtract(self.values, level[:, None], out=work)
        model.subtract(waves, work)
        for rows, detail in details:
            work[rows] -= detail * self.units[rows, None]
        kept = (1 - np.minimum(eaten, _MOST_EATEN)) ** _EATEN_POWER
        fit = SeasonFit(
            work,
            level,
            np.sqrt(chosen.level_inflation / kept),
            np.sqrt(chosen.slope_inflation / kept),
            np.zeros(len(work), np.bool_),
            np.ones(len(work), np.bool_),
        )
        self._settle_coverage(fit, kept, weigh)
        return fit

    def _has_trend(self, squares: Floats) -> Bools:
        """Whether to fit a line as well, lest a trend be folded into the cycle as a saw."""
        with_line = self.model.solve(self.products, self.wanted).gains.sum(axis=1)
        self.wanted[:, LINE] = False
        without = self.model.solve(self.products, self.wanted).gains.sum(axis=1)
        is_clear = with_line - without > _CLEAR_TREND * (squares - without)
        return np.asarray(is_clear & (self.spans[-1] >= _CYCLES_FOR_TREND))

    def _remove_detail(self) -> tuple[list[Floats], list[tuple[Ints, Floats]]]:
        """Take sharp detail out of the residuals. Return their spectra, and who had what."""
        spectra, details = [], []
        for cycle, spans in zip(self.cycles, self.spans, strict=True):
            apart, folded = cycle.octaves(self.work, self.values, self.counts)
            rows = np.flatnonzero(sharp.has_detail(cycle, apart, folded, spans))
            if len(rows):
                details.append((rows, sharp.detail(cycle, self.work[rows], self.values[rows])))
                self.work[rows] -= details[-1][1]
            spectra.append(apart)
        if details:
            rows = np.unique(np.concatenate([rows for rows, _ in details]))
            left = self.work[rows], self.values[rows], self.counts[rows]
            for cycle, spectrum in zip(self.cycles, spectra, strict=True):
                spectrum[rows], _ = cycle.octaves(*left)
        return spectra, details

    def _settle_coverage(self, fit: SeasonFit, kept: Floats, weigh: bool) -> None:
        """Deal with series that see under one cycle, or never see some part of it."""
        # The first pattern stands for every complete series.
        present = np.ones((1 + len(self.gaps), self.values.shape[1]), np.bool_)
        present[1:] = np.isfinite(self.values[self.gaps])
        pattern = np.zeros(len(self.values), np.int64)
        pattern[self.gaps] = 1 + np.arange(len(self.gaps))
        has_hole, surveys = np.zeros(len(self.values), np.bool_), []
        for cycle, spans in zip(self.cycles, self.spans, strict=True):
            turns = np.r_[cycle.phases[-1] + cycle.step, spans[self.gaps]]
            surveys.append((cycle, turns, sampling.has_hole(cycle, present, turns)))
            holes = surveys[-1][2][pattern]
            fit.short |= (spans < 1 - cycle.step / 2) | (holes & (spans < 1.5)) | (spans == 0)
            has_hole |= holes
        if weigh or has_hole.any():
            weights = present.astype(np.float64)
            for cycle, _, holes in surveys:
                weights = sampling.balance(cycle, weights, ~holes)
            weights /= weights.sum(axis=1, keepdims=True)
            if weigh:
                lopsided = [sampling.rests_on_one_cycle(c, weights, n) for c, n, _ in surveys]
                fit.weights, fit.lopsided = weights[pattern], np.any(lopsided, axis=0)[pattern]
            # The fit cannot be trusted inside a hole, so the level is that of the part seen.
            rows = np.flatnonzero(has_hole)
            deviations = np.nan_to_num(
                self.values[rows] - self.origins[rows, None], posinf=0, neginf=0
            )
            fit.level[rows] = self.origins[rows] + (deviations * weights[pattern[rows]]).sum(axis=1)
            inflation = (weights**2).sum(axis=1)[pattern[rows]] * self.counts[rows]
            fit.widening[rows] = np.sqrt(inflation / kept[rows])
        rows = np.flatnonzero(fit.short | (self.counts == 0))
        if len(rows):
            plain = SeasonFit.without_cycle(self.values[rows], weigh)
            plain.short[:] = plain.found[:] = self.counts[rows] > 0
            fit.put(rows, plain)


def _orders(cycle: Cycle, gains: Floats, spectrum: Floats, spans: Floats) -> Ints:
    """How many harmonics stand out from the noise at their own frequency; at least one."""
    octaves = cycle.octave_of(np.arange(1, cycle.order + 1))
    spare = np.maximum(spans - 1, 0.1)[:, None]
    noise = spectrum[:, octaves] * (1 + 1 / spare)  # the fit took one cycle's worth
    freedom = np.maximum(cycle.pairs[octaves] * spare, 3)
    ratios = (gains[:, ::2] + gains[:, 1::2]) / (noise + 1e-30)
    evidence = freedom / 2 * np.log1p(ratios / freedom) + math.log(_HARMONIC_CHANCE)
    evidence[:, 0] = 0.0
    return np.asarray(np.nan_to_num(evidence).cumsum(axis=1).argmax(axis=1) + 1)
