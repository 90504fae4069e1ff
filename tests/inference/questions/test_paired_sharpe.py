"""`compare("sharpe", paired=True)`."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from samples import BOUNDS, assert_close, dated, normal

import snbs_accessor as snbs
from snbs_accessor import simulate

MARKET = dated(0.1 + normal(500))
FUND = 2 * MARKET + 0.3 + 0.5 * normal(500, 1)


def paired(first, second, **options):
    return first.snbs.compare(second, "sharpe", paired=True, **options)


@pytest.mark.parametrize("method", ["snbs", "calibrated", "auto"])
def test_it_is_the_paired_mean_of_the_influence_series(method):
    fund = FUND.mask(np.arange(500) % 9 == 0)
    ratios, influences = [], []
    for x in fund.dropna(), MARKET[fund.notna()]:
        u, ratio = (x - x.mean()) / x.std(ddof=0), x.mean() / x.std(ddof=0)
        ratios.append(ratio)
        influences.append(ratio + u - ratio * (u**2 - 1) / 2)
    for is_ratio, wanted in (False, ratios[0] - ratios[1]), (True, ratios[0] / ratios[1]):
        options = {"method": method, "ratio": is_ratio}
        found = paired(fund, MARKET, **options)
        assert_close(found["estimate"], wanted)
        assert_close(found, influences[0].snbs.compare(influences[1], paired=True, **options))
        assert found.attrs["statistic"] == "sharpe"


def test_pairing_covers_and_is_narrower_on_correlated_returns():
    common, own = simulate.GARCH(c=0.1, a=0.1, b=0.8).sample(500, 400, rng=4).reshape(2, 200, 500)
    fund, market = (
        xr.DataArray(x, {"time": range(500)}, ["x", "time"])
        for x in (3 * (0.3 + 0.96 * common + 0.28 * own), 0.1 + common)
    )
    found = paired(fund, market, method="calibrated")
    apart = fund.snbs.compare(market, "sharpe", method="calibrated")
    assert ((found.low < 0.2) & (found.high > 0.2)).mean() > 0.91
    assert (found.high - found.low).median() < 0.4 * (apart.high - apart.low).median()


def test_leverage_changes_nothing():
    with pytest.warns(snbs.ConstantSeriesWarning):
        assert paired(3.3 * MARKET, MARKET).iloc[:4].tolist() == [0, 0, 0, 1]


def test_a_constant_series_has_no_ratio_and_leaves_the_others_alone():
    with pytest.warns(snbs.ConstantSeriesWarning, match="1 of 2"):
        found = paired(pd.DataFrame({"cash": 0.01, "fund": FUND}), MARKET)
    assert found.loc["cash", BOUNDS].isna().all()
    assert_close(found.loc["fund"], paired(FUND, MARKET))


def test_auto_takes_two_periods_for_separate_series():
    found = FUND[250:].snbs.compare(FUND[:250], "sharpe", method="auto")
    assert found.attrs["method"] == "auto: calibrated"
