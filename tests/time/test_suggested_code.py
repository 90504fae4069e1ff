"""Where a message suggests code, running that code gives the right result."""

import re
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from samples import assert_close, heavy

import snbs_accessor as snbs

X = heavy(120)
DAYS = pd.date_range("2021-03-01", periods=120, name="time")
SHUFFLE = np.random.default_rng(0).permutation(120)
RIGHT = pd.Series(X).snbs.ci()["low"]


def ci(data):
    return data.snbs.ci()


def suggestions(data, call):
    with pytest.raises((TypeError, ValueError, snbs.SNBSWarning)) as caught:  # warnings are errors
        call(data)
    lines = re.findall("`(.+?)`", str(caught.value))
    assert lines, caught.value
    return lines


def follow(data, call=ci, choice=0):
    """Run the suggested line. If it changes the data, call again, which must then be silent."""
    line = suggestions(data, call)[choice]
    names = {"pd": pd, "np": np, "xr": xr, "snbs": snbs, "data": data, "df": data}
    if not (target := re.match(r"(data|df)(\[[^]]*\])? = ", line)):
        return eval(line, names)
    exec(line, names)
    return call(names[target[1]])


def low(result):
    if isinstance(result, pd.DataFrame) and "v" in result.index:
        result = result.loc["v"]
    return np.ravel(result["v_low" if "v_low" in result else "low"])


HOLDERS = {
    "index": lambda s: s,
    "level": lambda s: pd.concat({"a": s}, names=["host"]),
    "column": lambda s: s.reset_index(),
    "dimension": lambda s: xr.DataArray(s.to_numpy(), {"time": s.index.to_numpy()}, "time"),
    "coordinate": lambda s: xr.DataArray(s.to_numpy(), {"time": ("n", s.index.to_numpy())}, "n"),
    "variable": lambda s: xr.Dataset({"v": ("n", s.to_numpy()), "time": ("n", s.index.to_numpy())}),
}
SPELLINGS = {
    "day first": DAYS.strftime("%d/%m/%Y"),
    "short year": DAYS.strftime("%d-%b-%y"),
    "zone": DAYS.strftime("%m/%d/%Y %I:%M %p EST"),
    "offset": DAYS.strftime("%d/%b/%Y:%H:%M:%S +0000"),
}


def held(holder, times, values=X):
    return HOLDERS[holder](pd.Series(values, pd.Index(times, name="time"), name="v"))


def named(holder, rule="999D"):
    options = {"column": {"on": "time"}, "level": {"level": "time"}, "index": {}}.get(holder)
    if options is None:
        return lambda data: data.snbs.resample(time=rule)
    return lambda data: data.snbs.resample(rule, **options)


@pytest.mark.parametrize("holder", HOLDERS)
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_unsorted_text(holder, spelling):
    assert_close(low(follow(held(holder, SPELLINGS[spelling][SHUFFLE], X[SHUFFLE]))), [RIGHT])


@pytest.mark.parametrize("holder", ["column", "coordinate", "variable"])
@pytest.mark.parametrize("times", [DAYS, DAYS.astype(str), DAYS.as_unit("ms").asi8, np.arange(120)])
def test_unsorted_times_beside_the_axis(holder, times):
    assert_close(low(follow(held(holder, times[SHUFFLE], X[SHUFFLE]))), [RIGHT])


@pytest.mark.parametrize("holder", HOLDERS)
@pytest.mark.parametrize(
    "times", [DAYS.strftime("%G-W%V-%u"), (DAYS - DAYS[0]).map(lambda t: f"{t}")]
)
def test_unsorted_text_that_is_no_date(holder, times):
    assert_close(low(follow(held(holder, times[SHUFFLE], X[SHUFFLE]))), [RIGHT])


def test_a_table_on_its_side():
    assert_close(low(follow(pd.DataFrame([X], columns=DAYS))), [RIGHT])


@pytest.mark.parametrize("holder", ["dimension", "coordinate", "variable"])
def test_times_that_are_not_decoded(holder):
    data = held(holder, np.arange(120))
    data["time"].attrs["units"] = "days since 2021-03-01"
    result = follow(data, lambda data: named(holder, "60D")(data).ci())
    assert result.indexes["time"].tolist() == DAYS[::60].tolist()


def test_windows_of_the_other_kind():
    series = pd.Series(X, DAYS)
    for wrong in lambda s: s.snbs.chunks("60D"), lambda s: s.snbs.resample(60):
        windows = eval("series.snbs." + suggestions(series, wrong)[0], {"series": series})
        assert windows.ci()["n"].tolist() == [60, 60]


def test_a_statistic_that_needs_a_series():
    with pytest.raises(AttributeError) as caught:
        snbs.ci(X, lambda values: values.mean() + 0 * values.iloc[0])
    (line,) = re.findall("`(.+?)`", caught.value.__notes__[0])
    assert np.isclose(snbs.ci(X, eval(line, {"pd": pd, "function": pd.Series.mean})).low, RIGHT)


def test_each_reading_of_ambiguous_dates_is_offered():
    months = pd.date_range("2001", periods=120, freq="MS")
    data = held("column", months.strftime("%d/%m/%Y")[SHUFFLE], X[SHUFFLE])
    lines = suggestions(data, ci)
    assert [re.search("%.*Y", line)[0] for line in lines] == ["%m/%d/%Y", "%d/%m/%Y"]
    assert_close(low(follow(data, choice=1)), [RIGHT])


@pytest.mark.parametrize("holder", ["index", "level", "dimension"])
@pytest.mark.parametrize("start", [0, 1_700_000_000])
def test_numbers_with_a_tie(holder, start):
    numbers, order = start + np.r_[0, :119], np.r_[60:120, :60]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "1 of 120 rows repeat")
        assert_close(low(follow(held(holder, numbers[order], X[order]))), [RIGHT])


@pytest.mark.parametrize("holder", HOLDERS)
@pytest.mark.parametrize(
    "times", [SPELLINGS["short year"], DAYS.as_unit("s").asi8, np.arange(120) * 0.5]
)
def test_calendar_windows_without_dates(holder, times):
    assert_close(low(follow(held(holder, times), lambda data: named(holder)(data).ci())), [RIGHT])


@pytest.mark.parametrize("holder", ["column", "coordinate", "variable"])
def test_calendar_windows_with_the_dates_beside_the_axis(holder):
    result = follow(held(holder, DAYS), lambda data: data.snbs.resample("999D").ci())
    assert_close(low(result), [RIGHT])


@pytest.mark.parametrize("holder", HOLDERS)
@pytest.mark.parametrize("unit", ["s", "ms", "ns"])
@pytest.mark.filterwarnings("ignore:1 of 2 results")  # the column of times has an exact trend
def test_trends_and_seasons_without_dates(holder, unit):
    data, series = held(holder, DAYS.as_unit(unit).asi8), pd.Series(X, DAYS)
    for call in lambda d: d.snbs.trend(per="year"), lambda d: d.snbs.ci(season="week"):
        assert_close(low(follow(data, call)), [call(series)["low"]])


HOURS = pd.date_range("2021-03-11", periods=120, freq="h")


@pytest.mark.parametrize("dates", [HOURS.normalize(), HOURS.date, HOURS.strftime("%d/%m/%Y")])
@pytest.mark.parametrize("clock", [HOURS.time, HOURS.strftime("%H:%M"), HOURS.strftime("%I:%M %p")])
def test_dates_and_clock_times_in_two_columns(dates, clock):
    table = pd.DataFrame({"Date": dates, "Time": clock, "v": X})
    assert_close(low(ci(table)), [RIGHT])
    assert_close(low(follow(table[::-1].reset_index(drop=True))), [RIGHT])


@pytest.mark.parametrize("holder", ["column", "coordinate", "variable"])
def test_pairs_whose_times_differ(holder):
    early, late = held(holder, DAYS[:100], X[:100]), held(holder, DAYS[20:], X[20:] + 1)
    (line,) = suggestions(early, lambda data: data.snbs.corr(late, lag=1))
    mended = [{"pd": pd, "data": data, "df": data} for data in (early, late)]
    for names in mended:
        exec(line, names)
    early, late = (names[line.split()[0]] for names in mended)
    with pytest.warns(snbs.ConstantSeriesWarning):
        found = early.snbs.corr(late)
    assert_close(low(found), [1.0])


@pytest.mark.parametrize("holder", HOLDERS)
@pytest.mark.parametrize("spell", [lambda t: t, lambda t: t.strftime("%Y-%m-%d").fillna("")])
def test_missing_times(holder, spell):
    data = held(holder, spell(DAYS.insert(5, pd.NaT)), np.insert(X, 5, 99.0))
    assert_close(low(follow(data, lambda data: named(holder)(data).ci())), [RIGHT])


@pytest.mark.parametrize("holder", HOLDERS)
def test_repeated_times(holder):
    data = held(holder, DAYS.repeat(2), X.repeat(2) + np.tile([-1, 1], 120))
    assert_close(low(follow(data)), [RIGHT])


@pytest.mark.parametrize("holder", ["index", "dimension"])
@pytest.mark.parametrize(
    "times",
    [
        *(pd.date_range("2021-03-01 00:01", periods=120, freq=f) for f in ("5min", "D", "7D")),
        *(pd.date_range("2021", periods=120, freq=f) for f in ("B", "MS", "ME", "QS", "YE")),
        pd.Index(np.arange(1900, 2140, 2)),
    ],
    ids=lambda times: getattr(times, "freqstr", "numbers"),
)
def test_gaps(holder, times):
    kept = ~np.isin(np.arange(120), np.r_[30:50, 70:90])
    data = held(holder, times[kept][::-1], X[kept][::-1])
    expected = pd.Series(X).where(kept).snbs.acf(1)["low"]
    assert_close(low(follow(data, lambda data: data.snbs.acf(1))), expected)


def test_gaps_in_text_and_in_a_column():
    kept = np.arange(120) != 50
    expected = pd.Series(X).where(kept).snbs.acf(1)["low"]
    text = held("index", DAYS.astype(str)[kept], X[kept])
    assert_close(low(follow(text, lambda data: data.snbs.acf(1))), expected)
    column = held("column", DAYS[kept], X[kept])
    assert_close(low(follow(column, lambda data: named("column")(data).acf(1))), expected)


@pytest.mark.parametrize("order", [("chain", "draw"), ("draw", "chain")])
@pytest.mark.parametrize(
    "convert",
    [lambda a: a, lambda a: a.to_series(), lambda a: a.to_series().rename_axis([None, None])],
)
def test_stacked_series(order, convert):
    chains = xr.DataArray(np.r_[[X, X]], {"chain": [0, 1], "draw": range(120)})
    assert_close(low(follow(convert(chains.stack(sample=order))).ci()), [RIGHT] * 2)


@pytest.mark.parametrize("convert", [lambda a: a, lambda a: a.to_series()])
def test_levels_that_are_one_series(convert):
    months = xr.DataArray(X.reshape(10, 12), {"year": range(10), "month": range(12)})
    assert_close(low(follow(convert(months.stack(t=[...])[SHUFFLE]), choice=1)), [RIGHT])
    labels = {"era": ("t", np.arange(120) // 60), "time": ("t", DAYS)}
    eras = xr.DataArray(X, labels, "t").set_index(t=["era", "time"])
    assert_close(low(follow(convert(eras[SHUFFLE]), choice=1)), [RIGHT])


@pytest.mark.parametrize(
    "data",
    [
        pd.Series(X).map(repr),
        pd.Series(X).astype("category"),
        xr.DataArray(X.astype(str)),
        pd.DataFrame({"v": pd.Categorical(X)}),
        pd.DataFrame({"v": X.astype(str)}),
        xr.Dataset({"v": ("t", X.astype(str))}),
    ],
    ids=["text", "categories", "text array", "category column", "text column", "text variable"],
)
def test_values_that_need_a_conversion(data):
    assert_close(low(follow(data)), [RIGHT])


def test_complex_values_and_plain_arrays():
    assert_close(low(follow(xr.DataArray(X * 1j))), [snbs.ci(abs(X)).low])
    assert_close(follow(X.astype(str)[None], snbs.ci).low, [RIGHT])
    months = np.arange(120).astype("m8[M]")
    assert follow(months, snbs.ci) == snbs.ci(months.astype("m8[D]"))


def test_timedeltas_beside_numbers():
    frame = pd.DataFrame({"bytes": X, "wait": pd.to_timedelta(X, "s")})
    assert_close(follow(frame)["low"] / pd.Timedelta("1s"), RIGHT, rtol=1e-6)


@pytest.mark.parametrize("hold", [lambda array: array, lambda array: array.to_dataset()])
def test_packed_values(hold):
    packed = xr.DataArray(
        np.r_[X * 4, -999], name="v", attrs={"_FillValue": -999, "scale_factor": 0.25}
    )
    assert_close(low(follow(hold(packed))), [RIGHT])


@pytest.mark.parametrize(
    "data",
    [
        pl.DataFrame({"v": X}),
        pl.DataFrame({"v": X}).to_struct(),
        pl.LazyFrame({"v": X}),
        pa.table({"v": X}),
        {"v": X},
        np.rec.fromarrays([X], names="v"),
        pd.DataFrame({"v": X}),
        xr.DataArray(X),
        [pd.Series(X, DAYS).iloc[SHUFFLE]],
    ],
    ids=lambda data: type(data).__name__,
)
def test_what_is_no_plain_array(data):
    assert_close(low(follow(data, snbs.ci)), [RIGHT])


def test_series_of_unequal_length():
    assert follow([X, X[:50]], snbs.ci)[0].low == RIGHT


def test_a_name_that_the_result_needs():
    data = xr.DataArray(X[None], dims=["lag", "time"])
    assert_close(low(follow(data, lambda data: data.snbs.acf(1))), pd.Series(X).snbs.acf(1)["low"])
