"""The plain calls say when a season or unused dates matter, and `on=` takes the dates."""

import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from samples import assert_close

import snbs_accessor as snbs

DAYS = pd.date_range("2001", periods=2400, freq="D", name="date")
CYCLE = 8 * np.cos(2 * np.pi * DAYS.day_of_year.to_numpy() / 365.25)


def noise(seed):
    return pd.Series(np.random.default_rng(seed).normal(size=len(DAYS)), DAYS, name="x")


STEP = noise(0) + 1.5 * (DAYS.year >= 2004)
ASKED = {
    "trend": lambda cycle, **o: (STEP + cycle).snbs.trend(**o),
    "change": lambda cycle, **o: (STEP + cycle).snbs.change(**o),
    "changes": lambda cycle, **o: (STEP + cycle).snbs.changes(**o),
    "known": lambda cycle, **o: (STEP + cycle).snbs.changes(at="2004-04", **o),
    "compare": lambda cycle, **o: (noise(0) + cycle).snbs.compare(noise(1), **o),
    "corr": lambda cycle, **o: (noise(0) + noise(1) + cycle).snbs.corr(noise(1), **o),
    "regress": lambda cycle, **o: (noise(0) + noise(1) + cycle).snbs.regress(noise(1), **o),
}


@pytest.mark.parametrize("call", ASKED)
def test_a_season_that_matters_is_named_with_its_remedy(call):
    with pytest.warns(snbs.SeasonWarning, match="method='auto', or season='year'") as caught:
        plain = ASKED[call](CYCLE)
    assert [warning.filename for warning in caught] == [__file__]
    assert plain.equals(ASKED[call](CYCLE, season=False))  # and the remedies are silent
    ASKED[call](CYCLE, method="auto")
    ASKED[call](0)


def test_a_faint_season_and_one_that_is_asked_about_get_no_warning():
    weekly = noise(2) + 0.4 * (DAYS.day_of_week >= 5)
    assert weekly.snbs.trend(method="auto").attrs["season"] == "auto: week"
    weekly.snbs.trend(method="calibrated")
    weekend = pd.Series(DAYS.day_of_week >= 5, DAYS, name="weekend")
    (noise(2) + 5 * weekend).snbs.regress(weekend)


def table():
    return STEP[:300].reset_index()


BY_ROW = [
    lambda data, **o: data.snbs.trend(**o),
    lambda data, **o: data.snbs.change(**o),
    lambda data, **o: data.snbs.changes(**o),
    lambda data, **o: data.snbs.regress(np.sqrt(np.arange(300)), trend=True, **o),
]


@pytest.mark.parametrize("ask", BY_ROW)
@pytest.mark.parametrize("written", [lambda x: x, lambda x: x.dt.strftime("%d %b %Y")])
def test_dates_in_a_column_are_named_and_on_takes_them(ask, written):
    frame = table().assign(date=lambda frame: written(frame["date"]))
    with pytest.warns(snbs.TimeAxisWarning, match="'date' holds dates.*pass on='date'"):
        ask(frame)
    found = ask(frame, on="date")
    pd.testing.assert_frame_equal(
        found.drop(columns=["location", "earliest", "latest"], errors="ignore"),
        ask(table().set_index("date")).drop(
            columns=["location", "earliest", "latest"], errors="ignore"
        ),
    )
    assert found.attrs["on"] == "date"


def test_on_locates_a_shift_by_its_date():
    frame = (STEP + 9 * (DAYS.year >= 2004)).reset_index().sample(frac=1, random_state=0)
    assert frame.snbs.change(on="date").loc["x", "location"] == pd.Timestamp("2004")
    assert frame.snbs.changes(on="date")["location"].tolist() == [pd.Timestamp("2004")]


def test_labels_that_only_look_like_dates_get_their_conversion():
    series = STEP[:300].set_axis(DAYS[:300].strftime("%d/%m/%y").rename(None))
    with pytest.warns(snbs.TimeAxisWarning, match="the index holds dates.*to_datetime"):
        series.snbs.trend()


def test_calls_that_do_not_read_the_times_are_silent():
    frame = table()
    frame.snbs.ci()
    frame.snbs.trend(per=1)
    frame.snbs.regress(np.sqrt(np.arange(300)))
    frame[["x"]].snbs.trend()


@pytest.mark.parametrize("call", ["ci", "test", "trend", "acf", "ar", "test_uncorrelated"])
def test_on_equals_setting_the_index(call):
    frame = table().sample(frac=1, random_state=1)
    hosts = np.arange(300) % 2
    indexed = frame.set_index("date")
    for cut in (lambda x: x, lambda x: x.groupby(hosts)):
        assert_close(getattr(cut(frame.snbs), call)(on="date"), getattr(cut(indexed.snbs), call)())
    assert_close(frame.snbs.chunks(100, on="date").ci(), indexed.snbs.chunks(100).ci())
    assert_close(
        frame.snbs.expanding(step=99, on="date").ci(), indexed.snbs.expanding(step=99).ci()
    )


def test_on_lines_up_a_second_table_by_its_own_column():
    first, second = table(), noise(4)[100:400].reset_index()
    expected = first.set_index("date").snbs.corr(second.set_index("date"))
    assert_close(first.snbs.corr(second, on="date"), expected)


def test_on_names_a_variable_in_xarray():
    data = xr.Dataset.from_dataframe(table().rename_axis("row")).drop_vars("row")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        xr.testing.assert_equal(data.snbs.trend(on="date"), data.snbs.trend(dim="date"))


def test_a_wrong_on_names_the_remedy():
    with pytest.raises(ValueError, match="on='day' names no column"):
        table().snbs.trend(on="day")
    with pytest.raises(TypeError, match=r"on='host' needs a time axis.*to_datetime"):
        table().assign(host="a").snbs.trend(on="host")
    with pytest.raises(ValueError, match=r"chunks\(\.\.\., on='date'\)"):
        table().snbs.chunks(100).trend(on="date")
