"""Blocks that barely vary: the default floors their scales, and a given block size warns."""

import literal
import numpy as np
import pandas as pd
import pytest
import real_data
from samples import BOUNDS, SIDES, assert_close, normal, quiet

import snbs_accessor as snbs

STATISTICS = {
    "mean": ("mean", literal.mean),
    "q80": (snbs.Quantile(0.8), literal.quantile(0.8)),
    "var": ("var", literal.autocovariance(0, False)),
    "spectral": (snbs.SpectralCDF(1.0), literal.spectral(1.0, False)),
    "function": (np.ptp, lambda x: literal.recursive(x, np.ptp)),
}


def idle(n=150, seed=0, spell=slice(40, 80)):
    """Busy, but for a spell in which the values barely move."""
    x = 5 + normal(n, seed)
    x[spell] *= 1e-5
    return x


@pytest.mark.parametrize("step", [1, 4])
@pytest.mark.parametrize("name", STATISTICS)
def test_default_floors_the_scales(name, step):
    statistic, moments = STATISTICS[name]
    x = idle()
    assert literal.is_too_quiet(x, moments, 12, step)
    found = pd.Series(x).snbs.distribution(statistic, block_step=step)
    assert_close(found, literal.pivots(x, moments, 12, step, default=True), 1e-8)
    high = pd.Series(x).snbs.ci(statistic, block_step=step)["high"]
    assert_close(high, literal.interval(x, moments, 12, step, default=True)[2], 1e-8)


def test_lags_floor_theirs():
    x = idle()
    found = pd.Series(x).snbs.acv([1, 3])
    for lag in (1, 3):
        moments = literal.autocovariance(lag, False)
        assert literal.is_too_quiet(x, moments, 12 + lag)
        assert_close(found.loc[lag, BOUNDS], literal.interval(x, moments, 12 + lag, default=True))


@pytest.mark.parametrize("side", SIDES)
def test_interval_and_test_agree(side):
    series = pd.Series(idle())
    found = series.snbs.ci(**SIDES[side])
    assert_close(found[BOUNDS], literal.interval(series, literal.mean, 12, side=side, default=True))
    bound, outward = (found["low"], -1e-6) if side == "greater" else (found["high"], 1e-6)
    inside, outside = (series.snbs.test(bound + k * outward, **SIDES[side]) for k in (-1, 1))
    assert outside["pvalue"] < 0.05 < inside["pvalue"]


@pytest.mark.parametrize(("quiet_blocks", "is_floored"), [(3, False), (4, True)])
def test_it_takes_over_one_percent(quiet_blocks, is_floored):
    x = idle(316, spell=slice(100, 116 + quiet_blocks))  # 300 blocks of 17
    scales = literal.block_moments(x, literal.mean, 17)[:, 1]
    assert np.sum(scales < literal.mean(x)[1] / 20) == quiet_blocks
    largest = pd.Series(x).snbs.distribution().abs().max()
    assert (largest < 1e3) == is_floored


def test_flat_blocks_that_no_size_escapes_are_floored():
    x = np.r_[np.zeros(70), 1 + normal(30)]
    found = pd.Series(x).snbs.ci()
    assert found["block_size"] == 40
    assert_close(found[BOUNDS], literal.interval(x, literal.mean, 40, default=True))


def test_a_given_size_stays_literal_and_warns():
    series = pd.Series(idle())
    with pytest.warns(snbs.ConstantSeriesWarning, match="Leave out block_size"):
        found = series.snbs.ci(block_size=12)
    assert_close(found[BOUNDS], literal.interval(series, literal.mean, 12))
    assert found["high"] > 1e3 * series.snbs.ci()["high"]
    for call in (
        lambda: series.snbs.test(0, block_size=12),
        lambda: series.snbs.distribution(block_size=12),
        lambda: series.snbs.ci("var", block_size=[12, 14]),
        lambda: series.snbs.rolling(100).ci(block_size=12),
    ):
        with pytest.warns(snbs.ConstantSeriesWarning, match="barely vary"):
            call()


def test_other_methods_stay_literal():
    x = idle()
    found = pd.Series(x).snbs.distribution(method="zhww")
    assert_close(found, literal.pivots(x, literal.zhww(150), 12), 1e-7)


def test_each_series_is_judged_alone():
    flat = np.r_[np.zeros(20), idle(130, 3)]
    frame = pd.DataFrame({"flat": flat, "busy": normal(150), "idle": idle(), "too": idle(seed=1)})
    for statistic in ("mean", "var"):
        alone = [frame[column].snbs.ci(statistic) for column in frame]
        assert_close(frame.snbs.ci(statistic), alone)


@pytest.mark.parametrize("side", SIDES)
@pytest.mark.parametrize("statistic", ["mean", "median", "var"])
def test_windows_equal_their_slices(statistic, side):
    series = pd.Series(np.r_[idle(200, spell=slice(110, 135)), np.zeros(50), normal(20)])
    rolling = series.snbs.rolling(80)
    with quiet():
        intervals = rolling.ci(statistic, **SIDES[side])
        tests = rolling.test(4.0, statistic, **SIDES[side])
        for stop in range(80, 270, 7):
            alone = series[stop - 80 : stop].snbs
            assert_close(intervals.iloc[stop - 1], alone.ci(statistic, **SIDES[side]))
            assert_close(tests.iloc[stop - 1], alone.test(4.0, statistic, **SIDES[side]))


@real_data.needs_real_data
@pytest.mark.filterwarnings("ignore:.*season")
@pytest.mark.parametrize(
    ("name", "bounds", "digits"),
    [
        ("nab_ec2_network_in_5abac7.csv", [-355_863.76, 593_293.05], 2),
        ("cauquenes_daily_discharge.csv", [-22.7728, 38.6752], 4),
    ],
)
def test_real_records(name, bounds, digits):
    series = pd.read_csv(real_data.path(name)).iloc[:, -1]
    assert series.snbs.ci()[["low", "high"]].round(digits).tolist() == bounds
