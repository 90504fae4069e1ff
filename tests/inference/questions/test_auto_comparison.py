"""Which method `compare(method="auto")` picks, and that it then gives that method's answer."""

import dask
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from samples import assert_close, normal, refuse

import snbs_accessor as snbs
from snbs_accessor import simulate
from snbs_accessor._engine import limits

DAYS = pd.date_range("2020", periods=800, name="time")
HOURS = pd.date_range("2020", periods=800, freq="h", name="time", tz="Europe/Berlin")
ROWS = np.arange(800)
DAILY, HOURLY, NUMBERED = (pd.Series(normal(800), index) for index in (DAYS, HOURS, None))
YEARLY = DAILY.set_axis(pd.Index(1000 + ROWS, name="year"))
HALF_DAILY = DAILY.set_axis(pd.date_range("2020", periods=800, freq="12h"))
GRID = xr.DataArray(normal((800, 2)), {"time": DAYS}, ["time", "x"])
MODEL = GRID.assign_coords(time=xr.date_range("2020", periods=800, calendar="noleap"))
TURNS = np.array(["a", "b"])[ROWS % 2]
STACKED = np.array(["a", "b"])[ROWS // 400]


def table(series, **columns):
    return series.to_frame("y").assign(**columns).snbs


def by_host(series):
    return table(series, host=TURNS[: len(series)]).groupby("host")["y"]


PARTS = {
    "periods": (DAILY[500:].snbs, DAILY[:400]),
    "periods, earlier first": (DAILY[:400].snbs, DAILY[400:][::-1]),
    "years as numbers": (YEARLY.iloc[400:].snbs, YEARLY.iloc[:400]),
    "two zones": (HOURLY[400:].snbs, HOURLY[:400].tz_convert("UTC")),
    "grid": (GRID[400:].snbs, GRID[:400]),
    "model years": (MODEL[400:].snbs, MODEL[:400]),
    "windows after a baseline": (DAILY[400:].snbs.rolling(200, step=100), DAILY[:400]),
    "hosts against their past": (by_host(DAILY[400:]), by_host(DAILY[:400])),
    "chunks": (DAILY.snbs.chunks(200), DAYS[0]),
    "numbered chunks": (NUMBERED.snbs.chunks(200), 0),
    "years": (DAILY.snbs.groupby(DAYS.year), 2020),
    "bins": (DAILY.snbs.resample("YS"), "2020-01-01"),
    "months": (DAILY.snbs.groupby(DAYS.month), 1),
    "weekdays": (DAILY.snbs.groupby(DAYS.day_of_week), 0),
    "weekdays by name": (DAILY.snbs.groupby(DAYS.day_name()), "Monday"),
    "weekends": (DAILY.snbs.groupby(DAYS.day_of_week > 4), False),
    "winters": (DAILY.snbs.groupby(DAYS.to_series().dt.month.isin([12, 1, 2])), False),
    "nights": (HOURLY.snbs.groupby((HOURS.hour < 6) | (HOURS.hour > 21)), False),
    "hours": (HOURLY.snbs.groupby(HOURS.hour), 0),
    "two keys": (HOURLY.snbs.groupby([HOURS.hour < 12, HOURS.day_of_week > 4]), (True, True)),
    "seasons": (GRID.snbs.groupby("time.season"), "DJF"),
    "model months": (MODEL.snbs.groupby(MODEL.time.dt.month), 1),
    "a column of phases": (table(DAILY, phase=STACKED).groupby("phase"), "a"),
}
SEPARATE = {
    "same times": (DAILY.snbs, -DAILY[::-1]),
    "seconds apart": (DAILY.snbs, DAILY.shift(freq="7s")),
    "a shared end": (DAILY[399:].snbs, DAILY[:400]),
    "row numbers": (NUMBERED[400:].snbs, NUMBERED[:400]),
    "an array": (DAILY[400:].snbs, DAILY.to_numpy()[:400]),
    "other numbers": (YEARLY.iloc[400:].snbs, YEARLY.iloc[:400].rename_axis("run")),
    "one zone": (HOURLY[400:].snbs, HOURLY[:400].tz_localize(None)),
    "two calendars": (MODEL[400:].snbs, GRID[:400]),
    "windows over a baseline": (DAILY.snbs.chunks(200), DAILY[:300]),
    "windows that overlap": (DAILY.snbs.rolling(300, step=100), DAYS[400]),
    "hosts in a column": (by_host(DAILY), "a"),
    "hosts in turn": (DAILY.snbs.groupby(TURNS), "a"),
    "hosts on even hours": (HOURLY.snbs.groupby(TURNS), "a"),
    "hosts as a Series": (HOURLY.snbs.groupby(pd.Series(ROWS % 3, HOURS)), 0),
    "hosts twice a day": (HALF_DAILY.snbs.groupby(TURNS), "a"),
    "hosts with lost rows": (HOURLY[ROWS % 7 > 0].snbs.groupby(TURNS[ROWS % 7 > 0]), "a"),
    "seven hosts": (DAILY.snbs.groupby(np.array(list("abcdefg"))[ROWS % 7]), "a"),
    "hosts at random": (HOURLY.snbs.groupby(normal(800, 1) > 0), True),
    "hosts and months": (DAILY.snbs.groupby([TURNS, DAYS.month]), ("a", 1)),
    "hosts one below another": (table(NUMBERED, host=STACKED).groupby("host"), "a"),
    "a column of months": (table(DAILY, month=DAYS.month).groupby("month"), 1),
}


def numbers(result):
    return np.asarray(result.to_dataarray() if isinstance(result, xr.Dataset) else result)


@pytest.mark.parametrize("case", [*PARTS, *SEPARATE])
def test_joint_is_picked_only_for_parts_of_one_record(case):
    (calls, other), method = (PARTS | SEPARATE)[case], "joint" if case in PARTS else "calibrated"
    found = calls.compare(other, method="auto", season=False)
    assert found.attrs["method"] == f"auto: {method}"
    assert_close(numbers(found), numbers(calls.compare(other, method=method)))


@pytest.mark.parametrize(
    ("options", "method"),
    [
        ({"statistic": "std", "ratio": True}, "joint"),
        ({"statistic": snbs.Quantile(0.8), "confidence_level": 0.999}, "joint"),
        ({"statistic": np.ptp}, "snbs"),
        ({"block_size": 20}, "snbs"),
    ],
    ids=["std", "level", "function", "blocks"],
)
@pytest.mark.parametrize("case", ["periods", "chunks"])
def test_what_joint_does_not_serve_goes_to_the_default(case, options, method):
    calls, other = PARTS[case]
    found = calls.compare(other, method="auto", **options)
    assert found.attrs["method"] == f"auto: {method}"
    assert_close(found, calls.compare(other, method=method, **options))


def test_what_is_too_much_work_for_joint_is_still_answered(monkeypatch):
    monkeypatch.setattr(limits, "WORK_LIMIT", 2e5)
    for calls, other in PARTS["periods"], PARTS["chunks"]:
        with pytest.raises(ValueError, match="limit"):
            calls.compare(other, method="joint")
        assert_close(calls.compare(other, method="auto"), calls.compare(other, method="calibrated"))


WEEKLY = DAILY + 3 * (DAYS.day_of_week > 4)


@pytest.mark.parametrize(
    ("other", "options", "method"),
    [
        (WEEKLY[:403] + 20, {}, "joint"),
        (WEEKLY[:403], {"statistic": "median"}, "joint"),
        (WEEKLY[:600], {}, "calibrated"),
        (DAILY.set_axis(DAYS[::-1]), {"paired": True}, "calibrated"),
    ],
    ids=["a large step", "median", "separate", "paired"],
)
def test_the_season_is_found_and_recorded(other, options, method):
    found = WEEKLY[403:].snbs.compare(other, method="auto", **options)
    assert (found.attrs["method"], found.attrs["season"]) == (f"auto: {method}", "auto: week")
    assert_close(found, WEEKLY[403:].snbs.compare(other, method=method, season="week", **options))


def test_each_side_has_its_own_season():
    found = WEEKLY.snbs.compare(DAILY, method="auto")
    assert found.attrs["season"] == "auto: week; other: none"


def test_a_season_that_is_the_difference_stays_in():
    groups = WEEKLY.snbs.groupby(DAYS.day_of_week > 4)
    assert_close(groups.compare(False, method="auto"), groups.compare(False, method="joint"))


@pytest.mark.parametrize("stop", [400, 600], ids=["joint", "calibrated"])
def test_lazy_data_stay_lazy(stop):
    grid = GRID + xr.DataArray(np.outer(DAYS.day_of_week > 4, [3, 0]), dims=GRID.dims)
    with dask.config.set(scheduler=refuse):
        lazy = grid.chunk(x=1)[400:].snbs.compare(grid.chunk(time=100)[:stop], method="auto")
    found = grid[400:].snbs.compare(grid[:stop], method="auto")
    assert lazy.attrs["method"] == found.attrs["method"]
    xr.testing.assert_allclose(lazy.compute(), found)


def test_separate_hosts_with_interleaved_times_raise_few_false_alarms():
    values = simulate.ARMA(ar=[0.9]).sample(400, 200, rng=3).reshape(100, 2, 400)
    grid = xr.DataArray(values.T.reshape(800, 100), {"time": DAYS}, ["time", "x"])
    hosts = grid.snbs.groupby(xr.DataArray(TURNS, {"time": DAYS}, name="host"))
    alarms = {
        method: (hosts.compare("a", method=method).pvalue.sel(host="b") < 0.05).mean()
        for method in ("auto", "joint")
    }
    assert alarms["auto"] <= 0.1 < 0.4 < alarms["joint"]


CYCLE = DAILY + 4 * np.sin(2 * np.pi * ROWS / 365.25)


@pytest.mark.parametrize(
    ("first", "second", "options"),
    [
        (CYCLE[550:], CYCLE[:550], {"method": "joint"}),
        (CYCLE[400:], CYCLE[:400], {"method": "joint", "statistic": "median"}),
        (CYCLE[400:] + 20, CYCLE[:400] + 20, {"method": "joint", "ratio": True}),
        (CYCLE, DAILY.set_axis(DAYS[::-1]), {"paired": True}),
        (CYCLE, DAILY, {}),
    ],
    ids=["joint", "median", "ratio", "paired", "separate"],
)
def test_a_plain_call_points_out_a_season_once(first, second, options):
    with pytest.warns(snbs.SeasonWarning, match="method='auto', or season='year'") as caught:
        first.snbs.compare(second, **options)
    assert len(caught) == 1
    first.snbs.compare(second, season=False, **options)


def test_a_season_that_cancels_or_is_asked_about_is_not_pointed_out():
    assert CYCLE.snbs.compare(CYCLE - normal(800, 1), paired=True)["pvalue"] > 0.05
    is_weekend = DAYS.day_of_week > 4
    assert WEEKLY[is_weekend].snbs.compare(WEEKLY[~is_weekend], method="joint")["low"] > 2
