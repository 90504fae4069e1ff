"""Jach, McElroy and Politis (2012), Table 1: 95% intervals for the mean, adaptive blocks."""

from functools import partial

import snbs_accessor as snbs
from snbs_accessor import simulate

from .adaptive import KINDS, adaptive_intervals
from .table import Cell, Table, covers

MODELS = {"stable": simulate.StableVolatility, "pareto": simulate.ParetoVolatility}


def mirrored(bounds):
    """The interval that adds the pivots' quantiles to the estimate instead of subtracting them."""
    twice = 2 * bounds.estimate
    return bounds._replace(low=twice - bounds.high, high=twice - bounds.low)


def volatility(count, rng, model, n, alpha, d):
    series = MODELS[model](simulate.ARFIMA(d), alpha=alpha).sample(n, count, rng=rng)
    sizes = [int(0.75**j * n + 0.5) for j in range(3, 13)]
    ci = partial(snbs.ci, method=snbs.JMP(rho=0.7, standardize=False))
    larger, smaller = adaptive_intervals(ci, series, sizes)
    for kind in KINDS:
        yield Cell(kind, covers(larger[kind], 0.0))
        yield Cell(kind, covers(smaller[kind], 0.0), "smaller block")
    yield Cell("equal-tailed", covers(mirrored(larger["equal-tailed"]), 0.0), "mirrored")


TABLES = [Table("jmp-1", ("model", "n", "alpha", "d"), volatility, 500)]
