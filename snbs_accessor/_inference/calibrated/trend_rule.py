"""The calibrated trend: a critical value predicted from how the residuals add up over runs.

The rule is fitted to exactly these summaries: after any change here, run
``scripts/fit_trend_rule.py``.
"""

import json
import math
from functools import cache
from importlib import resources

import numpy as np

from ... import _kernels as kernels
from ..._types import Floats


def summarize(residuals: Floats, scale: Floats) -> Floats:
    """In logs: the length n, and the variance per value of sums of 1, 2, n/32 and n/8 residuals.

    The variances are in units of n times the squared recursive scale.
    """
    count, n = residuals.shape
    widths = np.array([1, 2, max(round(n / 32), 1), max(round(n / 8), 1)], np.int64)
    squares = np.empty((count, len(widths)))
    kernels.trend.run_squares(residuals, widths, squares)
    shares = squares / (n * widths * scale[:, None] ** 2)
    return np.column_stack([np.full(count, math.log(n)), np.log(np.fmax(shares, 1e-9))])


def critical_values(residuals: Floats, scale: Floats) -> Floats:
    """The 95% point of the size of each row's pivot."""
    rule = _fitted_rule()
    summaries = summarize(residuals, scale).clip(rule["lowest"], rule["highest"])
    return np.asarray(np.exp(rule["offset"] + (summaries * rule["weights"]).sum(axis=1)))


@cache
def _fitted_rule() -> dict[str, Floats]:
    text = resources.files(__package__).joinpath("trend_rule.json").read_text("ascii")
    return {name: np.array(numbers) for name, numbers in json.loads(text).items()}
