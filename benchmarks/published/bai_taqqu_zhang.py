"""Bai, Taqqu and Zhang (2016), Tables 1 to 3: one-sided 90% intervals for the mean."""

import math

import numpy as np

import snbs_accessor as snbs
from snbs_accessor import simulate

from .table import AS_PRINTED, Cell, Table, covers

REPLICATIONS = 5000
# The paper judges its intervals against the average of this many simulated sample means.
SERIES_BEHIND_TRUTH = 1000
SIDES = {"lower": "less", "upper": "greater"}


def subordinated(model, d, n, log_offset=None):
    latent = simulate.PowerLawLinear(d, terms=int(n**1.5), log_offset=log_offset)
    if model == "a":
        return latent
    return simulate.Squared(latent) if model == "b" else simulate.StudentMarginal(latent, df=1.5)


def one_sided_cells(process, n, count, rng, reading=AS_PRINTED):
    series = process.sample(n, count, rng=rng)
    truths = _simulated_truths(series.mean(axis=1), process.mean, rng)
    prefix = "" if reading == AS_PRINTED else f"{reading}, "
    for c in (0.5, 1, 2):
        for method in ("snbs", "zhww"):
            options = {"confidence_level": 0.9, "method": method, "block_size": int(c * n**0.5)}
            pair = {}
            for side, alternative in SIDES.items():
                column = f"c={c} {method} {side}"
                interval = snbs.ci(series, alternative=alternative, **options)
                pair[column] = hits = covers(interval, process.mean)
                yield Cell(column, hits, reading)
                tilt = np.var([covers(interval, truth).mean() for truth in truths])
                yield Cell(
                    column, hits, f"{prefix}simulated truth", their_variance=REPLICATIONS * tilt
                )
            yield Cell(tuple(pair), np.mean(list(pair.values()), axis=0), f"{prefix}pair average")


def _simulated_truths(means, truth, rng):
    """Values that the paper's stand-in for the true mean might have taken."""
    averages = rng.choice(means, (200, SERIES_BEHIND_TRUTH)).mean(axis=1)
    return averages - np.median(averages) + truth


def power_law(count, rng, model, d, n):
    return one_sided_cells(subordinated(model, d, n), n, count, rng)


def power_law_with_log(count, rng, model, d, n):
    printed = one_sided_cells(subordinated(model, d, n, 1.0), n, count, rng)
    yield from (cell for cell in printed if cell.reading == AS_PRINTED)
    yield from one_sided_cells(subordinated(model, d, n, math.e), n, count, rng, "log(e + j)")


def threshold(count, rng, n):
    return one_sided_cells(simulate.ThresholdAR(0.5), n, count, rng)


TABLES = [
    Table("btz-1", ("model", "d", "n"), power_law, REPLICATIONS),
    Table("btz-2", ("model", "d", "n"), power_law_with_log, REPLICATIONS),
    Table("btz-3", ("n",), threshold, REPLICATIONS),
]
