"""The spectral distribution function."""

import math
from dataclasses import dataclass

import numpy as np

from ... import _checks as checks
from ... import _kernels as kernels
from ..._types import Floats, Ints
from ..batches import BATCH_VALUES
from .base import OfStretches, cut_out


@dataclass(frozen=True)
class SpectralCDF:
    """The spectrum's integral from 0 to `frequency`, as the `statistic` of `ci` or `test`.

    This is F(x) of Shao (2010). At pi it equals half the variance.

    Parameters
    ----------
    frequency : float
        In radians per row, above 0 and at most pi. A period of p rows is ``2 * pi / p``.
    normalize : bool, default False
        Divide by F(pi), which gives the share of the variance at lower frequencies.

    Examples
    --------
    >>> slower_than_a_decade = snbs.SpectralCDF(2 * np.pi / 10, normalize=True)
    >>> print(nile.snbs.ci(slower_than_a_decade)["estimate"].round(2))
    0.54
    """

    frequency: float
    normalize: bool = False

    def __post_init__(self) -> None:
        frequency = checks.number("frequency", self.frequency)
        if not 0 < frequency <= math.pi:
            raise ValueError(
                f"frequency must be above 0 and at most pi, not {self.frequency!r}. It is in "
                "radians: for a period of p rows, pass 2 * pi / p."
            )
        if checks.flag("normalize", self.normalize) and frequency == math.pi:
            raise ValueError("With normalize=True, frequency=pi always gives 1. Pass a lower one.")


class SpectralDistribution(OfStretches):
    name = "spectral"
    gaps = "keep"
    cost_per_value = 30.0
    piece_values = BATCH_VALUES // 2

    def __init__(self, options: SpectralCDF) -> None:
        self.frequency = float(options.frequency)
        self.normalize = bool(options.normalize)
        self.degree = 0 if self.normalize else 2
        self.bounds = (0.0, 1.0 if self.normalize else math.inf)

    @property
    def label(self) -> str:
        return f"spectral_{'ratio' if self.normalize else 'cdf'}({self.frequency:g})"

    def moments(self, x: Floats, starts: Ints, size: int) -> Floats:
        shifted = cut_out(x, starts, size)
        shifted -= x[starts, None]
        taps = np.sinc(np.arange(size) * self.frequency / np.pi) * self.frequency / (2 * np.pi)
        found = np.empty((2, len(starts)))
        kernels.spectral.scales(shifted, causal_filter(shifted, taps), taps, self.normalize, *found)
        return found


def causal_filter(values: Floats, taps: Floats) -> Floats:
    """For each row and t, the sum of taps[t - i] * values[i] over i < t.

    Outputs before a spike are computed again without it, as its rounding would drown them.
    """
    from scipy import fft

    n = values.shape[1]
    length = fft.next_fast_len(2 * n - 1, real=True)
    spectrum = fft.rfft(values, length)
    spectrum *= fft.rfft(np.r_[0.0, taps[1:]], length)
    filtered = np.ascontiguousarray(fft.irfft(spectrum, length, overwrite_x=True)[:, :n])

    sizes = np.abs(values)
    first_large = (sizes >= 1e-4 * sizes.max(axis=1, keepdims=True)).argmax(axis=1)
    redo = np.flatnonzero((sizes > 0).argmax(axis=1) < first_large)
    if len(redo):
        width = first_large[redo].max()
        early = np.arange(width) < first_large[redo, None]
        again = causal_filter(np.where(early, values[redo, :width], 0.0), taps[:width])
        filtered[redo, :width] = np.where(early, again, filtered[redo, :width])
    return filtered
