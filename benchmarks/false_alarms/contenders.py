"""Our tests and the usual ones. Each turns two grids of (series, time) into p-values."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyhomogeneity
import pymannkendall
import statsmodels.api as sm
import xskillscore
from scipy import stats


@dataclass(frozen=True)
class Contender:
    question: str
    name: str
    pvalues: Callable
    series: int = 4000
    """Tests that take one series at a time get fewer."""

    @property
    def is_ours(self):
        return self.name in ("default", "calibrated")


def ours(question, name):
    options = {"method": "calibrated"} if name == "calibrated" else {}

    def pvalues(x, y):
        others = [y] if question in ("compare", "corr") else []
        return getattr(x.snbs, question)(*others, **options)["pvalue"]

    return Contender(question, name, pvalues)


def hamed_rao(x, _):
    return [pymannkendall.hamed_rao_modification_test(row).p for row in x.to_numpy()]


def hac(x, _):
    n = x.sizes["time"]
    design, lags = sm.add_constant(np.arange(n)), int(4 * (n / 100) ** (2 / 9))  # Newey and West's
    fits = (sm.OLS(row, design).fit(cov_type="HAC", cov_kwds={"maxlags": lags}) for row in x.data)
    return [fit.pvalues[1] for fit in fits]


def pettitt(x, _):
    """By Pettitt's formula: the package's default simulates 20,000 series for each."""
    return [min(pyhomogeneity.pettitt_test(row, sim=None).p, 1) for row in x.to_numpy()]


def welch(x, y):
    return stats.ttest_ind(x.data, y.data, axis=1, equal_var=False).pvalue


def effective_sample_size(x, y):
    return xskillscore.pearson_r_eff_p_value(x, y, dim="time")


CONTENDERS = [
    ours("trend", "default"),
    ours("trend", "calibrated"),
    Contender("trend", "Hamed-Rao (pymannkendall)", hamed_rao, 300),
    Contender("trend", "HAC (statsmodels)", hac, 1000),
    ours("change", "default"),
    Contender("change", "Pettitt (pyhomogeneity)", pettitt, 1000),
    ours("compare", "default"),
    ours("compare", "calibrated"),
    Contender("compare", "Welch (scipy)", welch),
    ours("corr", "default"),
    Contender("corr", "effective sample size (xskillscore)", effective_sample_size),
]
