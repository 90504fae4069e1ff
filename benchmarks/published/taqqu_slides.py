"""Taqqu's slides (2016): one-sided 90% intervals for the mean of 500 values."""

import snbs_accessor as snbs
from snbs_accessor import simulate
from snbs_accessor.simulate import FractionalGaussianNoise

from .table import AS_PRINTED, Cell, Table, covers

# The slides give no count. This is the count in the paper that they present.
REPLICATIONS = 5000
# "Lower" names the bound here, and the half-line in the paper.
SIDES = {"lower": "greater", "upper": "less"}
REVERSED_COLUMNS = {(0.7, 0.1): (0.2, 0.6), (0.5, 0.3): (0.5, 0.3), (0.2, 0.6): (0.7, 0.1)}


def one_sided_cells(process, count, rng, reading=AS_PRINTED):
    series = process.sample(500, count, rng=rng)
    for side, alternative in SIDES.items():
        interval = snbs.ci(series, confidence_level=0.9, alternative=alternative, block_size=22)
        yield Cell(side, covers(interval, process.mean), reading)


def squared(count, rng, hurst):
    return one_sided_cells(simulate.Squared(FractionalGaussianNoise(hurst)), count, rng)


def student_marginal(count, rng, df, hurst):
    process = simulate.StudentMarginal(FractionalGaussianNoise(hurst), df=df)
    return one_sided_cells(process, count, rng)


def durations(count, rng, alpha, hurst):
    process = simulate.Durations(FractionalGaussianNoise(hurst), alpha=alpha)
    return one_sided_cells(process, count, rng)


def moving_average(count, rng, df, a):
    return one_sided_cells(simulate.ARMA(ma=[a], noise=simulate.StudentT(df)), count, rng)


def garch(count, rng, a, b):
    yield from one_sided_cells(simulate.GARCH(c=0.1, a=a, b=b), count, rng)
    a, b = REVERSED_COLUMNS[a, b]
    yield from one_sided_cells(simulate.GARCH(c=0.1, a=a, b=b), count, rng, "columns reversed")


TABLES = [
    Table(f"slides-{name}", keys, measure, REPLICATIONS, rounded_to=1.0)
    for name, keys, measure in [
        ("squared", ("hurst",), squared),
        ("t", ("df", "hurst"), student_marginal),
        ("durations", ("alpha", "hurst"), durations),
        ("ma", ("df", "a"), moving_average),
        ("garch", ("a", "b"), garch),
    ]
]
