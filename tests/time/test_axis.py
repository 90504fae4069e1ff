"""Time axes as users have them."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from samples import assert_close, dated, heavy

import snbs_accessor as snbs

X = heavy(120)
DAYS = pd.date_range("2021-03-01", periods=120)
SHUFFLE = np.random.default_rng(0).permutation(120)
CALENDARS = {
    **{unit: DAYS.as_unit(unit) for unit in ("s", "ms", "us", "ns")},
    "zone": DAYS.tz_localize("UTC").tz_convert("Asia/Tokyo") - pd.Timedelta("9h"),
    "period": DAYS.to_period("D"),
    "timedelta": DAYS - DAYS[0],
    "iso": DAYS.strftime("%Y-%m-%d"),
    "iso with time": DAYS.strftime("%Y-%m-%dT%H:%M:%S+00:00"),
    "date": pd.Index(DAYS.date),
    "arrow": DAYS.astype("timestamp[us][pyarrow]"),
    "cftime": xr.date_range("2021-03-01", periods=120, calendar="noleap", use_cftime=True),
}
NUMBERS = {
    "years": pd.Index(np.arange(120) + 622, name="year"),
    "seconds": pd.Index(np.arange(120) * 0.1, name="t"),
    "range": pd.RangeIndex(120, name="step"),
}


@pytest.mark.parametrize("name", [*CALENDARS, *NUMBERS])
@pytest.mark.parametrize("order", [SHUFFLE, slice(None, None, -1)], ids=["shuffled", "reversed"])
def test_rows_are_put_in_time_order(name, order):
    index = {**CALENDARS, **NUMBERS}[name]
    series = pd.Series(X, index).iloc[order]
    assert series.snbs.ci().equals(pd.Series(X).snbs.ci())
    assert series.snbs.acf(2).equals(pd.Series(X).snbs.acf(2))
    assert series.snbs.chunks(40).ci().index.tolist() == index[::40].tolist()


@pytest.mark.parametrize("name", CALENDARS)
def test_calendar_windows_on_every_kind_of_time(name):
    series, plain = pd.Series(X, CALENDARS[name]).iloc[SHUFFLE], pd.Series(X)
    assert_close(series.snbs.resample("30D").ci(), plain.snbs.chunks(30).ci())
    assert_close(series.snbs.rolling("20D", min_periods=20).ci(), plain.snbs.rolling(20).ci())
    assert_close(series.snbs.ci(block_size="7D"), plain.snbs.ci(block_size=7))


@pytest.mark.parametrize("start", ["2021-03-26", "2021-10-29"])
def test_daylight_saving_changes_nothing(start):
    local = pd.Series(X, pd.date_range(start, periods=120, freq="h", tz="Europe/Berlin"))
    as_text = local.set_axis(local.index.map(pd.Timestamp.isoformat))
    for series in (local, local.iloc[SHUFFLE], as_text.iloc[SHUFFLE]):
        assert series.snbs.acf(2).equals(pd.Series(X).snbs.acf(2))
        rolled = series.snbs.rolling("24h", min_periods=24).ci(block_size="5h")
        assert_close(rolled, pd.Series(X).snbs.rolling(24).ci(block_size=5))


@pytest.mark.parametrize(
    "index",
    [
        SHUFFLE,
        pd.Index(np.arange(120) // 2, name="id"),
        [f"row {i}" for i in SHUFFLE],
        DAYS.strftime("%d/%m/%Y"),
    ],
)
def test_other_labels_keep_row_order(index):
    series = pd.Series(X, index)
    assert series.snbs.ci().equals(pd.Series(X).snbs.ci())
    for call in (series.snbs.resample, series.snbs.rolling, lambda d: series.snbs.ci(block_size=d)):
        with pytest.raises(TypeError, match=r"pd\.to_datetime"):
            call("7D")


def test_years_that_repeat_across_groups_order_each_group():
    years = pd.Index(np.r_[SHUFFLE, SHUFFLE % 60], name="year")
    with pytest.warns(snbs.TimeAxisWarning, match="'year' repeat.*not sorted"):
        result = pd.Series(np.tile(X[SHUFFLE], 2), years).snbs.groupby(np.repeat([0, 1], 120)).ci()
    assert_close(result, [pd.Series(X).snbs.ci(), pd.Series(X[SHUFFLE]).snbs.ci()])


def test_missing_times_are_counted():
    with pytest.raises(ValueError, match=r"3 missing labels \(NaT\)"):
        pd.Series(X, DAYS.where(SHUFFLE > 2)).snbs.ci()


def test_repeats_keep_their_order_and_warn():
    series = pd.Series(X, DAYS[np.arange(120) // 2 + 1])
    with pytest.warns(snbs.TimeAxisWarning, match="60 of 120.*2021-03-02.*groupby"):
        assert pd.concat([series[60:], series[:60]]).snbs.ci().equals(pd.Series(X).snbs.ci())
    assert_close(series.snbs.groupby(np.arange(120) % 2).acf(1)[1:], pd.Series(X[1::2]).snbs.acf(1))


@pytest.mark.parametrize("index", [DAYS, pd.RangeIndex(120)])
@pytest.mark.parametrize("swap", [False, True])
def test_stacked_series(index, swap):
    parts = {"a": pd.Series(X, index), "b": pd.Series(heavy(120, 1), index)}
    stacked = pd.concat(parts, names=["host", "time"]).sample(frac=1, random_state=0)
    stacked = stacked.swaplevel() if swap else stacked
    for call in (
        lambda s: s.ci(),
        lambda s: s.rolling(20),
        lambda s: s.resample("D", level="time"),
    ):
        with pytest.raises(ValueError, match=r"stacks several series.*groupby"):
            call(stacked.snbs)
    expected = [part.snbs.ci() for part in parts.values()]
    assert_close(stacked.snbs.groupby(level="host").ci(), expected)
    assert_close(stacked.groupby("host").apply(lambda g: g.snbs.ci()).unstack(), expected)


def test_unsorted_date_column_warns():
    frame = pd.DataFrame({"date": DAYS.strftime("%Y-%m-%d"), "x": X})
    assert_close(frame.snbs.ci().iloc[0], pd.Series(X).snbs.ci())
    with pytest.warns(snbs.TimeAxisWarning, match=r"'date' are not sorted.*set_index"):
        frame.iloc[SHUFFLE].snbs.ci()
    with pytest.raises(TypeError, match=r"pd.to_datetime\(df\['date'\]\)"):
        frame.snbs.resample("MS")


def trading_hours():
    hours = pd.date_range("2021-03-01", periods=2000, freq="30min", tz="America/New_York")
    return hours[
        (hours.day_of_week < 5) & (hours.hour >= 10) & (hours.hour < 16) & (hours.day != 17)
    ]


@pytest.mark.parametrize(
    "index",
    [
        pd.bdate_range("2021", periods=130).delete([10, 31, 32, 33]),
        trading_hours(),
        pd.date_range("2001", periods=120, freq="ME"),
        pd.date_range("2001", periods=120, freq="MS") + pd.Timedelta("14D"),
        pd.date_range("2021-03-01", periods=300, tz="Europe/Berlin"),
        pd.to_datetime(np.random.default_rng(0).exponential(size=120).cumsum(), unit="s"),
        pd.Index(DAYS.strftime("%Y%m%d").astype(int), name="date"),
    ],
    ids=["holidays", "hours", "month ends", "mid-month", "daylight saving", "events", "yyyymmdd"],
)
def test_calendars_are_regular(index):
    x = heavy(len(index))
    assert (
        pd.Series(x, index.tolist())
        .rename_axis(index.name)
        .snbs.acf(1)
        .equals(pd.Series(x).snbs.acf(1))
    )


@pytest.mark.parametrize("freq", ["5min", "D", "B", "MS"])
def test_missing_rows_warn_for_lags_only(freq):
    series = dated(heavy(300), freq)
    holed = series.drop(series.index[[*range(50, 70), *range(200, 220)]])
    assert holed.snbs.ci().equals(holed.reset_index(drop=True).snbs.ci())
    with pytest.warns(snbs.TimeAxisWarning, match=r"2 gaps.*asfreq"):
        holed.snbs.acf(1)
    assert holed.asfreq(freq).snbs.acf(1).loc[1, "n"] == 260
