"""Regression by ordinary or generalized least squares, with errors from the noise model."""

from dataclasses import dataclass

import numpy as np

from ..._types import AnyArray, Bools, Floats
from .design import ROUNDING, Design, combine, diagonal, make_design, stacked, standardized
from .mean import mean_error
from .noise import (
    Noise,
    cosines,
    fit_noise,
    from_cosines,
    inner,
    leverage_of,
    quick_length,
    volatility,
)
from .student import Student

_GLS_ROUNDS = 2
_MOST_LEVERAGE = 0.9  # a row that a column fits alone has no residual to enlarge
_DEEPEST = -23.0  # the log of 1e-10: no cosine weighs less than this share of another
_CHUNK_VALUES = 2**17  # so many values are fitted at a time, and stay in the cache
_SHAPES_COST = 1024  # what the posterior adds to a series' length, in values
_SCALE_COSINES = 32  # those that carry 98% of the mean's recursive scale


@dataclass(frozen=True, slots=True)
class Regression:
    """The terms are the intercept, then the covariates. Unanswerable entries are NaN."""

    estimate: Floats
    """(series, terms)."""
    error: Student
    """(series, terms)."""
    is_constant: Bools
    is_collinear: Bools
    """These two are (series, covariates). Either makes all of a series' results NaN."""
    is_short: Bools
    is_exact: Bools
    """These two are (series,). An exact fit has errors of scale 0."""


def regress(
    values: Floats,
    covariates: Floats,
    *,
    nuisance: Floats | None = None,
    positions: Floats | None = None,
    gls: bool = False,
    intercept: bool = True,
) -> Regression:
    """Regress (series, n) values on a constant and (1 or series, covariates, n) covariates.

    `nuisance` columns, such as a season's harmonics, are fitted but not reported, and may be
    redundant among themselves. The intercept is the level where all columns are zero.
    `positions` are the rows' times, (1 or series, n), if they are uneven.
    Without `intercept`, its error is NaN, which saves time.
    """
    rows, count = values.shape
    reported = covariates.shape[1]
    width = reported + (0 if nuisance is None else nuisance.shape[1])
    is_shared = len(covariates) == 1 and (nuisance is None or len(nuisance) == 1)
    length = count if gls else quick_length(count)
    shared = make_design(stacked(covariates, nuisance), length) if is_shared else None
    cost = (count + _SHAPES_COST) * (1 if is_shared and not gls else width)
    step = max(_CHUNK_VALUES // cost, 1) * 2
    parts = []
    for start in range(0, rows, step):
        chunk = slice(start, start + step)
        design = shared or make_design(
            stacked(_rows(covariates, chunk), None if nuisance is None else _rows(nuisance, chunk)),
            length,
        )
        times = None if positions is None else _rows(positions, chunk)
        parts.append(_regress(values[chunk], design, reported, times, gls, intercept))
    estimate, scale, freedom, *flags = map(np.concatenate, zip(*parts, strict=True))
    return Regression(estimate, Student(scale, freedom), *flags)


def trend(
    values: Floats, times: Floats | None = None, *, nuisance: Floats | None = None
) -> Regression:
    """The slope per unit of the (1 or series, n) `times`, or per row, is term 1."""
    column = np.arange(values.shape[1], dtype=np.float64)[None] if times is None else times
    centred = (column - column.mean(axis=1, keepdims=True))[:, None]
    return regress(values, centred, nuisance=nuisance, positions=times, intercept=False)


def _regress(
    values: Floats,
    design: Design,
    reported: int,
    positions: Floats | None,
    gls: bool,
    intercept: bool,
) -> tuple[AnyArray, ...]:
    centred, means, sizes = standardized(values)
    # Each term as a combination of the basis' coefficients. The intercept's lacks the mean.
    terms = np.concatenate(
        [-design.means[:, None] @ design.to_columns, design.to_columns[:, :reported]], axis=1
    )
    units = np.abs(terms).max(axis=2)
    terms = terms / np.where(units > 0, units, 1.0)[..., None]
    terms[units == 0] = 1.0  # any weights will do for a term that is multiplied by zero

    coefficients = inner(centred, design.basis)
    residuals = centred - combine(coefficients, design.basis)
    noise = fit_noise(residuals, design.leverage)
    is_exact = noise.size <= _rounding(design, coefficients, np.abs(means) / sizes)
    with np.errstate(divide="ignore", invalid="ignore"):  # where no column varies
        if gls:
            coefficients, residuals, error = _generalized(centred, design, noise, terms, positions)
        else:
            weights = terms @ design.basis
            error = noise.steady_error(terms @ design.cosines, weights, positions)
            error = error.times(volatility(_left_out(residuals, design.basis), weights))

    units = units * sizes[:, None]
    estimate = inner(coefficients, terms) * units
    estimate[:, 0] += means
    scale, freedom = error.scale * units, error.freedom
    if intercept:  # it is the residuals' mean, plus the slopes' share
        own = mean_error(residuals).times(sizes * _widening(design.leverage))
        total = own.beside(Student(scale[:, 0], freedom[:, 0]))
        scale[:, 0], freedom[:, 0] = total.scale, total.freedom
    scale[is_exact], freedom[is_exact] = 0.0, 1.0
    if not intercept:
        scale[:, 0] = np.nan

    each = np.zeros(len(values), np.bool_)
    is_constant = design.is_constant[:, :reported] | each[:, None]
    is_collinear = design.is_collinear[:, :reported] | each[:, None]
    is_short = design.is_short | each
    is_void = (is_constant | is_collinear).any(axis=1)
    estimate[is_void] = scale[is_void | is_short] = np.nan
    is_exact &= ~(is_void | is_short)
    return estimate, scale, freedom, is_constant, is_collinear, is_short, is_exact


def _generalized(
    centred: Floats, design: Design, noise: Noise, terms: Floats, positions: Floats | None
) -> tuple[Floats, Floats, Student]:
    """The basis' coefficients, the residuals and the terms' errors, weighting by the spectrum."""
    transformed = cosines(centred)
    for _ in range(_GLS_ROUNDS):
        logs = noise.log_spectrum()
        whitening = np.exp((logs.min(axis=1, keepdims=True) - logs).clip(_DEEPEST) / 2)
        white = design.cosines * whitening[:, None]
        gram = white @ white.swapaxes(1, 2) + diagonal(~design.is_used)
        inverse_root = np.linalg.inv(np.linalg.cholesky(gram))
        white = inverse_root @ white  # now orthonormal
        coefficients = combine(inner(transformed * whitening, white), inverse_root)
        residuals = centred - combine(coefficients, design.basis)
        noise = fit_noise(residuals, leverage_of(white))

    terms = terms @ inverse_root.swapaxes(1, 2)
    weight_cosines = terms @ white * whitening[:, None]
    weights = None if positions is None else from_cosines(weight_cosines)
    error = noise.steady_error(weight_cosines, weights, positions)
    # Once whitened, the sum has uncorrelated parts, whose variances add.
    shocks, basis = from_cosines(cosines(residuals) * whitening), from_cosines(white)
    return coefficients, residuals, error.times(volatility(_left_out(shocks, basis), terms @ basis))


def _left_out(residuals: Floats, basis: Floats) -> Floats:
    """The squared residuals, each as if its row had not been fitted (HC3), with a mean of 1."""
    leverage = np.einsum("ikt,ikt->it", basis, basis) + 1 / basis.shape[2]
    squares = (residuals / (1 - np.minimum(leverage, _MOST_LEVERAGE))) ** 2
    mean = squares.mean(axis=1, keepdims=True)
    return np.asarray(squares / np.where(mean > 0, mean, 1.0))


def _rounding(design: Design, coefficients: Floats, offset: Floats) -> Floats:
    """The size of the residuals that rounding alone leaves, in units of the values' range."""
    slopes = np.abs(inner(coefficients, design.to_columns))
    reach = np.abs(design.means) + design.sizes
    return np.asarray(ROUNDING * (1 + (offset + (slopes * reach).sum(axis=1)) / 16))


def _widening(leverage: Floats) -> Floats:
    """The recursive scale weighs cosine j by 1 / j ** 2, and sees only what the fit left of it.

    Half of that loss is restored, in logs: the mean's rule also reads the faster cosines.
    """
    kept = 1 - leverage[:, 1 : _SCALE_COSINES + 1]
    weights = 1 / np.arange(1, kept.shape[1] + 1) ** 2
    return np.asarray((weights.sum() / np.maximum(kept @ weights, ROUNDING)) ** 0.25)


def _rows(array: Floats, chunk: slice) -> Floats:
    return array if len(array) == 1 else array[chunk]
