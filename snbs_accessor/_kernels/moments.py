"""Moving means and variances that only a window's own values enter."""

from __future__ import annotations

import numpy as np

from .jit import Matrix, OutMatrix, kernel


@kernel
def moving(values: Matrix, size: int, means: OutMatrix, variances: OutMatrix) -> None:
    """Write the mean and variance (divisor `size`) of every run of `size` values.

    As in the mean's kernel, runs are summed outward from a cut, relative to the value before
    it: a spike spoils no other run, and a constant run has a variance of exactly zero.
    """
    runs = means.shape[1]
    for row in range(values.shape[0]):
        x, mean_of, variance_of = values[row], means[row], variances[row]
        for start in range(0, runs, size):
            cut = start + size
            origin = x[cut - 1]
            total = mean = squares = 0.0
            for k in range(1, size + 1):
                value = x[np.uint64(cut - k)] - origin
                surprise = value - mean
                total += value
                mean = total / k
                squares += surprise * (value - mean)
                if cut - k < runs:
                    mean_of[cut - k], variance_of[cut - k] = total, squares
            total = mean = squares = 0.0
            for k in range(min(size, runs - start)):
                if k > 0:
                    value = x[np.uint64(cut + k - 1)] - origin
                    surprise = value - mean
                    total += value
                    mean = total / k
                    squares += surprise * (value - mean)
                i = np.uint64(start + k)
                gap = mean_of[i] / (size - k) - mean
                between = gap * gap * (k * (size - k)) / size
                variance_of[i] = (variance_of[i] + squares + between) / size
                mean_of[i] = origin + (mean_of[i] + total) / size
