"""Times in every place and spelling, and arithmetic on them over any span and calendar."""

import datetime

import cftime
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from samples import assert_close, heavy, quiet
from xarray.groupers import TimeResampler

import snbs_accessor as snbs

X = heavy(240)
TIMES = pd.date_range("2023-12-20", periods=240, freq="7h", name="t")
SHUFFLE = np.random.default_rng(3).permutation(240)
PLAIN = pd.Series(X).snbs


def assert_ordered(result):
    assert_close(np.ravel(result["low"]), [PLAIN.ci()["low"]])


def table(times=TIMES, name="t"):
    return pd.DataFrame({name: times, "v": X}).iloc[SHUFFLE].reset_index(drop=True)


CERTAIN = {
    "UTC": TIMES.strftime("%Y-%m-%d %H:%M:%S UTC"),
    "compact": TIMES.strftime("%Y%m%dT%H%M%S+0530"),
    "WRF": pd.Index([text.encode() for text in TIMES.strftime("%Y-%m-%d_%H:%M:%S")]),
    "categories": pd.CategoricalIndex(TIMES.strftime("%Y-%m-%d %H:%M")),
    "intervals": pd.interval_range(TIMES[0], periods=240, freq="7h"),
    "periods": TIMES.to_period("h").astype(object),
    "objects": pd.Index(TIMES.tz_localize("Asia/Tokyo").to_pydatetime(), dtype=object),
    "year 850": TIMES.strftime("%Y-%m-%d %H:%M").str.replace("202", "085"),
    "before year 1": pd.Index([f"{year:05d}-07-01" for year in range(-120, 120)]),
    "after 9999": pd.Index([f"{year}-07-01" for year in range(9900, 10_140)]),
}
UNAMBIGUOUS = [
    "%d-%b-%Y %H:%M",
    "%d/%m/%Y %H:%M",
    "%m/%d/%Y %I:%M:%S %p",
    "%Y/%m/%d %H:%M:%S.%f",
    "%a, %d %b %Y %H:%M:%S +0100",
    "%d/%b/%Y:%H:%M:%S -0700",
    "%B %d, %Y %H:%M",
    "%a %b %d %H:%M:%S %Y",
    "%d%b%Y:%H:%M:%S",
    "%Y年%m月%d日 %H:%M",
]
SUSPECT = {
    **{layout: TIMES.strftime(layout) for layout in UNAMBIGUOUS},
    "short year": TIMES.strftime("%d.%m.%y %H:%M"),
    "zone name": TIMES.strftime("%Y-%m-%d %H:%M EDT"),
    "system log": (TIMES + pd.Timedelta("90D")).strftime("%b %d %H:%M:%S"),
    "months": pd.period_range("2000-01", periods=240, freq="M").strftime("%b %Y"),
    "quarters": pd.period_range("1960Q1", periods=240, freq="Q").astype(str),
    "digits": TIMES.strftime("%Y%m%d%H%M"),
    "a footer": TIMES.astype(str).where(np.arange(240) < 239, "Total"),
    "weeks": pd.date_range("2020", periods=240, freq="W").strftime("%G-W%V"),
    "years": pd.RangeIndex(1500, 1740).astype(str),
    "file names": TIMES.strftime("%Y-%m-%d_%H-%M-%S"),
    "clock": pd.date_range("2020", periods=240, freq="min").strftime("%H:%M"),
    "time objects": pd.Index(pd.date_range("2020-01-01 22:00", periods=240, freq="min").time),
    "timedeltas": (TIMES - TIMES[0]).astype(str),
}


@pytest.mark.parametrize("name", CERTAIN)
def test_certain_times_order_the_rows(name):
    assert pd.Series(X, CERTAIN[name]).iloc[SHUFFLE].snbs.ci().equals(PLAIN.ci())


@pytest.mark.parametrize("name", SUSPECT)
def test_what_looks_like_times_warns_only_if_unsorted(name):
    series = pd.Series(X, SUSPECT[name].rename("time"), name="v")
    for hold in (
        lambda s: s,
        lambda s: pd.concat({"a": s}),
        lambda s: s.reset_index(),
        lambda s: xr.Dataset(s.reset_index()).drop_vars("dim_0"),
    ):
        hold(series).snbs.ci()
        with pytest.warns(snbs.TimeAxisWarning, match="'time' are not sorted"):
            hold(series.iloc[SHUFFLE]).snbs.ci()


@pytest.mark.parametrize("layout", UNAMBIGUOUS)
def test_named_text_with_one_reading_orders_the_rows(layout):
    data = table(TIMES.strftime(layout))
    assert_ordered(data.snbs.resample("999D", on="t").ci())
    assert_ordered(data.snbs.groupby(pd.Grouper(key="t", freq="999D")).ci())


@pytest.mark.parametrize("layout", ["%d/%m/%Y", "%d-%b-%y"])
def test_named_text_with_several_readings_is_refused(layout):
    months = pd.date_range("1960", periods=240, freq="MS")
    with pytest.raises(TypeError, match=r"pd\.to_datetime"):
        table(months.strftime(layout)).snbs.resample("YS", on="t")


@pytest.mark.parametrize(
    ("name", "numbers"),
    [
        ("ts", 1.7e9 + np.arange(240) ** 1.5),
        ("created_at", 1_700_000_000_000 + np.arange(240) ** 2),
        ("Year", np.arange(1700, 1940)),
        ("date", pd.date_range("2020", periods=240).strftime("%Y%m%d").astype(int)),
        ("time_s", np.arange(240) / 10),
    ],
)
def test_columns_of_numbers_that_look_like_times(name, numbers):
    data = table(numbers, name)
    with pytest.warns(snbs.TimeAxisWarning, match=f"{name!r} are not sorted"):
        data.snbs.ci()
    data.sort_values(name).snbs.ci()
    assert_ordered(data.snbs.rolling(240, on=name).ci()[-1:])


def test_measurements_are_not_taken_for_times():
    rng = np.random.default_rng(0)
    columns = {
        "time": rng.exponential(size=240),
        "runtime_ns": rng.integers(5e8, 9e8, 240),
        "updates": rng.poisson(9, 240),
        "version": rng.choice(["1.2.10", "2.11.12", "3.1.11"], 240),
        "address": rng.choice(["10.1.12.3", "10.2.11.4"], 240),
        "name": rng.choice(["May", "June"], 240),
    }
    assert len(pd.DataFrame(columns).snbs.ci()) == 3
    pd.DataFrame({"time": pd.to_timedelta(columns["time"], "s")}).snbs.ci()


def test_an_ordered_column_does_not_excuse_the_times():
    with pytest.warns(snbs.TimeAxisWarning, match="'time' are not sorted"):
        table(name="time").assign(loaded=TIMES).snbs.ci()
    table(name="ended").assign(time=TIMES).snbs.ci()


def test_named_times_outrank_the_index():
    data = table().set_axis(TIMES.rename("loaded")).assign(host="a")
    by_time = pd.Grouper(key="t", freq="999D")
    assert_ordered(data.snbs.groupby(["host", by_time]).ci())
    assert_ordered(data.snbs.groupby("host").v.resample("999D", on="t").ci())
    assert data.snbs.groupby(by_time).v.ci(block_size="35h")["block_size"].item() == 5


def test_levels_that_number_the_rows_stack_nothing():
    for times in TIMES, pd.Index(np.arange(240), name="timestamp"):
        series = pd.Series(X, [times, pd.Index(SHUFFLE, name="id")]).iloc[SHUFFLE]
        assert series.snbs.ci().equals(PLAIN.ci())


@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize("as_coord", [False, True])
@pytest.mark.parametrize("calendar", ["standard", "noleap"])
def test_times_beside_the_dimension(lazy, as_coord, calendar):
    times = xr.date_range("2021", periods=240, freq="h", calendar=calendar)
    data = xr.Dataset({"v": (("x", "obs"), X[None]), "when": ("obs", times.values)})
    data = (data.set_coords("when") if as_coord else data).isel(obs=SHUFFLE)
    data = data.chunk(obs=50) if lazy else data
    for result in (
        data.snbs.ci(dim="when"),
        data.snbs.groupby("when.month").ci(),
        data.snbs.groupby(when=TimeResampler("YS")).ci(),
        data.snbs.resample(when="YS").ci(),
        data.snbs.rolling(obs="10D", on="when", min_periods=240).ci().isel(obs=-1),
        data.snbs.rolling(when=240).ci().isel(obs=-1),
    ):
        assert_ordered({"low": result["v_low"]})
    with pytest.warns(snbs.TimeAxisWarning, match="'when' are not sorted"):
        data.snbs.ci(dim="obs")


@pytest.mark.parametrize(
    "zone", ["Asia/Kolkata", "America/Denver", "Pacific/Auckland", "Europe/London"]
)
def test_offsets_keep_the_local_calendar(zone):
    local = pd.Series(X, pd.date_range("2021-03-01", periods=240, freq="280min", tz=zone))
    expected = local.snbs.resample("10D").ci()
    as_text = local.index.map(pd.Timestamp.isoformat).str.replace("+00:00", "Z")
    as_objects = pd.Index(map(datetime.datetime.fromisoformat, as_text), dtype=object)
    for index in as_text, as_objects:
        found = local.set_axis(index).iloc[SHUFFLE].snbs.resample("10D").ci()
        assert found.index.tolist() == expected.index.tolist()
        assert_close(found, expected)


def test_keys_made_from_times_tell_the_dimension():
    array = xr.DataArray(X[None], {"when": ("obs", TIMES)}, ["x", "obs"])
    assert_ordered(array.snbs.groupby(array["when"].dt.year > 0).ci())
    edges = pd.to_datetime(["2023", "2025"])
    assert_ordered(array[:, SHUFFLE].snbs.groupby_bins("when", edges).ci())


def test_gaps_among_small_integers():
    with pytest.warns(snbs.TimeAxisWarning, match="1 gap"):
        pd.Series(X[:20], pd.Index(np.r_[-100:-90, 90:100], "int8", name="step")).snbs.acf(1)


def test_offsets_of_several_places_are_read_in_utc():
    zones = np.array(["Asia/Tokyo", "America/Lima"])[SHUFFLE % 2]
    utc = pd.Series(X, TIMES.tz_localize("UTC"))
    text = [time.tz_convert(zone).isoformat() for time, zone in zip(utc.index, zones, strict=True)]
    assert_close(utc.set_axis(text).snbs.resample("10D").ci(), utc.snbs.resample("10D").ci())


def spaced(days, first, unit):
    return pd.DatetimeIndex((first + days * np.arange(240)).astype("M8[D]").astype(f"M8[{unit}]"))


def in_calendar(calendar, first, years):
    return xr.CFTimeIndex(
        [cftime.datetime(first + years * i, 1, 1, calendar=calendar) for i in range(240)]
    )


SPANS = {  # the days from one row to the next, and the times
    "five centuries of nanoseconds": (800, spaced(800, -100_000, "ns")),
    "as timedeltas": (800, pd.TimedeltaIndex(spaced(800, -100_000, "ns").asi8)),
    "an ice age": (36_500, spaced(36_500, -8_000_000, "s")),
    "three million years": (4_000_000, spaced(4_000_000, -(10**9), "s")),
    "periods": (400, pd.PeriodIndex.from_ordinals(400 * np.arange(240) - 2 * 10**8, freq="D")),
    "plain cftime": (360, in_calendar("360_day", -100, 1)),
    "a million model years": (365 * 5000, in_calendar("noleap", -900_000, 5000)),
}


@pytest.mark.parametrize("name", SPANS)
def test_durations_over_any_span(name):
    days, times = SPANS[name]
    series = pd.Series(X, times).iloc[SHUFFLE]
    assert_close(series.snbs.ci(block_size=f"{6 * days}D"), PLAIN.ci(block_size=6))
    assert_close(series.snbs.acf(1), PLAIN.acf(1))
    for rows, center in (21, False), (21, True), (201, False), (479, True):
        options = {"center": center, "min_periods": 10}
        found = series.snbs.rolling(f"{rows * days}D", **options).ci()
        assert_close(found, PLAIN.rolling(rows, **options).ci())
    with pytest.warns(snbs.TimeAxisWarning, match="1 gap"):
        series[SHUFFLE != 7].snbs.acf(1)


@pytest.mark.parametrize(
    ("name", "rule"), [("five centuries of nanoseconds", "32000D"), ("plain cftime", "40YS")]
)
def test_bins_over_any_span(name, rule):
    series = pd.Series(X, SPANS[name][1])
    assert_close(series.snbs.resample(rule).ci(), PLAIN.chunks(40).ci())


def test_nanoseconds_count_over_centuries():
    ticks = spaced(800, -100_000, "ns").asi8 + SHUFFLE % 3
    series, window = pd.Series(X, pd.DatetimeIndex(ticks)), 8000 * 86_400 * 10**9
    expected = [
        sum(now - window < tick <= now for tick in ticks.tolist()) for now in ticks.tolist()
    ]
    with quiet():
        assert series.snbs.rolling("8000D").ci()["n"].tolist() == expected


@pytest.mark.parametrize(
    "window",
    [
        "200000 days",
        "8760000h",
        "200000.5D",
        datetime.timedelta(200_000),
        np.timedelta64(10**9, "D"),
        pd.offsets.Day(200_000),
    ],
)
def test_long_durations_in_any_spelling(window):
    assert pd.Series(X, TIMES).snbs.rolling(window, min_periods=240).ci()["n"].iloc[-1] == 240
