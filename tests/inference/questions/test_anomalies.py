"""`anomalies` gives back what it was given, less the cycle."""

import dask
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from samples import assert_close, normal, refuse

import snbs_accessor as snbs
from snbs_accessor._engine import batch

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


@pytest.mark.parametrize(
    "windows",
    [
        lambda s: s.rolling(60, min_periods=40),
        lambda s: s.rolling(61, min_periods=40, center=True),
        lambda s: s.rolling(250, min_periods=40, center=True),
        lambda s: s.rolling("3D", min_periods=40),
        lambda s: s.expanding(40),
    ],
)
def test_every_rolling_row_equals_its_slice(windows):
    series, expected = SERIES[:150], []
    for label, window in zip(series.index, windows(series), strict=True):
        expected.append(window.snbs.anomalies("day")[label] if window.count() >= 40 else np.nan)
    assert_close(windows(series.snbs).anomalies("day"), expected, atol=1e-9)


def test_rolling_within_groups():
    log = pd.DataFrame({"host": np.arange(480) // 7 % 3, "load": SERIES})
    expected = log.groupby("host")["load"].transform(
        lambda load: load.snbs.rolling(70, min_periods=60).anomalies("day")
    )
    found = log.snbs.groupby("host")["load"].rolling(70, min_periods=60).anomalies("day")
    assert found.count() > 250
    assert_close(found, expected, atol=1e-9)


@pytest.mark.parametrize("kind", ["rolling", "groupby"])
def test_results_are_held_for_the_rows_alone(kind, monkeypatch):
    sizes, run = [], batch.run

    def record(*given):
        sizes.append((answer := run(*given)).values.size)
        return answer

    monkeypatch.setattr(batch, "run", record)
    series = pd.Series(normal(3000))
    keys = np.maximum(np.arange(3000) // 20, 75)  # one long group, and many short ones
    (series.snbs.rolling(500) if kind == "rolling" else series.snbs.groupby(keys)).anomalies(5)
    assert 0 < sum(sizes) <= 2 * 3000


MONTHS = pd.date_range("1970", "2024-12", freq="MS", name="time")
WARMING = pd.Series(np.arange(660) / 200 + 9.0 * (MONTHS.month % 5) + normal(660), MONTHS, name="t")
NORMAL = slice("1991", "2020")


def test_a_reference_period_gives_the_usual_climatology():
    steady = WARMING - np.arange(660) / 200 + 3 * (MONTHS.year > 2020)
    base = steady[NORMAL]
    expected = steady - base.groupby(base.index.month).mean()[MONTHS.month].to_numpy()
    found = steady.snbs.anomalies("year", reference=NORMAL)
    assert_close(found, expected, atol=1e-9)
    assert found.attrs["reference"] == "1991 to 2020"
    kept = steady.snbs.anomalies("year", reference=NORMAL, keep_mean=True)
    assert_close(kept, expected + base.mean())


@pytest.mark.parametrize("season", ["day", "auto", 24, ["day", "week"]], ids=str)
def test_only_the_reference_period_is_fitted(season):
    period = slice("2024-01-03 07:00", "2024-01-18")
    series = SERIES + 8 * (HOURS.hour == 3) + np.arange(480) / 30
    found = series.snbs.anomalies(season, reference=period)
    assert_close(found[period], series[period].snbs.anomalies(season), atol=1e-9)
    extra = pd.Series(100 * normal(480, 1), HOURS)
    extra[period] = 0.0
    assert_close((series + extra).snbs.anomalies(season, reference=period), found + extra)


def test_a_reference_on_every_container_and_axis():
    expected = WARMING.snbs.anomalies("year", reference=NORMAL)
    array = xr.DataArray(WARMING)
    years = pd.Index(MONTHS.year + (MONTHS.month - 0.5) / 12, name="year")
    with dask.config.set(scheduler=refuse):
        lazy = array.chunk(time=100).snbs.anomalies("year", reference=NORMAL)
    assert_close(lazy, expected)
    for data in (
        WARMING.to_frame(),
        WARMING.to_period("M"),
        WARMING.tz_localize("Asia/Tokyo"),
        WARMING.set_axis(years),
        array.convert_calendar("noleap"),
    ):
        assert_close(np.ravel(data.snbs.anomalies("year", reference=NORMAL)), expected, atol=1e-9)
    assert_close(array.to_dataset().snbs.anomalies("year", reference=NORMAL)["t"], expected)
    assert_close(WARMING[::-1].snbs.anomalies("year", reference=NORMAL)[::-1], expected)
    by_row = WARMING.reset_index(drop=True).snbs.anomalies(12, reference=slice(252, 611))
    assert_close(by_row, expected, atol=1e-9)


def test_each_group_has_its_own_reference():
    parts = [WARMING, 2 * WARMING["1995":], WARMING["2021":]]
    table = pd.concat(part.to_frame().assign(site=site) for site, part in enumerate(parts))
    with pytest.warns(snbs.ShortSeriesWarning, match="reference period has no values"):
        found = table.snbs.groupby("site")["t"].anomalies("year", reference=NORMAL)
    expected = [part.snbs.anomalies("year", reference=NORMAL) for part in parts[:2]]
    assert_close(found, np.concatenate([*expected, np.full(48, np.nan)]), atol=1e-9)


@pytest.mark.parametrize("keep_mean", [False, True])
def test_what_the_reference_never_saw_is_not_made_up(keep_mean):
    early, winter = MONTHS.year <= 2020, ~MONTHS.month.isin([6, 7, 8])
    frame = pd.DataFrame({"summers": WARMING.mask(early & winter), "late": WARMING.mask(early)})
    with pytest.warns(snbs.ShortSeriesWarning, match="Use a longer reference"):
        found = frame.snbs.anomalies("year", reference=NORMAL, keep_mean=keep_mean)
    assert found["summers"].isna().tolist() == winter.tolist()
    assert found["late"].isna().all()


@pytest.mark.parametrize("period", [slice("1991-01", "1991-06"), slice("1991-01", "1991-01")])
def test_a_reference_under_one_cycle_warns(period):
    with pytest.warns(snbs.ShortSeriesWarning, match="under one cycle"):
        assert WARMING.snbs.anomalies("year", reference=period).isna().all()


@pytest.mark.parametrize(
    ("reference", "error", "message"),
    [
        (("1991", "2020"), TypeError, "must be a slice"),
        (slice("1991", "2020", 2), TypeError, "without a step"),
        (slice(1991, 2020), TypeError, "Pass dates"),
        (slice("soon", None), TypeError, "Pass dates"),
        (slice("1900", "1930"), ValueError, "runs from 1970"),
        (slice("2020", "1991"), ValueError, "start first"),
    ],
)
def test_a_wrong_reference_is_refused(reference, error, message):
    for data in WARMING, xr.DataArray(WARMING).convert_calendar("noleap"):
        with pytest.raises(error, match=message):
            data.snbs.anomalies("year", reference=reference)
