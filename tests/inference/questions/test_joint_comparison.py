"""`compare(method="joint")`: two parts of one record."""

import dask
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from real_data import needs_real_data, path
from samples import BOUNDS, assert_close, dated, heavy, normal, refuse

import snbs_accessor as snbs
from snbs_accessor._containers import one_record

ROWS = np.arange(240)
RECORD = dated(20 + heavy(240).clip(-9, 9) + 2 * np.sin(2 * np.pi * ROWS / 7)).mask(ROWS % 17 == 3)
OPTIONS = [
    {},
    {"ratio": True},
    {"statistic": "median"},
    {"season": "week"},
    {"statistic": "var"},
    {"statistic": "std", "season": "week", "ratio": True},
    {"statistic": snbs.Quantile(0.8), "season": "week", "ratio": True},
]
each_option = pytest.mark.parametrize("options", OPTIONS, ids=str)


def joint(first, second, **options):
    calls = getattr(first, "snbs", first)
    return calls.compare(second, method="joint", **options)


@pytest.mark.parametrize("statistic", ["mean", "median"])
def test_estimates_and_counts(statistic):
    first, second = RECORD[150:], RECORD[:100]
    a, b = first.agg(statistic), second.agg(statistic)
    found = joint(first, second[::-1], statistic=statistic)
    assert_close(found[["estimate", "n", "n_other"]], [a - b, first.count(), second.count()])
    assert_close(joint(first, second, statistic=statistic, ratio=True)["estimate"], a / b)
    swapped = joint(second, first, statistic=statistic)
    assert_close(-swapped[["estimate", "high", "low"]], found[BOUNDS], rtol=1e-7)
    moved = joint(5 * first + 1e4, 5 * second + 1e4, statistic=statistic)
    assert_close(moved[BOUNDS], 5 * found[BOUNDS], rtol=1e-7)


@each_option
@pytest.mark.parametrize("alternative", ["two-sided", "less", "greater"])
def test_the_pvalue_agrees_with_the_interval(options, alternative):
    parts, options = (RECORD[120:], RECORD[:120]), {**options, "alternative": alternative}
    found = joint(*parts, confidence_level=1 - joint(*parts, **options)["pvalue"], **options)
    assert (found[["low", "high"]] - options.get("ratio", 0)).abs().min() < 1e-7


@each_option
def test_every_window_equals_its_slice(options, monkeypatch):
    monkeypatch.setattr(one_record, "_ROWS_AT_ONCE", 150)
    keys = ROWS // 30 % 3
    cuts = [
        (RECORD.snbs.chunks(80), RECORD.index[0], [RECORD[k : k + 80] for k in (0, 80, 160)]),
        (RECORD.snbs.groupby(keys), 0, [RECORD[keys == k] for k in range(3)]),
    ]
    for windows, label, (baseline, *others) in cuts:
        found = joint(windows, label, **options)
        assert_close(found[1:], [joint(part, baseline, **options) for part in others], rtol=1e-6)
        assert found.iloc[0, :4].tolist() == [options.get("ratio", 0)] * 3 + [1]
    rolling = joint(RECORD[100:].snbs.rolling(60, min_periods=50, step=35), RECORD[:70], **options)
    assert rolling["estimate"].isna().tolist() == [True, True, False, False]
    assert_close(rolling.iloc[-1], joint(RECORD[146:206], RECORD[:70], **options), rtol=1e-6)


def test_like_groups_against_like():
    late, early = (part.snbs.groupby(part.index.day % 2) for part in (RECORD[120:], RECORD[:120]))
    odd = RECORD[RECORD.index.day % 2 == 1]
    assert_close(joint(late, early).loc[1], joint(odd["2020-04-30":], odd[:"2020-04-29"]))


@each_option
def test_grids_lazy_or_not_equal_each_cell(options):
    values = RECORD.to_numpy()[:, None] + normal((240, 4), 3)
    values[:9, 1], values[200:, 2] = np.nan, np.nan
    grid = xr.DataArray(values, {"time": RECORD.index, "x": list("abcd")}, ["time", "x"])
    for call in (
        lambda g: joint(g[130:], g[:100, ::-1], **options),
        lambda g: joint(g[130:], g[:100, 0].drop_vars("x"), **options),
        lambda g: joint(g.snbs.chunks(time=100), RECORD.index[0], **options).isel(time=1),
    ):
        with dask.config.set(scheduler=refuse):
            lazy = call(grid.chunk(time=50, x=3))
        xr.testing.assert_allclose(lazy.compute(), call(grid))
    table = grid.to_pandas()
    found = joint(grid[130:], grid[:100, ::-1], **options).to_dataframe()
    assert_close(found, [joint(table[x][130:], table[x][:100], **options) for x in table], 1e-6)
    assert_close(found, joint(table[130:], table[:100], **options), 1e-6)


@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(240),
        pd.Index(1700 + ROWS, name="year"),
        pd.period_range("2000", periods=240, freq="D"),
        xr.date_range("2000", periods=240, calendar="360_day", use_cftime=True),
        pd.date_range("2000", periods=240, tz="UTC"),
    ],
    ids=["rows", "years", "periods", "cftime", "zoned"],
)
def test_any_time_axis_keeps_the_gap_and_the_season_in_step(index):
    series = RECORD.set_axis(index)
    found = joint(series.iloc[150:], series.iloc[:60], season=7)
    assert_close(found, joint(RECORD[150:], RECORD[:60], season="week"), rtol=1e-6)


def test_a_long_gap_widens_the_interval_of_a_wandering_record():
    walk = dated(normal(200).cumsum())
    near, far = (joint(walk[100:].shift(days, freq="D"), walk[:100]) for days in (0, 600))
    assert far["high"] - far["low"] > 1.5 * (near["high"] - near["low"])


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: joint(RECORD[100:], RECORD[:101]), "share times.*'calibrated' or 'snbs'"),
        (lambda: joint(RECORD, RECORD.to_numpy()), "cannot be aligned.*'calibrated'"),
        (lambda: joint(pd.concat({"a": RECORD, "b": RECORD}).snbs.groupby(level=0), "a"), "share"),
        (lambda: joint(RECORD[100:], RECORD[:100], statistic=np.ptp), "only for 'mean', 'med"),
        (lambda: joint(RECORD[100:], RECORD[:100], paired=True), "paired"),
        (lambda: joint(RECORD[100:], RECORD[:100], block_size=9), "no block_size"),
        (lambda: RECORD.snbs.ci(method="joint"), r"compare\(\) only"),
    ],
)
def test_what_is_not_one_record_is_refused(call, words):
    with pytest.raises(ValueError, match=words):
        call()


def test_windows_that_overlap_the_baseline_have_no_bounds():
    with pytest.warns(snbs.TimeAxisWarning, match="1 of 4 .* shares times with the baseline"):
        found = joint(RECORD.snbs.rolling(60, min_periods=40, step=70), RECORD[:30])
    assert found["low"].notna().tolist() == [False, False, True, True]


@pytest.mark.parametrize("statistic", ["mean", "median"])
@pytest.mark.parametrize("length", [1, 2, 9])
def test_a_short_part_has_no_bounds(statistic, length):
    for other in RECORD[100:], RECORD[100:101]:
        with pytest.warns(snbs.ShortSeriesWarning):
            found = joint(RECORD[:length], other, statistic=statistic)
        assert found.notna().tolist() == [True, False, False, False, True, True]


def test_missing_and_infinite_values_keep_the_counts_apart():
    found = joint(RECORD[100:], RECORD[:100], nan_policy="propagate")
    assert_close(found, [*[np.nan] * 4, RECORD[100:].count(), RECORD[:100].count()])


def test_a_step_without_noise_is_exact():
    step = dated(1.0 + (ROWS >= 100))
    with pytest.warns(snbs.ConstantSeriesWarning):
        assert_close(joint(step[100:], step[:100])[:4], [1, 1, 1, 0])


def test_constant_parts_have_exact_medians():
    step = pd.Series(np.repeat([9.0, 10.0], 50))
    with pytest.warns(snbs.ConstantSeriesWarning):
        found = step[50:].snbs.compare(step[:50], "median", method="joint")
    assert found[:4].tolist() == [1, 1, 1, 0]


@pytest.mark.parametrize("ratio", [False, True])
def test_a_short_spell_without_rare_events_is_no_effect(ratio):
    events = pd.Series((np.random.default_rng(4).random(500) < 0.05) & (np.arange(500) < 470))
    assert events[470:].snbs.compare(events[:470], ratio=ratio, method="joint")["pvalue"] > 0.1


@pytest.mark.parametrize("method", ["joint", "calibrated"])
def test_a_bound_at_zero_is_not_significant(method):
    values = np.random.default_rng(0).poisson(3, (200, 500))
    counts = xr.DataArray(values, {"time": np.arange(500)}, ["series", "time"])
    found = counts[:, 450:].snbs.compare(counts[:, :450], "median", method=method)
    assert ((found.high == 0) & (found.estimate < 0)).any()
    assert ((found.pvalue < 0.05) == ((found.low > 0) | (found.high < 0))).all()


def test_parts_in_different_phases_cannot_be_told_from_the_season():
    days = pd.date_range("2000", "2009-12-31")
    x = pd.Series(normal(len(days)) + 5 * np.cos(2 * np.pi * days.day_of_year / 365.25), days)
    winter, summer = x[days.quarter == 1], x[days.quarter == 3]
    with pytest.warns(snbs.SNBSWarning, match="different parts of the season"):
        assert summer.snbs.compare(winter, method="joint", season="year")[:4].isna().all()
    found = summer.loc["2009"].snbs.compare(x[:"2008"], method="joint", season="year")
    assert -1 < found["low"] < 0 < found["high"] < 1


def test_it_finds_a_step_and_keeps_its_level_under_long_memory():
    def pvalues(values):
        grid = xr.DataArray(values, {"time": np.arange(100)}, ["c", "time"])
        return joint(grid[:, 50:], grid[:, :50])["pvalue"]

    assert (pvalues(normal((500, 100)) + (np.arange(100) >= 50)) < 0.05).mean() > 0.95
    assert (pvalues(snbs.simulate.ARFIMA(0.4).sample(100, 500, rng=0)) < 0.05).mean() < 0.1


@needs_real_data
def test_the_last_thirty_years_were_warmer():
    warmth = pd.read_csv(path("global_temp_monthly.csv"), index_col=0, parse_dates=True)["gistemp"]
    found = joint(warmth["1991":"2020"], warmth["1961":"1990"])
    assert_close(found["estimate"], 0.51, atol=0.005)
    assert found["pvalue"] < 0.05
