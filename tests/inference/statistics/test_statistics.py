"""Statistics other than the mean, against their formulas and against statsmodels."""

import statistics

import literal
import numpy as np
import pandas as pd
import pytest
from samples import BOUNDS, allows_quiet_blocks, assert_close, heavy, normal, sparse, spiked
from scipy import integrate
from statsmodels.tsa import stattools

import snbs_accessor as snbs

DATA = {
    "heavy": heavy(150),
    "offset": normal(150) + 1e4,
    "spike": spiked(150, 70),
    "first is a spike": spiked(150, 0),
    "ties": sparse(150, rate=0.4),
}
STATISTICS = {
    "median": ("median", literal.quantile(0.5)),
    "q10": (snbs.Quantile(0.1), literal.quantile(0.1)),
    "q93": (snbs.Quantile(0.93), literal.quantile(0.93)),
    "var": ("var", literal.autocovariance(0, False)),
    "std": ("std", lambda x: literal.recursive(x, lambda v: np.sqrt(literal.acv_estimate(v, 0)))),
    "spectral": (snbs.SpectralCDF(1.0), literal.spectral(1.0, False)),
    "ratio": (snbs.SpectralCDF(1.0, normalize=True), literal.spectral(1.0, True)),
    "function": (np.std, lambda x: literal.recursive(x, np.std)),
}


@allows_quiet_blocks
@pytest.mark.parametrize("data", DATA)
@pytest.mark.parametrize("name", STATISTICS)
@pytest.mark.parametrize(("size", "step"), [(12, 1), (20, 7), (9, 11)])
def test_pivots(name, data, size, step):
    statistic, moments = STATISTICS[name]
    actual = pd.Series(DATA[data]).snbs.distribution(statistic, block_size=size, block_step=step)
    assert_close(actual, literal.pivots(DATA[data], moments, size, step), rtol=1e-8, atol=1e-9)


@pytest.mark.parametrize("name", STATISTICS)
@pytest.mark.parametrize("data", ["heavy", "spike"])
def test_bounds_are_clipped_to_the_range(name, data):
    statistic, moments = STATISTICS[name]
    limits = {"var": (0, np.inf), "std": (0, np.inf), "spectral": (0, np.inf), "ratio": (0, 1)}
    expected = np.clip(
        literal.interval(DATA[data], moments, 12, default=True),
        *limits.get(name, (-np.inf, np.inf)),
    )
    assert_close(pd.Series(DATA[data]).snbs.ci(statistic)[BOUNDS], expected)


def with_gaps(x):
    x = x.copy()
    x[[3, 40, 41, *range(90, 112)]] = np.nan
    return x


@allows_quiet_blocks
@pytest.mark.parametrize("data", [*DATA, "gaps"])
@pytest.mark.parametrize("name", ["acf", "acv"])
@pytest.mark.parametrize(("lag", "step"), [(1, 1), (4, 3), (2, 40)])
def test_lag_intervals(name, data, lag, step):
    x = with_gaps(heavy(150)) if data == "gaps" else DATA[data]
    moments = literal.autocovariance(lag, name == "acf")
    expected = literal.interval(x, moments, 25, step, 0.5, "equal-tailed")
    options = {"block_size": 25, "block_step": step, "confidence_level": 0.5}
    result = getattr(pd.Series(x).snbs, name)([lag], interval="equal-tailed", **options)
    assert_close(result.loc[lag, BOUNDS], np.clip(expected, -1, 1) if name == "acf" else expected)


def test_default_size_and_step_grow_with_the_lag():
    series = pd.Series(heavy(4000))
    result = series.snbs.acf([1, 2])
    assert result["block_size"].tolist() == [64, 65]
    assert result.loc[[1]].equals(series.snbs.acf([1], block_size=64, block_step=1))
    assert result.loc[[2]].equals(series.snbs.acf([2], block_size=65, block_step=2))


@pytest.mark.parametrize("x", [heavy(300), with_gaps(heavy(300)), np.r_[np.nan, heavy(99), np.nan]])
def test_estimates_equal_statsmodels(x):
    series = pd.Series(x)
    acv = stattools.acovf(x, missing="conservative", nlag=8)
    assert_close(series.snbs.acv(8)["estimate"], acv)
    assert_close(series.snbs.acf(8)["estimate"], acv[1:] / acv[0])
    assert (series.snbs.acf(8)["n"] == series.count()).all()


def test_which_lags():
    series = pd.Series(normal(400))
    assert series.snbs.acf().index.tolist() == list(range(1, 27))
    assert series[:40].snbs.acv().index.tolist() == list(range(11))
    assert series.snbs.acf([5, 0]).loc[0, BOUNDS].tolist() == [1, 1, 1]
    assert series.snbs.acv([0]).loc[0].tolist() == series.snbs.ci("var").tolist()


def test_spectral_estimate_integrates_the_periodogram():
    x = heavy(60)

    def periodogram(frequency):
        return abs((x - x.mean()) @ np.exp(1j * frequency * np.arange(60))) ** 2 / (2 * np.pi * 60)

    expected = integrate.quad(periodogram, 0, 0.9, limit=200)[0]
    assert_close(snbs.ci(x, snbs.SpectralCDF(0.9)).estimate, expected, rtol=1e-7)
    assert_close(snbs.ci(x, snbs.SpectralCDF(np.pi)).estimate, x.var() / 2)


def test_function_matches_the_built_in_and_cannot_change_the_data():
    def median(values):
        values.sort()
        return np.median(values)

    series = pd.Series(heavy(80))
    assert_close(series.snbs.ci(median), series.snbs.ci("median"))
    assert series.equals(pd.Series(heavy(80)))


@pytest.mark.parametrize("unit", [1, 1e-200, 1e200])
def test_std_is_numpys(unit):
    series = pd.Series(normal(90))
    expected = series.snbs.ci(np.std, confidence_level=0.5)[BOUNDS] * unit
    assert_close((series * unit).snbs.ci("std", confidence_level=0.5)[BOUNDS], expected)


def test_function_may_be_undefined_on_one_value():
    series = pd.Series(normal(40))
    result = series.snbs.ci(statistics.stdev)
    assert result["low"] < series.std() < result["high"]
    assert_close(result, series.snbs.ci(lambda x: x.std(ddof=1)))


def test_function_must_return_one_number():
    with pytest.raises(TypeError, match="one real number"):
        pd.Series(normal(40)).snbs.ci(np.sort)
    with pytest.warns(snbs.NonFiniteWarning, match="undefined"):
        assert pd.Series(normal(40)).snbs.ci(lambda x: np.nan)[BOUNDS].isna().all()


def test_median_that_never_moves_warns():
    with pytest.warns(snbs.ConstantSeriesWarning, match="Tied values"):
        assert pd.Series(np.r_[np.zeros(50), 1:9]).snbs.ci("median")[BOUNDS].tolist() == [0, 0, 0]
