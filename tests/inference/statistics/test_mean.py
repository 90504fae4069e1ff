"""The default method for the mean, against its formula."""

from itertools import pairwise

import literal
import numpy as np
import pandas as pd
import pytest
from samples import (
    BOUNDS,
    SIDES,
    allows_quiet_blocks,
    assert_close,
    heavy,
    normal,
    quiet,
    sparse,
    spiked,
)
from scipy import stats

import snbs_accessor as snbs

HARD = {
    "heavy": heavy(600),
    "offset": normal(600) + 1e6,
    "tiny": heavy(600) * 1e-150,
    "huge": heavy(600) * 1e150,
    "near overflow": normal(600) * 1e306,
    "differenced": np.diff(normal(601)),
    "spikes": spiked(600, [100, 333]),
    **{f"spike at {i}": spiked(600, i) for i in (0, 23, 24, 599)},
}


@allows_quiet_blocks
@pytest.mark.parametrize("name", HARD)
def test_pivots_match_long_double(name):
    x = HARD[name]
    # An offset costs even long double six digits, unless it is taken out, which is exact.
    exact = x - 1e6 if name == "offset" else x
    for size in (24, None):
        expected = literal.pivots(exact, literal.mean, 24, default=size is None)
        assert_close(pd.Series(x).snbs.distribution(block_size=size), expected, atol=1e-11)


@allows_quiet_blocks
def test_long_blocks_stay_precise_with_a_spike_at_a_cut():
    x = spiked(9000, 2999)
    actual = pd.Series(x).snbs.distribution(block_size=3000, block_step=50)
    assert_close(actual, literal.pivots(x, literal.mean, 3000, 50))


@pytest.mark.parametrize("side", SIDES)
@pytest.mark.parametrize("level", [0.8, 0.95])
def test_bounds(side, level):
    x = heavy(419)  # 400 blocks, where (1 - 0.95) / 2 * 400 must count as 10
    result = pd.Series(x).snbs.ci(confidence_level=level, **SIDES[side])
    assert_close(result[BOUNDS], literal.interval(x, literal.mean, 20, 1, level, side))
    assert result[["n", "block_size"]].tolist() == [419, 20]


@allows_quiet_blocks
@pytest.mark.parametrize(("size", "step"), [(2, 1), (7, 3), (30, 45)])
def test_given_size_and_step(size, step):
    x = heavy(900)
    result = pd.Series(x).snbs.ci(block_size=size, block_step=step)
    assert_close(result[BOUNDS], literal.interval(x, literal.mean, size, step))


@pytest.mark.parametrize("step", [1, 3])
def test_flat_blocks_double_the_default_size(step):
    x = sparse(900) * 0.1 + 0.3
    size = 30
    while np.mean(np.isinf(literal.pivots(x, literal.mean, size, step))) > 0.01:
        size *= 2
    result = pd.Series(x).snbs.ci(block_step=step)
    assert result["block_size"] == size > 30
    assert_close(result[BOUNDS], literal.interval(x, literal.mean, size, step))


def test_doubling_stops_at_half_the_length_and_a_given_size_leaves_an_infinite_bound():
    x = np.zeros(400)
    x[-1] = 1
    result = pd.Series(x).snbs.ci()
    assert_close(result[["low", "high", "block_size"]], [-3 / 400, 5 / 400, 160])
    with pytest.warns(snbs.NonFiniteWarning, match="flat"):
        result = pd.Series(x).snbs.ci(block_size=160)
    assert result[["low", "high", "block_size"]].tolist() == [-np.inf, np.inf, 160]


@allows_quiet_blocks
@pytest.mark.parametrize("unit", [1, 0.1, 1 / 3])
def test_flat_block_at_the_mean_has_pivot_zero(unit):
    x = np.r_[np.tile([0.0, 2.0], 10), np.ones(10), np.zeros(5), np.full(5, 2.0)] * unit
    pivots = pd.Series(x).snbs.distribution(block_size=5)
    assert pivots[[20, 25, 30, 35]].tolist() == [0, 0, -np.inf, np.inf]


def closest_pair(x, sizes):
    pivots = [literal.pivots(x, literal.mean, size) for size in sizes]
    distances = [stats.ks_2samp(a, b, method="asymp").statistic for a, b in pairwise(pivots)]
    return sizes[np.argmin(np.round(distances, 12))], distances


@pytest.mark.parametrize("seed", range(4))
def test_adaptive_size(seed):
    series = pd.Series(heavy(500, seed))
    sizes = [211, 158, 119, 89, 67, 50, 38, 28, 21, 16]
    best, distances = closest_pair(series, sizes)
    assert series.snbs.ci(block_size="adaptive").equals(series.snbs.ci(block_size=best))
    table = series.snbs.block_sensitivity()
    assert table.index.tolist() == table["block_size"].tolist() == sizes
    assert_close(table["ks_distance"], [*distances, np.nan])
    assert_close(table.loc[50, BOUNDS], series.snbs.ci(block_size=50)[BOUNDS])


def test_candidates_are_searched_in_the_order_given():
    series = pd.Series(heavy(300))
    for sizes in ([5, 15, 25, 35, 45], [45, 35, 25, 15, 5]):
        assert series.snbs.ci(block_size=sizes)["block_size"] == closest_pair(series, sizes)[0]


def test_distribution_is_labelled_by_first_times_and_skips_nan():
    series = pd.Series(heavy(50), pd.date_range("2020", periods=50))
    series.iloc[[0, 5]] = np.nan
    pivots = series.snbs.distribution(block_step=2)
    assert pivots.index.equals(series.dropna().index[:43:2])
    assert_close(pivots, literal.pivots(series.dropna(), literal.mean, 6, 2))


def test_array_function_works_along_any_axis():
    x = normal((3, 80, 2))
    result = snbs.ci(x, axis=1)
    assert result.low.shape == (3, 2)
    assert result.low[2, 1] == pd.Series(x[2, :, 1]).snbs.ci()["low"] == snbs.ci(x[2, :, 1]).low
    masked = np.ma.masked_greater(x[0, :, 0], 1)
    assert snbs.ci(masked) == snbs.ci(masked.compressed().tolist())


@pytest.mark.parametrize("n", [10, 37, 500])
@pytest.mark.parametrize("draw", [heavy, normal, sparse, lambda n: 1e200 * heavy(n)])
def test_a_lone_series_gets_the_bits_it_would_among_others(draw, n):
    with quiet():
        alone, among = snbs.ci(draw(n)), snbs.ci([draw(n), heavy(n, 1)])
    np.testing.assert_array_equal([*vars(alone).values()], [v[0] for v in vars(among).values()])
