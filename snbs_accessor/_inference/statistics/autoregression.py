"""Least-absolute-deviation autoregressive coefficients (Shao 2010, section 4.2)."""

from typing import NoReturn

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ... import _kernels as kernels
from ..._types import Floats
from .. import threads
from ..fit import Fit, rescale
from ..joint import JointFit, from_paths
from .base import Statistic

_FITS_A_PIECE = 500


class Autoregression:
    """A model whose coefficients are statistics. They share its latest fit."""

    def __init__(self, order: int, *, intercept: bool) -> None:
        self.order = order
        self.intercept = intercept
        self._latest: tuple[Floats, JointFit] | None = None

    def coefficients(self) -> list[Statistic]:
        return [_Coefficient(self, index) for index in range(self.order)]

    def fit(self, values: Floats) -> JointFit:
        latest = self._latest
        if latest is None or not np.array_equal(latest[0], values):
            paths = np.stack([self._path(series) for series in rescale(values)[0]])
            self._latest = latest = values, from_paths(paths)
        return latest[1]

    def _path(self, x: Floats) -> Floats:
        """The coefficients (order, N) fitted to the first k of the N equations."""
        if x.min() == x.max():
            return np.full((self.order, len(x) - self.order), np.nan)
        if self.intercept:
            x = x - np.median(x)
        x = x / np.median(np.abs(x[x != 0]))
        lagged = sliding_window_view(x, self.order + 1)[:, ::-1]
        response, design = lagged[:, 0].copy(), lagged[:, 1:].copy()
        if self.intercept:
            design = np.ascontiguousarray(np.c_[design, np.ones(len(design))])

        # The jitter follows the data's sign, so that ties fall the same way for -x as for x.
        jitter = np.random.default_rng(0).uniform(-1e-8, 1e-8, len(response))
        jittered = response + jitter * np.sign(x[np.flatnonzero(x)[0]])
        basis, path = np.full(design.shape[1], -1, np.int64), np.empty(design.shape)

        def extend(first: int) -> None:
            last = min(first + _FITS_A_PIECE, len(response))
            kernels.lad.extend_path(design, response, jittered, first, last, basis, path)

        threads.run_all(extend, range(0, len(response), _FITS_A_PIECE), threaded=False)
        return path.T[: self.order]


class _Coefficient(Statistic):
    name = "ar"
    degree = 0
    keeps_gaps = True
    is_thread_safe = False  # the coefficients take turns, so that the first one's fit serves all
    cost_per_value = 5_000.0
    longest = 50_000
    linear_alternative = "use acf()"

    def __init__(self, model: Autoregression, index: int) -> None:
        self.model, self.index, self.lag = model, index, model.order

    def fit(self, values: Floats) -> Fit:
        joint = self.model.fit(values)
        return Fit(values, joint.estimate[:, self.index], joint.scale[:, self.index], _no_blocks)


def _no_blocks(*_: object) -> NoReturn:
    raise TypeError("AR coefficients have no block pivots; they use Shao's limit law.")
