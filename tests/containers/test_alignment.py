"""Further inputs are lined up as pandas and xarray would do it themselves."""

import tracemalloc

import dask
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from samples import assert_close, dated, normal, quiet, refuse

import snbs_accessor as snbs
from snbs_accessor._engine import jobs, limits

DAYS = pd.date_range("2001", periods=90, name="time")
CELLS = {"lat": [-10.0, 0.0, 10.0, 20.0], "lon": list("abc"), "run": [1, 2]}


def random_grid(rng):
    """Each dimension is absent, picked, or a shuffled part of its labels."""
    coords = {"time": DAYS, **CELLS}
    grid = xr.DataArray(rng.normal(size=[len(c) for c in coords.values()]), coords)
    grid = grid.where(rng.random(grid.shape) > 0.05)
    for dim, size in grid.sizes.items():
        way = 2 if dim == "time" else rng.integers(4)
        if way < 2:
            grid = grid.isel({dim: rng.integers(size)}, drop=bool(way))
        else:
            grid = grid.isel({dim: rng.permutation(size)[: rng.integers(size // 2, size) + 1]})
    return grid.transpose(*rng.permutation(grid.dims))


def assert_same_cells(found, expected):
    assert set(found.dims) == set(expected.dims)
    found, expected = xr.align(found.sortby([*found.dims]), expected.sortby([*found.dims]))
    assert_close(found, expected.transpose(*found.dims), atol=1e-12)


@pytest.mark.parametrize("seed", range(40))
def test_random_grids_against_xarray(seed, monkeypatch):
    monkeypatch.setattr(jobs, "BATCH_VALUES", 300)
    rng = np.random.default_rng(seed)
    a, b = random_grid(rng), random_grid(rng)
    first, second = (x.chunk(dict.fromkeys(x.dims, 2) | {"time": 40}) for x in (a, b))
    first, second = [(a, b), (a, b), (first, b), (a, second), (first, second)][seed % 5]
    with quiet():
        with dask.config.set(scheduler=refuse):
            results = (
                first.snbs.corr(second),
                first.snbs.corr(second, lag=[2, -1]).sel(lag=2, drop=True),
                first.snbs.compare(second),
                first.snbs.compare(second, paired=True),
            )
        results = dask.compute(*results, scheduler="sync")
    expected = (
        xr.corr(a, b, "time"),
        xr.corr(a, b.sortby("time").shift(time=2), "time"),
        a.mean("time") - b.mean("time"),
        (a - b).mean("time"),
    )
    for found, right in zip(results, expected, strict=True):
        assert dict(found.sizes) == dict(right.sizes)
        assert_same_cells(found["estimate"], right)


@pytest.mark.parametrize("seed", range(12))
def test_the_variables_of_a_dataset_share_one_order_of_cells(seed):
    rng = np.random.default_rng(seed)
    full = xr.DataArray(normal((90, 4), seed), {"time": DAYS, "lat": CELLS["lat"]})
    data = xr.Dataset({"flat": full.mean("lat"), "wide": full**3})
    other = (full + normal((90, 4), 99)).isel(lat=rng.permutation(4)[:3])
    for name in data:
        expected = xr.corr(data[name], other, "time")
        assert_same_cells(data.snbs.corr(other)[f"{name}_estimate"], expected)
        assert_same_cells(other.snbs.corr(data)[f"{name}_estimate"], expected)


def test_repeated_and_stacked_cell_labels():
    grid = xr.DataArray(normal((90, 2, 2)), {"time": DAYS, "y": [5, 5], "x": [1, 2]})
    assert_close(grid.snbs.corr(grid**3)["estimate"], xr.corr(grid, grid**3, "time"))
    with pytest.raises(ValueError, match="duplicate"):
        grid.snbs.corr(grid.assign_coords(y=[5, 6]))
    cells = grid.assign_coords(y=[5, 6]).stack(cell=["y", "x"])
    found = cells.snbs.corr((cells**3)[:, ::-1])["estimate"].unstack()
    assert_same_cells(found, xr.corr(cells, cells**3, "time").unstack())


def test_cells_are_never_read_as_the_others_time():
    grid = xr.DataArray(normal((90, 30)), {"time": DAYS, "x": range(30)})
    for first in grid, grid.sel(x=3):
        for call in first.snbs.compare, first.snbs.corr:
            with pytest.raises(ValueError, match="no time dimension"):
                call(grid.std("time"))


@pytest.mark.parametrize("call", ["corr", "compare"])
def test_a_lazy_selection_without_cells(call):
    grid = xr.DataArray(normal((90, 4)), {"time": DAYS, "x": range(4)})
    none = grid.chunk(x=2).isel(x=[])
    for a, b in (none, grid[:, 0]), (grid[:, 0], none), (none, none):
        assert getattr(a.snbs, call)(b).compute().sizes == {"x": 0}


def hosts(offset, seed=0):
    """A long table in which `b` leads `a` by one row within each host."""
    parts = []
    for number, host in enumerate("pqr"):
        b = normal(90, (seed, number))
        a = np.roll(b, 1) + normal(90, (seed, number, 1)) / 3
        times = DAYS + number * pd.Timedelta(offset)
        parts.append(pd.DataFrame({"host": host, "a": a, "b": b}, times))
    return pd.concat(parts).sample(frac=1, random_state=seed)


def by_host(first, second, lag=1):
    sides = [dict(list(table.sort_index().groupby("host"))) for table in (first, second)]
    return [sides[0][host].a.corr(sides[1][host].b.shift(lag)) for host in "pqr"]


LAYOUTS = {
    "column": lambda log: log.snbs.groupby("host").a.corr(log.b, lag=1),
    "series key": lambda log: log.a.snbs.groupby(log.host).corr(log.b, lag=1),
    "plain other": lambda log: log.snbs.groupby("host").a.corr(log.b.to_numpy(), lag=1),
    "other table": lambda log: log.snbs.groupby("host").a.corr(log[["b", "host"]][::-1], lag=1),
    "levels": lambda log: (
        (panel := log.set_index("host", append=True))
        .a.snbs.groupby("host")
        .corr(panel.b.swaplevel()[::-1], lag=1)
    ),
    "unnamed levels": lambda log: (
        (panel := log.set_index("host", append=True).rename_axis([None, None]))
        .a.snbs.groupby(level=1)
        .corr(panel.b[::-1], lag=1)
    ),
    "time column": lambda log: (
        (table := log.reset_index())
        .snbs.groupby("host")
        .resample("1000D", on="time")
        .a.corr(table.b[::-1], lag=1)
    ),
    "coordinate": lambda log: (
        (data := xr.Dataset.from_dataframe(log.reset_index()).set_coords(["time", "host"]))
        .a.snbs.groupby("host", dim="time")
        .corr(data.b[::-1], lag=1)
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
@pytest.mark.parametrize("offset", ["0s", "7s", "8h", "20h", "90D"])
def test_a_lag_stays_within_each_host(layout, offset):
    log = hosts(offset)
    assert_close(layout(log)["estimate"], by_host(log, log))


def test_hosts_that_are_each_regular_have_no_gaps():
    log = hosts("1h").query("host != 'r'")
    assert_close(LAYOUTS["column"](log)["n"], [89, 89])


def test_a_lag_stays_within_hosts_that_an_array_tells_apart():
    log = hosts("7s")
    found = log.a.snbs.groupby(log.host.to_numpy()).corr(log.b, lag=1)
    assert_close(found["estimate"], by_host(log, log))


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("lag", [0, 1, -2])
def test_panels_that_lack_different_rows(seed, lag):
    log = hosts("0s", seed)
    first, second = (log.sample(250 - 9 * i, random_state=seed + i) for i in (1, 2))
    a, b = (table.set_index("host", append=True) for table in (first, second))
    with quiet():
        found = a.a.snbs.groupby("host").corr(b.b, lag=lag)
    assert_close(found["estimate"], by_host(first, second, lag))


def test_a_column_that_lost_rows_is_put_back_in_its_table():
    log = hosts("7s").sort_index()
    found = log.snbs.groupby("host").a.corr(log.b[9:], lag=1)
    assert_close(found["estimate"], by_host(log, log[9:]))


def test_calendar_groups_are_cut_after_lagging():
    a, b = dated(normal(240), "MS"), dated(normal(240, 1), "MS")
    expected = a.groupby(a.index.month).corr(b.shift(2))
    for key in a.index.month, a.index.month.to_numpy(), lambda time: time.month:
        assert_close(a.snbs.groupby(key).corr(b, lag=2)["estimate"], expected)
    array = xr.DataArray(a)
    for key in "time.month", array.time.dt.month:
        assert_close(array.snbs.groupby(key).corr(b, lag=2)["estimate"], expected)
    first, second = (xr.DataArray(x.to_numpy(), {"t": ("row", x.index)}, "row") for x in (a, b))
    assert_close(first.snbs.groupby("t.month").corr(second, lag=2)["estimate"], expected)


def test_a_lag_crosses_the_months_of_one_host():
    log = hosts("7s").sort_index()
    log["earlier"], keys = log.groupby("host").b.shift(), ["host", log.index.month]
    expected = log.groupby(keys).a.corr(log.earlier)
    assert_close(log.snbs.groupby(keys).a.corr(log.b, lag=1)["estimate"], expected)


def test_one_series_is_set_against_every_host_at_its_own_lag():
    log, market = hosts("0s"), pd.Series(normal(100), DAYS.union(DAYS - pd.Timedelta("10D")))
    expected = [part.a.corr(market.shift(3)) for _, part in log.groupby("host")]
    for other in market, market.to_frame().assign(host="p"):
        assert_close(log.snbs.groupby("host").a.corr(other, lag=3)["estimate"], expected)


def test_the_other_may_keep_its_times_in_a_column():
    a, b = dated(normal(90)), dated(normal(90, 1))
    table = b.rename("b").reset_index().sample(frac=1, random_state=0, ignore_index=True)
    assert_close(a.snbs.corr(table)["estimate"], [a.corr(b)])
    assert_close(xr.DataArray(a).snbs.corr(table)["b_estimate"], a.corr(b))


def test_units_are_found_in_any_container():
    a = dated(normal(90) + 5)
    with pytest.raises(ValueError, match="numbers and timedeltas"):
        xr.DataArray(a).snbs.compare(pd.to_timedelta(a, "s"))
    with pytest.raises(ValueError, match="s and ms"):
        pd.to_timedelta(a, "s").snbs.compare(xr.DataArray(a, attrs={"units": "ms"}))


def test_an_alignment_that_drops_most_pairs_warns():
    daily = dated(normal(800))
    monthly = daily.resample("MS").mean()
    for a, b in (daily, monthly), (monthly, daily), (daily[:420], daily[380:] ** 2):
        with pytest.warns(snbs.TimeAxisWarning, match="share few times"):
            a.snbs.corr(b)
    for part in daily[:50] ** 2, daily[daily.index.month == 6] ** 2:
        part.snbs.corr(daily), daily.snbs.corr(part)
    grid = xr.DataArray(normal((90, 5)), {"time": DAYS, "x": np.arange(5) / 10})
    with pytest.warns(snbs.SkippedDataWarning, match="only 1 of their 5 and 5 labels along 'x'"):
        grid.snbs.compare(grid.assign_coords(x=grid.x.astype(np.float32)))
    with pytest.warns(snbs.SkippedDataWarning, match="only 1 of their 5 and 5 numeric columns"):
        grid.to_pandas().snbs.compare(grid.to_pandas().rename(columns=lambda x: 7 * x))


@pytest.mark.parametrize(
    "windows",
    [lambda s: s.rolling(30, step=7), lambda s: s.chunks(38), lambda s: s.groupby("time.month")],
)
def test_all_pairs_in_windows(windows):
    a = xr.DataArray(normal((90, 3)), {"time": DAYS, "x": range(3)}).where(lambda x: x < 2)
    b = xr.DataArray(normal((2, 90), 1), {"y": range(2), "time": DAYS})
    found = windows(a.snbs).corr(b)
    for y in range(2):
        xr.testing.assert_allclose(found.sel(y=y, drop=True), windows(a.snbs).corr(b[y]))


def test_all_pairs_take_memory_for_a_block_of_them():
    grid = xr.DataArray(normal((1500, 120)), dims=["time", "x"])
    grid[:, :2].snbs.corr(grid[:, :2].rename(x="y") ** 3)
    tracemalloc.start()
    with quiet():
        found = grid.snbs.corr(grid.rename(x="y"))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert_close(found["estimate"], np.corrcoef(grid.T), atol=1e-12)
    assert peak < 120 * grid.nbytes / 2


@pytest.mark.parametrize("call", ["corr", "compare"])
def test_the_memory_check_counts_every_pair(call, monkeypatch):
    monkeypatch.setattr(limits, "free_memory", lambda: 1e9)
    grid = xr.DataArray(np.zeros((12, 6000)), dims=["time", "x"])
    with pytest.raises(ValueError, match="GB at its peak"):
        getattr(grid.snbs, call)(grid.rename(x="y"))


def test_several_lags_equal_one_at_a_time():
    frame, other = pd.DataFrame(normal((90, 2)), DAYS), pd.Series(normal(90, 1), DAYS)
    found = frame[0].snbs.corr(other, lag=range(-2, 3))
    assert (found.index.name, found.index.tolist()) == ("lag", [-2, -1, 0, 1, 2])
    windows = frame.snbs.chunks(45)
    table = windows.corr(other, lag=np.array([3, 0]))
    for lag in 3, 0:
        pd.testing.assert_frame_equal(table.xs(lag, level="lag"), windows.corr(other, lag=lag))
    with pytest.warns(snbs.ConstantSeriesWarning) as caught:
        frame[0].snbs.corr(0 * other, lag=[0, 1, 2])
    assert len(caught) == 1
    for lags in [], [1, 1], [0.5]:
        with pytest.raises((TypeError, ValueError), match="lag must"):
            frame.snbs.corr(other, lag=lags)


PAST = xr.DataArray(normal((730, 2)), {"time": pd.date_range("1990", periods=730), "x": [1, 2]})
FUTURE = (PAST[:600, ::-1] ** 2).assign_coords(time=pd.date_range("2050-03", periods=600))


@pytest.mark.parametrize("load", [lambda x: x, lambda x: x.chunk(time=100, x=1)])
def test_like_groups_against_like(load):
    past = load(PAST).snbs.groupby("time.season")
    found = FUTURE.snbs.groupby("time.season").compare(past, "median")
    for name, part in FUTURE.groupby("time.season"):
        expected = part.snbs.compare(PAST[PAST["time.season"] == name], "median")
        xr.testing.assert_allclose(found.sel(season=name, drop=True), expected)


def test_like_windows_are_matched_by_label():
    new, old = hosts("0s"), hosts("0s", 1).query("host != 'q'")
    ours = new.snbs.groupby(["host", new.index.month.rename("month")]).a
    theirs = old.snbs.groupby([old.index.month.rename("month"), "host"], sort=False).a
    with pytest.warns(snbs.SkippedDataWarning, match="3 of 9 windows.*'q'"):
        found = ours.compare(theirs)
    means = [log.groupby(["host", log.index.month]).a.mean() for log in (new, old)]
    assert_close(found["estimate"], means[0] - means[1])
    assert (found.loc["q", "n_other"] == 0).all()
    a, b = dated(normal(90)), dated(normal(120, 1))
    found = a.snbs.rolling(30, step=29).compare(b.snbs.rolling(30))
    assert_close(found.iloc[-1], a[58:88].snbs.compare(b[58:88]))
    with pytest.raises(ValueError, match="share no window"):
        a.snbs.resample("MS").compare(PAST[:, 0].snbs.resample(time="MS"))
    with pytest.raises(TypeError, match="same windows"):
        a.snbs.compare(b.snbs.resample("MS"))
    for theirs in b.resample("MS"), b.groupby(b.index.month), PAST.groupby("time.month"):
        with pytest.raises(TypeError, match=r"with \.snbs"):
            a.snbs.resample("MS").compare(theirs)


def test_like_groups_in_pairs():
    new, old = hosts("0s"), hosts("0s", 1)
    found = new.snbs.groupby("host").a.compare(old.snbs.groupby("host").a, paired=True)
    expected = [new.a[new.host == h].snbs.compare(old.a[old.host == h], paired=True) for h in "pqr"]
    assert_close(found, expected)


TWO_SERIES = {
    "corr": lambda calls, other: calls.corr(other),
    "paired": lambda calls, other: calls.compare(other, paired=True),
    "regress": lambda calls, other: calls.regress(other),
}
REPEATS = {
    "index": lambda a, b: (a.a.snbs, b.b),
    "xarray": lambda a, b: (xr.DataArray(a.a).snbs, xr.DataArray(b.b)),
    "text": lambda a, b: (a.a.snbs, b.b.set_axis(b.index.astype(str))),
    "windows": lambda a, b: (a.a.snbs.resample("MS"), b.b),
    "column": lambda a, b: (
        a.reset_index().snbs.resample("MS", on="time").a,
        b.b.reset_index().rename(lambda row: row + 1),
    ),
    "groups": lambda a, b: (
        a.snbs.groupby("host").a,
        b.set_index("host", append=True).b,
    ),
}


@pytest.mark.filterwarnings("ignore:.*repeat a timestamp")
@pytest.mark.parametrize("call", TWO_SERIES.values(), ids=TWO_SERIES)
@pytest.mark.parametrize("layout", REPEATS.values(), ids=REPEATS)
def test_repeated_times_pair_only_in_one_row_order(layout, call):
    b = normal(180)
    log = pd.DataFrame({"a": 2 * b + normal(180, 1) / 10, "b": b}, DAYS.repeat(2))
    log = log.assign(host=list("ppqq") * 45).sample(frac=1, random_state=0)
    calls, other = layout(log, log)
    expected = call(calls, log.b.to_numpy())["estimate"]
    assert_close(np.ravel(call(calls, other)["estimate"]), np.ravel(expected))
    for moved in log[::-1], log.sample(frac=1, random_state=1):
        with pytest.raises(ValueError, match=r"repeat the time 2001-01-01.*different orders"):
            call(*layout(log, moved))


@pytest.mark.parametrize("call", TWO_SERIES.values(), ids=TWO_SERIES)
def test_a_series_with_one_key_serves_every_group(call):
    log = hosts("0s").set_index("host", append=True)
    market = pd.Series(normal(90, 7), DAYS, name="b")
    expected = [call(log.a.xs(host, level="host").snbs, market)["estimate"] for host in "pqr"]
    for key in "p", "index":
        table = market.to_frame().assign(host=key)
        keyed = table.set_index("host", append=True).b
        for other in market, table, keyed, keyed.swaplevel():
            found = call(log.a.snbs.groupby("host"), other)["estimate"]
            assert_close(found, np.ravel(expected))
