"""Leap years, months of unequal length, and years given as numbers."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from samples import assert_close, dated, normal

import snbs_accessor as snbs

DAYS = pd.date_range("2000", "2011-12-31")
DECIMAL = 1980 + (np.sort(np.random.default_rng(0).choice(360, 300, replace=False)) + 0.5) / 12


def on_calendar(calendar):
    times = xr.date_range("2000", "2011-12-30", calendar=calendar, use_cftime=True)
    return xr.DataArray(0.1 * normal(len(times)), {"time": times})


def in_decimal_years(name="year"):
    values = 0.02 * DECIMAL + 3 * np.cos(2 * np.pi * DECIMAL) + 0.2 * normal(300)
    return pd.Series(values, pd.Index(DECIMAL, name=name))


@pytest.mark.parametrize("date", ["01-01", "02-28", "02-29", "03-01", "04-15", "06-01", "12-31"])
def test_a_fixed_date_is_season_in_leap_years_too(date):
    series = pd.Series(10.0 * (DAYS.strftime("%m-%d") == date) + 0.1 * normal(len(DAYS)), DAYS)
    assert series.snbs.anomalies("year").abs().max() < 1


@pytest.mark.parametrize("calendar", ["standard", "julian", "noleap", "all_leap", "360_day"])
def test_fixed_dates_in_other_calendars(calendar):
    noise = on_calendar(calendar)
    day = noise.time.dt.day
    yearly = noise + 10 * ((noise.time.dt.month == 5) & (day == 1))
    monthly = noise + 10 * (day == 15) - 7 * (day == noise.time.dt.days_in_month)
    for series, season in (yearly, "year"), (monthly, "month"):
        found = series.snbs.anomalies(season)
        assert abs(found).max() < 1
        xr.testing.assert_identical(series.chunk(time=999).snbs.anomalies(season).compute(), found)


@pytest.mark.parametrize("season", ["month", "auto"])
def test_a_month_has_fixed_days_and_a_last_day(season):
    cycle = 10.0 * (DAYS.day <= 5) + 6.0 * (DAYS.day == 25) - 8.0 * DAYS.is_month_end
    found = pd.Series(cycle + 0.1 * normal(len(DAYS)), DAYS).snbs.anomalies(season)
    assert found.abs().max() < 1
    assert found.attrs["season"].endswith("month")


def test_each_calendar_month_is_one_whole_cycle():
    series = pd.Series(normal(len(DAYS)), DAYS)[:"2001"]
    assert series.snbs.resample("MS").ci(season="month")["low"].notna().all()


@pytest.mark.parametrize("freq", ["MS", "ME", "QS", "periods", "mid-month", "with gaps"])
def test_a_month_on_monthly_rows_points_to_the_year(freq):
    series = dated(normal(120), freq if freq.isupper() else "MS")
    if freq == "periods":
        series = series.to_period("M")
    elif freq == "mid-month":
        series.index += pd.to_timedelta(series.index.days_in_month / 2, "D")
    elif freq == "with gaps":
        series = series.sample(frac=0.4, random_state=0).sort_index()
    for call in series.snbs.ci, series.snbs.anomalies, series.snbs.trend:
        with pytest.warns(snbs.TimeAxisWarning, match="pass season='year'"):
            call(season="month")


@pytest.mark.parametrize("season", ["year", "auto", "8766h"])
def test_decimal_years_count_as_dates(season):
    series = in_decimal_years()
    slope = series.snbs.trend(per="decade", season=season)
    assert slope["estimate"] == pytest.approx(0.2, abs=0.03)
    months = pd.to_datetime({"year": DECIMAL // 1, "month": DECIMAL * 12 % 12 // 1 + 1, "day": 1})
    expected = series.set_axis(months).snbs.anomalies("year")
    assert_close(series.snbs.anomalies(season), expected, atol=0.01)
    assert_close(xr.DataArray(series).chunk(year=70).snbs.anomalies(season), expected, atol=0.01)


def test_numbers_that_are_not_named_years_are_refused():
    with pytest.raises(ValueError, match="named 'year'"):
        in_decimal_years("depth").snbs.ci(season="year")
