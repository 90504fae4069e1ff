"""`anomalies` gives back what it was given, less the cycle."""

import dask
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from samples import assert_close, normal, refuse

import snbs_accessor as snbs

HOURS = pd.date_range("2024", periods=480, freq="h", name="time")
CYCLE = 5 * np.cos(2 * np.pi * HOURS.hour.to_numpy() / 24)
SERIES = pd.Series(20 + CYCLE + normal(480), HOURS, name="load").mask(np.arange(480) % 50 == 7)


def test_labels_and_row_order_are_kept():
    shuffled = SERIES.sample(frac=1, random_state=0)
    found = shuffled.snbs.anomalies("day")
    assert found.index.equals(shuffled.index)
    assert (found.name, found.attrs["season"]) == ("load", "day")
    assert_close(found, (SERIES - 20 - CYCLE)[shuffled.index], rtol=0, atol=0.3)
    assert_close(shuffled.snbs.anomalies("day", keep_mean=True) - found, 0 * found + 20, rtol=0.01)


def test_every_container_and_dask():
    expected = SERIES.snbs.anomalies("day")
    frame = pd.DataFrame({"a": SERIES, "note": "x", "b": 2 * SERIES}).snbs.anomalies("day")
    assert frame.columns.tolist() == ["a", "note", "b"]
    assert_close(frame["b"], 2 * expected, atol=1e-9)
    grid = xr.DataArray(np.outer(SERIES, [1, 2, 3]), {"time": HOURS}, ["time", "x"], "v")[::-1]
    data = xr.Dataset({"v": grid.assign_attrs(units="MW"), "area": ("x", [1, 2, 3])})
    with dask.config.set(scheduler=refuse):
        lazy = data.chunk(time=100).snbs.anomalies("day")
    for found in data.snbs.anomalies("day"), lazy:
        assert (found["v"].dims, found["v"].attrs) == (grid.dims, {"units": "MW"})
        assert_close(found["v"], np.outer(expected[::-1], [1, 2, 3]), atol=1e-9)
        assert found["area"].values.tolist() == [1, 2, 3]


@pytest.mark.parametrize("keys", [np.arange(480) // 200, np.arange(480) // 24 % 2])
def test_each_group_fits_its_own_cycle(keys):
    expected = SERIES.groupby(keys).transform(lambda group: group.snbs.anomalies("day"))
    assert_close(SERIES.snbs.groupby(keys).anomalies("day"), expected, atol=1e-9)
    grid = xr.DataArray(SERIES).chunk(time=100).assign_coords(key=("time", keys))
    assert_close(grid.snbs.groupby("key").anomalies("day"), expected, atol=1e-9)


def test_a_rolling_window_serves_the_row_that_labels_it():
    found = SERIES.snbs.rolling(96, min_periods=90, step=10).anomalies("day")
    assert_close(found.iloc[200], SERIES[105:201].snbs.anomalies("day").iloc[-1], atol=1e-9)
    assert found.count() == len(range(100, 480, 10))
    centred = SERIES.snbs.rolling(97, min_periods=90, center=True).anomalies("day")
    assert_close(centred.iloc[200], SERIES[152:249].snbs.anomalies("day").iloc[48], atol=1e-9)


def test_under_one_cycle_warns():
    with pytest.warns(snbs.ShortSeriesWarning):
        assert SERIES[:15].snbs.anomalies("day").isna().all()


def test_the_range_of_the_values_is_not_that_of_their_anomalies():
    attrs = {"units": "K", "valid_range": [200, 400], "valid_min": 200, "actual_range": [279, 281]}
    kelvin = xr.DataArray(280 + np.sin(np.arange(60.0) ** 2), attrs=attrs)
    assert set(kelvin.snbs.anomalies(12).attrs) & set(attrs) == {"units"}
