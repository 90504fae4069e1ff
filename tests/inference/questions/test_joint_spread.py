"""`compare(method="joint")` for the standard deviation and the variance."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from samples import BOUNDS, assert_close, dated, normal

import snbs_accessor as snbs
from snbs_accessor import simulate

RECORD = dated(normal(350) * np.where(np.arange(350) < 210, 1, 2))
LATE, EARLY = RECORD[210:], RECORD[:210]


def joint(first, second, statistic="std", **options):
    return first.snbs.compare(second, statistic, method="joint", **options)


def test_the_volatility_of_us_gdp_halved_in_the_1980s():
    data = pytest.importorskip("statsmodels.datasets.macrodata").load().data
    quarters = pd.period_range("1959Q1", periods=len(data), freq="Q")
    growth = np.log(data["realgdp"]).diff().set_axis(quarters)
    found = joint(growth["1984":], growth[:"1983"], ratio=True)
    assert 0.3 < found["low"] < 0.5 < found["high"] < 1
    assert joint(growth["1984":], growth[:"1983"])["high"] < 0


@pytest.mark.parametrize("statistic", ["std", "var"])
@pytest.mark.parametrize("season", [None, "week"])
def test_the_estimates_are_those_of_ci(statistic, season):
    parts = LATE[:-3], EARLY[2:]
    a, b = (x.snbs.ci(statistic, method="calibrated", season=season)["estimate"] for x in parts)
    assert_close(joint(*parts, statistic, season=season)["estimate"], a - b)
    assert_close(joint(*parts, statistic, season=season, ratio=True)["estimate"], a / b)


@pytest.mark.parametrize("unit", [-3, 1e-170, 1e170])
def test_a_ratio_follows_each_parts_unit_and_ignores_its_level(unit):
    wanted = joint(LATE, EARLY, ratio=True)
    assert_close(joint(unit * (LATE + 50), unit * EARLY, ratio=True), wanted, rtol=1e-7)
    assert_close(joint(7 * LATE, EARLY, ratio=True)[BOUNDS], 7 * wanted[BOUNDS], rtol=1e-7)
    swapped = joint(EARLY, LATE, ratio=True)
    assert_close(1 / swapped[["estimate", "high", "low"]], wanted[BOUNDS], rtol=1e-7)


def test_normal_noise_gets_little_more_than_the_bounds_of_the_f_test():
    from scipy import stats

    grid = xr.DataArray(normal((100, 600)), {"time": range(600)}, ["x", "time"])
    found = joint(grid[:, 300:], grid[:, :300], "var", ratio=True)
    exact = 2 * np.log(stats.f.ppf(0.975, 299, 299))
    assert 1 < np.log(found.high / found.low).median() / exact < 1.4


def test_one_spike_is_no_change_of_spread():
    values = normal(400)
    values[300] = 60
    series = pd.Series(values)
    found = joint(series[200:], series[:200], ratio=True)
    assert found["low"] < 1 < 4 < found["estimate"]


@pytest.mark.parametrize(
    "model",
    [
        simulate.ARMA(ar=[0.9]),
        simulate.GARCH(c=0.1, a=0.5, b=0.3),
        simulate.LogNormal(simulate.FractionalGaussianNoise(0.7)),
    ],
    ids=["AR", "GARCH", "lognormal"],
)
@pytest.mark.parametrize("cut", [200, 340])
def test_a_known_ratio_is_covered(model, cut):
    grid = xr.DataArray(model.sample(400, 150, rng=7), {"time": range(400)}, ["x", "time"])
    found = joint(3 * grid[:, cut:], grid[:, :cut], ratio=True)
    assert ((found.low < 3) & (found.high > 3)).mean() > 0.88
    assert (found.low > 1).mean() > 0.5


def test_parts_in_different_seasons_have_no_bounds():
    with pytest.warns(snbs.SNBSWarning, match="cycle|season"):
        found = joint(RECORD["2020-07"], RECORD["2020-01"], season="year")
    assert found[["low", "high", "pvalue"]].isna().all()
