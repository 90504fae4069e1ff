"""What must hold for every method: units, origin, mirror image, and tests that match intervals."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import BOUNDS, SIDES, assert_close, heavy, quiet, sparse

import snbs_accessor as snbs

BOOTSTRAP = snbs.Bootstrap(49, rng=0)
# Each call, with the power of the data's units that it carries.
CALLS = {
    "snbs": (lambda s: s.snbs.ci(), 1),
    "adaptive": (lambda s: s.snbs.ci(block_size="adaptive"), 1),
    "shao": (lambda s: s.snbs.ci(method="shao"), 1),
    "bootstrap": (lambda s: s.snbs.ci(method=BOOTSTRAP), 1),
    "jmp": (lambda s: s.snbs.ci(method="jmp"), 1),
    "zhww": (lambda s: s.snbs.ci(method="zhww"), 1),
    "median": (lambda s: s.snbs.ci("median"), 1),
    "var": (lambda s: s.snbs.ci("var"), 2),
    "spectral": (lambda s: s.snbs.ci(snbs.SpectralCDF(1.0)), 2),
    "ratio": (lambda s: s.snbs.ci(snbs.SpectralCDF(1.0, True)), 0),
    "acv": (lambda s: s.snbs.acv([2]).iloc[0], 2),
    "acf": (lambda s: s.snbs.acf([2]).iloc[0], 0),
    "mj acv": (lambda s: s.snbs.acv([2], method="mcelroy-jach").iloc[0], 2),
    "mj acf": (lambda s: s.snbs.acf([2], method="mcelroy-jach").iloc[0], 0),
    "ar": (lambda s: s.snbs.ar(2).iloc[1], 0),
}


@pytest.mark.parametrize("name", CALLS)
@settings(max_examples=15, derandomize=True, deadline=None, database=None)
@given(
    seed=st.integers(0, 1000),
    n=st.integers(40, 300),
    unit=st.sampled_from([1e-140, 1e-7, 0.3, -1, -9 / 5, 1e9, 1e140]),
    shift=st.floats(-1e4, 1e4),
    has_ties=st.booleans(),
)
def test_units_and_origin_do_not_matter(name, seed, n, unit, shift, has_ties):
    call, degree = CALLS[name]
    has_ties &= name != "adaptive"  # rounding decides the order of tied pivots
    series = pd.Series(sparse(n, seed, rate=3) if has_ties else heavy(n, seed))
    with quiet():
        expected, moved = call(series), call((series + shift) * unit)
    back = moved[BOUNDS] / unit**degree - (shift if degree == 1 else 0)
    if degree == 1 and unit < 0:
        back = back[["estimate", "high", "low"]]
    assert_close(back, expected[BOUNDS], rtol=1e-6, atol=1e-8)
    assert_close(moved["block_size"], expected["block_size"])


@pytest.mark.parametrize("variant", ["shao", "lobato"])
def test_no_correlation_is_free_of_units(variant):
    series = pd.Series(heavy(100))
    moved = (series * 1e140 + 1e143).snbs.test_uncorrelated(3, variant)
    assert_close(moved, series.snbs.test_uncorrelated(3, variant), rtol=1e-7)


@pytest.mark.parametrize("side", SIDES)
@pytest.mark.parametrize("level", [0.9, 0.95, 0.987])
@pytest.mark.parametrize(
    ("statistic", "method"),
    [("mean", "snbs"), ("mean", "jmp"), ("median", "snbs"), ("mean", BOOTSTRAP), ("var", "shao")],
)
def test_test_rejects_exactly_what_the_interval_excludes(side, level, statistic, method):
    series = pd.Series(heavy(419))  # 400 blocks, so a p-value can equal alpha
    options = {"method": method, **SIDES[side]}
    with quiet():
        low, high = series.snbs.ci(statistic, confidence_level=level, **options)[["low", "high"]]
    edges = np.array([edge for edge in (low, high) if np.isfinite(edge)])
    values = [edges - 1e-6, edges + 1e-6, edges * 3]
    if method != "shao":
        values += [edges, np.nextafter(edges, np.inf), np.nextafter(edges, -np.inf)]
    for value in np.concatenate(values):
        pvalue = series.snbs.test(value, statistic, **options)["pvalue"]
        alpha = round(1 - level, 9)
        assert (pvalue < alpha) == (pvalue <= 1 - level) == (not low <= value <= high)


def test_test_fields():
    series = pd.Series(heavy(200))
    result, pivots = series.snbs.test(0.3), series.snbs.distribution()
    assert result.index.tolist() == ["estimate", "statistic", "pvalue", "n", "block_size"]
    assert_close(result["pvalue"], np.mean(pivots.abs() >= abs(result["statistic"])))
    assert series.snbs.test(result["estimate"])[["statistic", "pvalue"]].tolist() == [0, 1]
