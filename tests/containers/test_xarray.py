"""DataArrays and Datasets."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from samples import FIELDS, assert_close, heavy, normal, quiet
from xarray import groupers

import snbs_accessor as snbs


def make_grid(calendar="standard"):
    times = xr.date_range("2000", periods=720, calendar=calendar, use_cftime=calendar != "standard")
    coords = {
        "time": times,
        "y": ("y", [10, 20], {"units": "m"}),
        "name": ("x", list("abc")),
        "z": 2,
    }
    values = heavy(2 * 720 * 3).reshape(2, 720, 3)
    return xr.DataArray(values, coords, ["y", "time", "x"], "speed", {"units": "m s-1"})


def fields(result):
    return np.stack([result[field] for field in FIELDS], axis=-1)


def test_grid_keeps_other_dimensions_and_masks_are_silent():
    grid = make_grid()
    grid[0, :, 0] = np.nan
    result = grid.snbs.ci()
    assert result["low"].dims == ("y", "x")
    assert set(result.coords) == {"y", "name", "z"}
    assert result["y"].attrs == {"units": "m"}
    assert result["n"][0].values.tolist() == [0, 720, 720]
    assert_close(fields(result)[1, 2], grid[1, :, 2].to_series().snbs.ci())


WINDOWS = {
    "whole": (lambda s: s, lambda s: s),
    "chunks": (lambda s: s.chunks(time=200), lambda s: s.chunks(200)),
    "resample": (lambda s: s.resample(time="QS"), lambda s: s.resample("QS")),
    "groupby": (lambda s: s.groupby("time.month"), lambda s: s.groupby(lambda t: t.month)),
    "rolling": (lambda s: s.rolling({"time": "50D"}, step=9), lambda s: s.rolling("50D", step=9)),
    "expanding": (lambda s: s.expanding(step=99), lambda s: s.expanding(step=99)),
}


@pytest.mark.parametrize("kind", WINDOWS)
@pytest.mark.parametrize("call", [lambda w: w.ci(), lambda w: w.acf(2)], ids=["ci", "acf"])
def test_every_container_gives_the_same_numbers(kind, call):
    on_xarray, on_pandas = WINDOWS[kind]
    grid = make_grid().isel(time=np.random.default_rng(0).permutation(720))
    series = grid[1, :, 2].to_series()
    with quiet():
        expected = call(on_pandas(series.snbs))
        frame = call(on_pandas(series.to_frame().snbs))
        array, dataset = call(on_xarray(grid.snbs)), call(on_xarray(grid.to_dataset().snbs))
    assert_close(np.reshape(frame.to_numpy(), expected.shape), expected, rtol=1e-12)
    assert_close(fields(array.isel(y=1, x=2)).reshape(expected.shape), expected, rtol=1e-12)
    xr.testing.assert_identical(dataset, array.rename({name: f"speed_{name}" for name in FIELDS}))
    if "time" in array.dims:
        assert array.indexes["time"].equals(expected.index.unique(0))


@pytest.mark.parametrize("calendar", ["standard", "360_day", "noleap"])
@pytest.mark.parametrize(
    "split",
    [
        lambda data: data.groupby("time.season"),
        lambda data: data.resample(time="YS"),
        lambda data: data.resample(time="3MS", closed="right", label="right"),
        lambda data: data.groupby(time=groupers.TimeResampler("6MS")),
        lambda data: data.groupby(level=groupers.BinGrouper([0, 0.2, 0.7])),
    ],
)
def test_groups_are_those_of_xarray(calendar, split):
    grid = make_grid(calendar).assign_coords(level=("time", np.arange(720) / 720))
    with quiet():
        result, mapped = split(grid.snbs).ci(), split(grid).map(lambda part: part.snbs.ci())
    xr.testing.assert_allclose(result, mapped.transpose(*result["low"].dims))


def test_several_keys_become_dimensions():
    grid = make_grid()
    result = grid.snbs.groupby(["time.year", "time.season"]).ci()
    assert result["low"].dims == ("y", "year", "season", "x")
    part = grid.sel(time=slice("2001-06", "2001-08"))
    assert_close(fields(result.sel(year=2001, season="JJA")), fields(part.snbs.ci()))


@pytest.mark.skipif(not hasattr(groupers, "SeasonGrouper"), reason="needs a newer xarray")
def test_custom_seasons():
    grid = make_grid()[0, :, 0]
    result = grid.snbs.groupby(time=groupers.SeasonGrouper(["DJFM", "MAMJ"])).ci()
    part = grid[grid["time.month"].isin([3, 4, 5, 6])]
    assert_close(fields(result.sel(season="MAMJ")), fields(part.snbs.ci()))
    resampler = groupers.SeasonResampler(["DJF", "MAM", "JJA", "SON"])
    expected = grid.resample(time=resampler).mean()
    xr.testing.assert_allclose(grid.snbs.resample(time=resampler).ci()["estimate"], expected)


def test_rolling_on_a_360_day_calendar():
    grid = make_grid("360_day")
    result = grid.snbs.rolling(time="30D", min_periods=30).ci()
    xr.testing.assert_allclose(result["estimate"], grid.rolling(time=30).mean())


def test_choice_of_dimension():
    values = normal((30, 40))
    dates = pd.date_range("2020", periods=40)
    assert xr.DataArray(values[0], dims="t").snbs.ci()["n"] == 40
    assert xr.DataArray(values, {"day": dates}, ["time", "day"]).snbs.ci()["n"][0] == 40
    assert xr.DataArray(values, dims=["time", "x"]).snbs.ci()["n"][0] == 30
    unnamed = xr.DataArray(values, dims=["a", "b"])
    assert unnamed.snbs.chunks(20, dim="b").ci()["b"].values.tolist() == [0, 20]
    with pytest.raises(ValueError, match=r"dim=.*'a', 'b'"):
        unnamed.snbs.ci()
    with pytest.raises(ValueError, match="no dimension 'c'"):
        unnamed.snbs.ci(dim="c")
    with pytest.raises(ValueError, match="must split 'time'"):
        make_grid().snbs.groupby("name")


def test_time_as_a_coordinate_of_another_dimension():
    series = make_grid()[0, :, 0]
    observed = xr.DataArray(
        series.values[::-1], {"time": ("obs", series["time"].values[::-1])}, "obs"
    )
    assert_close(fields(observed.snbs.ci(dim="time")), fields(series.snbs.ci()))
    resampled = observed.snbs.resample(time="YS").ci()
    assert_close(fields(resampled), fields(series.snbs.resample(time="YS").ci()))
    with pytest.warns(snbs.TimeAxisWarning, match="swap_dims"):
        observed.snbs.ci()


def test_dataset_takes_numeric_variables_along_time():
    grid = make_grid()
    data = xr.Dataset(
        {
            "a": grid,
            "b": grid[0, :, 0].drop_vars(["y", "name"]),
            "area": grid[:, 0].drop_vars("time"),
        }
    )
    data["label"] = ("time", ["x"] * 720)
    result = data.snbs.ci()
    assert set(result.data_vars) == {f"{name}_{field}" for name in "ab" for field in FIELDS}
    assert result["b_low"] == result["a_low"][0, 0]


def test_name_clash_is_explained():
    with pytest.raises(ValueError, match=r"'lag'.*rename"):
        make_grid().rename(x="lag").snbs.acf(1)


@pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")  # netCDF4's, on import
@pytest.mark.parametrize(
    ("call", "units"),
    [
        (lambda s: s.ci(), "m s-1"),
        (lambda s: s.chunks(time=360).ci("var", method="shao"), "(m s-1)^2"),
        (lambda s: s.groupby("time.season").acv(1), "(m s-1)^2"),
        (lambda s: s.resample(time="YS").acf(1), "1"),
        (lambda s: s.rolling(time=99, step=99).test(), "m s-1"),
    ],
)
def test_units_and_netcdf(tmp_path, call, units):
    result = call(make_grid("noleap").snbs)
    assert result["estimate"].attrs["units"] == units
    assert "units" not in result["n"].attrs
    result.to_netcdf(tmp_path / "result.nc")
    xr.testing.assert_identical(xr.load_dataset(tmp_path / "result.nc"), result)


def test_one_series_tables():
    array = make_grid()[0, :, 0]
    series = array.to_series()
    assert array.snbs.distribution().to_series().equals(series.snbs.distribution())
    table = array.snbs.block_sensitivity([10, 20])
    assert_close(table["low"].sel(block_size=20), series.snbs.ci(block_size=20)["low"])
    assert_close(fields(array.snbs.ar(2)), series.snbs.ar(2))
