"""Least squares on a constant, a line and the smooth harmonics of some cycles."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ... import _kernels as kernels
from ..._types import Bools, Floats, Ints
from .cycle import Cycle

CONSTANT, LINE = 0, 1
_TILE = 2048
_TILES_KEPT = 32


@dataclass(slots=True)
class Solution:
    coefficients: Floats
    """(series, regressors)"""
    gains: Floats
    """What each regressor adds to the sum of squares that those before it explain."""
    level_inflation: Floats
    slope_inflation: Floats
    """The factors by which the harmonics raise these variances, under white noise."""


class Regression:
    """One design for all series. Only those with missing values need their own Gram matrix."""

    def __init__(self, cycles: Sequence[Cycle], line: Floats, values: Floats, gaps: Ints) -> None:
        line = line - line.mean()
        self._line = line / (np.abs(line).max() or 1.0)
        angles = [2 * np.pi * (cycle.phases - np.floor(cycle.phases)) for cycle in cycles]
        self._waves = [(np.cos(angle), np.sin(angle)) for angle in angles]
        stops = (2 + 2 * np.cumsum([cycle.order for cycle in cycles])).tolist()
        self.columns = [slice(*ends) for ends in zip([2, *stops], stops, strict=False)]
        """Each cycle's cosine and sine of the first harmonic, of the second, and so on."""
        self.size: int = stops[-1]
        self._kept: list[tuple[int, Floats]] = []
        if len(line) <= _TILE * _TILES_KEPT:
            self._kept = list(self._tiles())

        shared = np.zeros((self.size, self.size))
        self._grams = np.zeros((1 + len(gaps), self.size**2))
        gapped = values[gaps]
        for start, tile in self._tiles():
            kernels.harmonics.project(tile, 0, tile, shared)
            if len(gaps):
                kernels.harmonics.forget_missing(gapped, start, tile, self._grams[1:])
        self._grams += shared.ravel()
        self._which = np.zeros(len(values), np.int64)
        self._which[gaps] = 1 + np.arange(len(gaps))

    def products(self, values: Floats) -> Floats:
        """(series, regressors), from values that are 0 where missing."""
        products = np.zeros((len(values), self.size))
        for start, tile in self._tiles():
            kernels.harmonics.project(values, start, tile, products)
        return products

    def solve(self, products: Floats, wanted: Bools) -> Solution:
        scores, coefficients = products.copy(), np.empty_like(products)
        inflation = np.empty((2, len(products)))
        kernels.harmonics.solve(
            self._grams, self._which, wanted.astype(np.float64), scores, coefficients, inflation
        )
        return Solution(coefficients, scores**2, inflation[0], inflation[1])

    def subtract(self, coefficients: Floats, values: Floats) -> None:
        for start, tile in self._tiles():
            kernels.harmonics.subtract(coefficients, start, tile, values)

    def line_means(self) -> Floats:
        """The line's mean over each series' values."""
        return np.asarray(self._grams[self._which, self.size] / self._grams[self._which, 0])

    def _tiles(self) -> Iterator[tuple[int, Floats]]:
        if self._kept:
            yield from self._kept
            return
        for start in range(0, len(self._line), _TILE):
            times = slice(start, start + _TILE)
            tile = np.empty((self.size, len(self._line[times])))
            tile[CONSTANT], tile[LINE] = 1.0, self._line[times]
            for (cosine, sine), columns in zip(self._waves, self.columns, strict=True):
                kernels.harmonics.fill(cosine[times], sine[times], tile[columns])
            yield start, tile
