"""The calibrated mean: the recursive scale, with a law of the pivot T fitted by simulation.

A small neural network predicts a few quantiles of T from the summaries in `mean_features`.
``python -m scripts.fit_calibration`` writes its weights.
"""

import json
import math
from dataclasses import dataclass
from functools import cache
from importlib import resources

import numpy as np

from ..._types import Floats, Ints
from .. import notes
from ..batches import take, times_matrix
from ..methods.base import LawMethod, Method, Uncertainties
from ..methods.block_size import BlockRule
from ..methods.margins import NORMAL_POINT
from ..methods.uncertainty import Pivotal
from ..seasons import Cycles, SeasonFit
from ..statistics import Mean, Statistic
from ..statistics.fit import Fit
from .mean_features import MAX_LENGTH, mirror, summarize
from .student import Student

# The levels at which the network predicts quantiles of |T| and of T, and their log log odds.
ABSOLUTE_LEVELS = np.array([0.8, 0.9, 0.95, 0.99])
SIGNED_LEVELS = np.array([0.8, 0.9, 0.975, 0.995])
ABSOLUTE_KNOTS = np.log(np.log((1 + ABSOLUTE_LEVELS) / (1 - ABSOLUTE_LEVELS)))
SIGNED_KNOTS = np.log(np.log(SIGNED_LEVELS / (1 - SIGNED_LEVELS)))
KNOT_GAPS = np.diff([ABSOLUTE_KNOTS, SIGNED_KNOTS, SIGNED_KNOTS])
MIN_SLOPE = 0.3
"""Keeps quantiles rising with the level, whatever the network puts out."""
# Even one harmonic removes low-frequency noise, so on few cycles the rule reads too little memory.
# Widening by this over the number of cycles restores its coverage on simulated long memory.
_HIDDEN_MEMORY = 0.5
_PROBES = 24
_SMALL_CRITICAL = 5.5  # short memory gives 6.7
_NARROW = 0.8  # of the textbook margin
_FEWEST_SUMMARIZED = 4  # values


class CalibratedMethod(Method):
    """What the calibrated rules for all statistics share."""

    name = "calibrated"
    levels = (0.8, 0.99)
    cheaper = "Aggregate the series first"
    fewest_harmonics = 1  # the rules read memory in the noise that further harmonics would remove

    @property
    def attrs(self) -> dict[str, str | float]:
        return {**super().attrs, "calibration": fitted_network().version}


class CalibratedMean(CalibratedMethod, LawMethod):
    statistics = ("mean",)
    resolution = MAX_LENGTH

    def law(self, values: Floats, estimate: Floats, scale: Floats) -> "CalibratedLaw":
        return CalibratedLaw(*fitted_network().predict(summarize(values, estimate, scale)))

    def uncertainties(self, fit: Fit, rows: Ints, counts: Ints, rule: BlockRule) -> Uncertainties:
        """The network never saw many values tied at the centre, and is too sure of them."""
        for group, size, found in super().uncertainties(fit, rows, counts, rule):
            assert isinstance(found, Pivotal)
            found.cautions = _note_ties(take(fit.values, group), found)
            yield group, size, found

    def seasonal_noise(self, values: Floats, cycles: Cycles, fit: SeasonFit) -> Floats:
        noise = cycles.fit(values, fewest=self.fewest_harmonics).widened()
        noise *= 1 + _HIDDEN_MEMORY / np.maximum(cycles.spans(), 3)[:, None]
        return noise

    def cost(self, statistic: Statistic, lengths: Floats, rule: BlockRule) -> Floats:
        return 30 * lengths + 3000


class CalibratedWeightedMean(CalibratedMean):
    """For values that last as long as they weigh. Those runs hide memory that the rows show."""

    def __init__(self, by_row: Floats) -> None:
        self.by_row = by_row

    def uncertainties(self, fit: Fit, rows: Ints, counts: Ints, rule: BlockRule) -> Uncertainties:
        for group, size, found in super().uncertainties(fit, rows, counts, rule):
            assert isinstance(found, Pivotal)
            plain = Mean().fit(take(self.by_row, group))
            least = self.law(plain.values, plain.estimate, plain.scale).quantile(0.95, True)
            found.scale = found.scale * np.fmax(least / found.reference.quantile(0.95, True), 1.0)
            yield group, size, found


def independent_margin(deviations: Floats) -> Floats:
    """Half the width of the textbook 95% interval for each row's mean."""
    return np.asarray(
        NORMAL_POINT * np.sqrt(np.einsum("ij,ij->i", deviations, deviations)) / deviations.shape[1]
    )


def _note_ties(values: Floats, found: Pivotal) -> Ints | None:
    """Where the margin is narrow, and the middle two fifths are one value between others."""
    probes = values[:, :: max(values.shape[1] // _PROBES, 1)]  # most series have no tie at all
    if not np.count_nonzero(are_tied := probes[:, 1:] == probes[:, :-1]):
        return None
    critical = found.reference.quantile(0.95, True)
    rows = np.flatnonzero(are_tied.any(axis=1) & (critical < _SMALL_CRITICAL))
    least = _NARROW * independent_margin(values[rows] - found.estimate[rows, None])
    if not len(rows := rows[(critical * found.scale)[rows] < least]):
        return None
    lowest, low, high, highest = np.quantile(values[rows], [0, 0.3, 0.7, 1], axis=1)
    note = np.zeros(len(values), np.int64)
    note[rows[(low == high) & (lowest < low) & (high < highest)]] = notes.MOSTLY_AT_CENTRE
    return note


def mean_margin(series: Floats, level: float = 0.95) -> Floats:
    """Half the width of the calibrated interval for each row's mean; 0 if it has none."""
    fit, margin = Mean().fit(series), np.zeros(len(series))
    if series.shape[1] >= notes.MIN_VALUES and len(rows := np.flatnonzero(fit.scale > 0)):
        law = CalibratedMean().law(take(series, rows), fit.estimate[rows], fit.scale[rows])
        margin[rows] = fit.scale[rows] * law.quantile(level, True)
    return margin


def mean_error(series: Floats) -> Student:
    """The law of each row's mean, as a Student law that adds to other errors.

    It has the rule's 95% margin, and as nearly as can be its 99% one.
    """
    scale, freedom = np.zeros(len(series)), np.ones(len(series))
    if series.shape[1] < _FEWEST_SUMMARIZED:
        return Student(scale + np.nan, freedom)
    fit = Mean().fit(series)
    if len(rows := np.flatnonzero(fit.scale > 0)):
        law = CalibratedMean().law(take(series, rows), fit.estimate[rows], fit.scale[rows])
        inner, outer = law.quantile(0.95, True), law.quantile(0.99, True)
        freedom[rows] = 1 / np.interp(outer / inner, *_student_ratios())
        scale[rows] = fit.scale[rows] * inner / Student(np.ones(1), freedom[rows]).margin(0.95)
    return Student(scale, freedom)


@cache
def _student_ratios() -> tuple[Floats, Floats]:
    """The 99% margin over the 95% one, and the inverse of the degrees of freedom that give it."""
    inverses = np.linspace(0.01, 1, 100)
    law = Student(np.ones(1), 1 / inverses)
    return law.margin(0.99) / law.margin(0.95), inverses


@dataclass(frozen=True, slots=True)
class CalibratedLaw:
    """Each field is (rows, levels): the log quantiles of |T|, of T and of -T.

    Under short memory T is close to logistic, so its quantiles are nearly proportional to the log
    odds of their level. Each tail is therefore interpolated linearly in log quantile against log
    log odds, which rises strictly and inverts exactly.
    """

    absolute: Floats
    upper: Floats
    lower: Floats

    def quantile(self, p: float, absolute: bool) -> Floats:
        if absolute:
            return _quantile(self.absolute, ABSOLUTE_KNOTS, 2 * math.atanh(p))
        log_odds = math.log(p / (1 - p))
        if log_odds >= 0:
            return _quantile(self.upper, SIGNED_KNOTS, log_odds)
        return -_quantile(self.lower, SIGNED_KNOTS, -log_odds)

    def cdf(self, t: Floats, absolute: bool) -> Floats:
        if absolute:
            return np.tanh(_log_odds(self.absolute, ABSOLUTE_KNOTS, np.maximum(t, 0)) / 2)
        tail = np.where(t[:, None] >= 0, self.upper, self.lower)
        odds_against = np.exp(-_log_odds(tail, SIGNED_KNOTS, np.abs(t)))
        return np.asarray(np.where(t >= 0, 1.0, odds_against) / (1 + odds_against))


def _quantile(heights: Floats, knots: Floats, log_odds: float) -> Floats:
    position = math.log(log_odds) if log_odds else -math.inf
    if position <= knots[0]:  # slope 1 keeps the density at zero finite
        return np.asarray(np.exp(heights[:, 0] + (position - knots[0])))
    piece = min(int(knots.searchsorted(position)), len(knots) - 1)
    share = (position - knots[piece - 1]) / (knots[piece] - knots[piece - 1])
    return np.asarray(np.exp((1 - share) * heights[:, piece - 1] + share * heights[:, piece]))


def _log_odds(heights: Floats, knots: Floats, size: Floats) -> Floats:
    """The inverse of `_quantile`."""
    with np.errstate(divide="ignore", over="ignore"):
        height = np.log(size)
        climbed = (height[:, None] - heights[:, :-1]) / np.diff(heights, axis=1)
        climbed[:, :-1] = np.minimum(climbed[:, :-1], 1)  # the last piece runs on for ever
        along = (np.maximum(climbed, 0) * np.diff(knots)).sum(axis=1)
        return np.asarray(np.exp(knots[0] + np.minimum(height - heights[:, 0], 0) + along))


@dataclass(frozen=True, slots=True)
class Network:
    version: str
    lowest: Floats
    highest: Floats
    """The range of each summary in the fit. Beyond it, the nearest end stands in."""
    layers: tuple[Floats, Floats, Floats]
    """Weights, with the offsets as a last row. A ReLU lies between layers."""

    def predict(self, features: Floats) -> Floats:
        """Log quantiles (3, rows, levels) of |T|, T and -T."""
        features = np.minimum(np.maximum(features, self.lowest), self.highest)
        signal = np.concatenate([features, mirror(features)])
        for depth, layer in enumerate(self.layers):
            if depth:
                np.maximum(signal, 0.0, out=signal)
            signal = times_matrix(signal, layer[:-1])
            signal += layer[-1]
        return log_quantiles(pair_outputs(signal))


def pair_outputs(outputs: Floats) -> Floats:
    """Combine the outputs for x, stacked on those for -x, so that the rule is mirror-symmetric."""
    plain, mirrored = outputs.reshape(2, -1, 2, len(SIGNED_KNOTS))
    return np.stack([(plain[:, 0] + mirrored[:, 0]) / 2, plain[:, 1], mirrored[:, 1]])


def log_quantiles(outputs: Floats) -> Floats:
    """The first output is the lowest log quantile; each other one sets the slope to the next."""
    # On a strided view, NumPy 1.26 rounds exp differently depending on where arrays lie.
    slopes = MIN_SLOPE + np.log1p(np.exp(outputs[..., 1:].copy()))
    heights = outputs.copy()
    heights[..., 1:] = slopes * KNOT_GAPS[:, None]
    return heights.cumsum(axis=-1)


@cache
def fitted_network() -> Network:
    stored = json.loads(
        resources.files(__package__).joinpath("mean_weights.json").read_text("ascii")
    )
    first, second, third = map(np.array, stored["layers"])
    limits = np.array(stored["lowest"]), np.array(stored["highest"])
    return Network(stored["version"], *limits, (first, second, third))
