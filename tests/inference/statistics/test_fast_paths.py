"""Work that lags, blocks and series share gives what each would get alone."""

import literal
import numpy as np
import pandas as pd
import pytest
from samples import BOUNDS, allows_quiet_blocks, assert_close, heavy, normal, quiet, sparse, spiked

import snbs_accessor as snbs
from snbs_accessor._inference.statistics import quantile

LONG = literal.LONG


def scale_of(path):
    k = np.arange(1, len(path) + 1, dtype=LONG)
    return np.sqrt(np.sum((k * (path - path[-1])) ** 2) / LONG(len(path)) ** 3)


def running_acv(x, lag):
    """The autocovariance of every prefix, from totals in long double."""
    x = x.astype(LONG) - x.mean()
    totals, t = np.r_[0, np.cumsum(x)], np.arange(lag + 1, len(x) + 1)
    mean, members = totals[t] / t, totals[t] - totals[lag] + totals[t - lag]
    return (np.cumsum(x[lag:] * x[: len(x) - lag]) - mean * members + (t - lag) * mean**2) / t


def test_lags_of_a_long_series_match_their_formula():
    x, lags = normal(9000) + 1e4, [0, 1, 63, 64, 65, 200, 4100]
    found = pd.Series(x).snbs.acv(lags, method="shao", alternative="less")
    critical = snbs.ci(x, "var", method="shao", alternative="less")
    critical = (critical.high - critical.estimate) / scale_of(running_acv(x, 0))
    for lag in lags:
        path = running_acv(x, lag)
        expected = [path[-1], path[-1] + critical * scale_of(path)]
        assert_close(found.loc[lag, ["estimate", "high"]], expected)


@allows_quiet_blocks
@pytest.mark.parametrize("position", [0, 1, 70, 149])
def test_shared_lags_survive_a_spike(position):
    x = spiked(150, position)
    found = pd.Series(x).snbs.acf([1, 2, 7], block_size=70, block_step=9, confidence_level=0.5)
    for lag in (1, 2, 7):
        expected = literal.interval(x, literal.autocovariance(lag, True), 70, 9, 0.5)
        assert_close(found.loc[lag, BOUNDS], np.clip(expected, -1, 1), 1e-8)


@pytest.mark.parametrize(
    "options", [{}, {"block_size": 90}, {"block_size": [70, 80, 90]}, {"method": "shao"}], ids=str
)
def test_a_lag_does_not_depend_on_other_lags_or_series(options):
    holed = np.where(np.arange(2000) % 500 == 9, np.nan, heavy(2000, 1))
    frame = pd.DataFrame({"a": heavy(2000), "b": sparse(2000), "c": np.ones(2000), "d": holed})
    with quiet():
        for some in (frame, frame[["a", "b", "c"]]):
            together = some.snbs.acf(30, **options)
            for column in some:
                for lag in (1, 20, 21, 30):  # the default step changes after lag 20
                    alone = some[column].snbs.acf([lag], **options).loc[lag]
                    assert_close(together.loc[(lag, column), :], alone, rtol=0)


def test_lags_beyond_the_series_are_short():
    series = pd.Series(normal(40))
    with pytest.warns(snbs.ShortSeriesWarning, match="3 of 4"):
        found = series.snbs.acf([50, 1, 35, 40])
    assert found.loc[[1]].equals(series.snbs.acf([1]))
    assert found["low"].isna().tolist() == [True, False, True, True]
    with pytest.warns(snbs.ShortSeriesWarning, match="2 of 2"):
        assert series.snbs.acf([50, 60])["low"].isna().all()


@allows_quiet_blocks
@pytest.mark.parametrize("q", [0.01, 0.5, 0.75, 0.999])
@pytest.mark.parametrize(
    "x", [heavy(61), np.arange(61.0), -np.arange(61.0)], ids=["x", "up", "down"]
)
@pytest.mark.parametrize(("size", "step"), [(2, 1), (3, 2), (25, 3), (60, 1)])
def test_quantile_blocks_of_any_size_and_order(x, q, size, step):
    found = pd.Series(x).snbs.distribution(snbs.Quantile(q), block_size=size, block_step=step)
    assert_close(found, literal.pivots(x, literal.quantile(q), size, step), 1e-8, 1e-9)


@pytest.mark.parametrize("x", [heavy(200), spiked(201, 0), np.round(heavy(200)) + 1e6])
def test_median_of_a_long_series(x, monkeypatch):
    monkeypatch.setattr(quantile, "_LONG", 200)
    with quiet():
        found = pd.Series(x).snbs.ci("median")
    expected = literal.interval(x, literal.quantile(0.5), int(found["block_size"]), default=True)
    assert_close(found[BOUNDS], expected)


@pytest.mark.parametrize("statistic", ["mean", "std"])
def test_many_series_with_holes_equal_each_alone(statistic):
    x = normal((3000, 100)).astype(np.float32)
    x[np.random.default_rng(1).random(x.shape) < 0.05] = np.nan
    x[5], x[6, 3] = np.nan, np.inf
    with quiet():
        found = pd.DataFrame(x.T).snbs.ci(statistic)
        for row in [5, 6, *range(0, 3000, 97), 2999]:
            assert_close(found.loc[row], pd.Series(x[row]).dropna().snbs.ci(statistic), rtol=0)


def test_variance_of_a_long_series():
    x = normal(5000) + 1e4
    path = running_acv(x, 0)
    for statistic, running in [("var", path), ("std", np.sqrt(np.abs(path)))]:
        found = pd.Series(x).snbs.test(0, statistic, method="shao")
        assert_close(found[["estimate", "statistic"]], running[-1] / np.r_[1, scale_of(running)])
