"""One series' default quantile warns where it is of no use, and the advice works."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.datasets import nile

import snbs_accessor as snbs

NILE = nile.load().data["volume"]
P90 = snbs.Quantile(0.9)


def drifting_counts():
    """Their median is 3 at first, then 2, then 3."""
    rate = np.repeat([3.3, 2.2, 3.3], [3000, 1500, 3000])
    return pd.Series(np.random.default_rng(0).poisson(rate))


def river():
    smooth = snbs.simulate.ARMA(ar=[1.7, -0.71]).sample(2000, rng=0)
    cycle = np.cos(2 * np.pi * np.arange(2000) / 365)
    return pd.Series(np.exp(smooth / smooth.std() + cycle))


def test_an_interval_wider_than_the_data():
    with pytest.warns(snbs.MethodWarning, match="far wider.*method='auto'") as caught:
        default = NILE.snbs.ci("median")
    assert [warning.filename for warning in caught] == [__file__]
    advised = NILE.snbs.ci("median", method="calibrated")
    assert default["low"] < NILE.min() < advised["low"]
    assert advised["high"] < NILE.max() < default["high"]


def test_a_high_quantile_over_a_season():
    with pytest.warns(snbs.MethodWarning, match="far wider"):
        default = river().snbs.ci(P90, season=365)
    assert 2 * river().snbs.ci(P90, season=365, method="calibrated")["high"] < default["high"]


def test_an_interval_caught_in_ties():
    with pytest.warns(snbs.MethodWarning, match="one tied value"):
        default = drifting_counts().snbs.ci("median")
    assert 2 < default["low"] < 3 < default["high"] < 4
    assert drifting_counts().snbs.ci("median", method="calibrated")["low"] <= 2


def test_the_check_moves_no_result():
    with pytest.warns(snbs.MethodWarning):
        checked = NILE.snbs.ci("median")
    assert checked.tolist() == NILE.snbs.chunks(100).ci("median").iloc[0].tolist()


@pytest.mark.parametrize(
    "options",
    [{"block_size": 40}, {"method": "shao"}, {"alternative": "less"}, {"confidence_level": 0.5}],
)
def test_a_deliberate_choice_is_not_questioned(options, recwarn):
    NILE.snbs.ci("median", **options)
    assert not [each for each in recwarn if each.category is snbs.MethodWarning]


def test_ordinary_series_are_left_in_peace(recwarn):
    for values in np.random.default_rng(0).standard_normal((50, 500)):
        snbs.ci(values, "median"), snbs.ci(values, P90)
    assert not recwarn
