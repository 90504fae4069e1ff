"""A regression's columns, made orthonormal once for all the series that share them."""

from dataclasses import dataclass

import numpy as np

from ..._types import Bools, Floats
from . import noise

ROUNDING = 16 * float(np.finfo(np.float64).eps)
"""Variation below this share of the values' size is taken for rounding."""
FEWEST_FREEDOM = 3
"""With fewer residual degrees of freedom than this, there are estimates but no errors."""
_COLLINEAR = 1e-13  # an eigenvalue of the columns' correlations: a condition number of 3e6
_ILL_CONDITIONED = 1e-4  # below this eigenvalue, one pass leaves the basis less than orthonormal
_INVOLVED = 1e-6  # a column's squared part in a combination of columns that vanishes


@dataclass(frozen=True, slots=True)
class Design:
    """The first axis is 1 for a shared design, or else the series. A constant is implied."""

    basis: Floats
    """(.., columns, n): centred and orthonormal, with a row of zeros for each redundant column."""
    cosines: Floats
    """The basis' cosine coefficients."""
    leverage: Floats
    to_columns: Floats
    """(.., columns, columns): takes coefficients of the basis to those of the columns."""
    means: Floats
    sizes: Floats
    is_constant: Bools
    is_collinear: Bools
    """These four are (.., columns)."""
    is_used: Bools
    """(.., columns): the rows of the basis that are not zero."""

    @property
    def is_short(self) -> Bools:
        return np.asarray(self.basis.shape[2] - 1 - self.is_used.sum(axis=1) < FEWEST_FREEDOM)


def make_design(columns: Floats, length: int) -> Design:
    """From (1 or series, columns, n) finite values. `length` is that of the cosine transform."""
    centred, means, sizes = standardized(columns)
    gram = centred @ centred.swapaxes(1, 2)
    norms = np.sqrt(np.diagonal(gram, axis1=1, axis2=2))
    is_constant = norms == 0
    norms = np.where(is_constant, 1.0, norms)
    strengths, directions = np.linalg.eigh(gram / norms[:, :, None] / norms[:, None, :])
    is_used = strengths > _COLLINEAR
    is_collinear = ((directions**2 * ~is_used[:, None]).sum(axis=2) > _INVOLVED) & ~is_constant
    factors = is_used / np.sqrt(np.maximum(strengths, _COLLINEAR))
    to_columns = directions * factors[:, None] / norms[:, :, None]
    basis = to_columns.swapaxes(1, 2) @ centred
    if (strengths[is_used] < _ILL_CONDITIONED).any():
        gram = basis @ basis.swapaxes(1, 2) + diagonal(~is_used)
        correction = np.linalg.inv(np.linalg.cholesky(gram))
        basis, to_columns = correction @ basis, to_columns @ correction.swapaxes(1, 2)
    cosines = noise.cosines(basis, length)
    leverage, to_columns = noise.leverage_of(cosines), to_columns / sizes[:, :, None]
    return Design(
        basis, cosines, leverage, to_columns, means, sizes, is_constant, is_collinear, is_used
    )


def standardized(series: Floats) -> tuple[Floats, Floats, Floats]:
    """The series less their means and over their ranges, in which no square overflows; and both.

    A series that varies by rounding alone becomes zeros.
    """
    low, high = series.min(axis=-1), series.max(axis=-1)
    varies = high - low > ROUNDING * np.maximum(-low, high)
    sizes, middles = np.where(varies, high - low, 1.0), low / 2 + high / 2
    centred = series - middles[..., None]
    centred *= (varies / sizes)[..., None]
    offsets = centred.mean(axis=-1)
    centred -= offsets[..., None]
    return centred, middles + offsets * sizes, sizes


def stacked(columns: Floats, more: Floats | None) -> Floats:
    if more is None:
        return columns
    rows = max(len(columns), len(more))
    return np.concatenate(
        [np.broadcast_to(part, (rows, *part.shape[1:])) for part in (columns, more)], axis=1
    )


def diagonal(entries: Bools) -> Floats:
    return np.asarray(entries[:, :, None] * np.eye(entries.shape[1]))


def combine(coefficients: Floats, columns: Floats) -> Floats:
    """The (series, n) sums of (series, k) coefficients times (1 or series, k, n) columns."""
    if len(columns) == 1:
        return np.asarray(np.dot(coefficients, columns[0]))
    return np.asarray((coefficients[:, None] @ columns)[:, 0])
