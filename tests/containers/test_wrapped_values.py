"""Masks, fill values, units and timedeltas survive, in memory or lazy."""

import dask
import dask.array
import numpy as np
import pandas as pd
import pint_xarray
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse
import sparse
import xarray as xr
from samples import BOUNDS, assert_close, dated, heavy

import snbs_accessor as snbs

X = heavy(150)
HOLED = np.where(np.arange(150) % 9 == 4, np.nan, X)
MASKED = np.ma.masked_array(np.nan_to_num(HOLED, nan=-999), np.isnan(HOLED))
RIGHT = snbs.ci(HOLED)
UNITS = pint_xarray.unit_registry


class FileVariable:
    """As netCDF4's, which hands NumPy a masked array."""

    def __array__(self, *args, **kwargs):
        return MASKED


def lazily(values, chunks=40):
    return dask.array.from_array(values, chunks, asarray=False)


@pytest.mark.parametrize(
    "data",
    [
        MASKED,
        MASKED.astype(object),
        (MASKED, HOLED),
        [[MASKED], [MASKED]],
        list(MASKED),
        FileVariable(),
        lazily(MASKED),
        [lazily(MASKED)],
        [xr.DataArray(lazily(MASKED))],
        pl.Series(HOLED, nan_to_null=True),
        pa.chunked_array([pa.array(HOLED, from_pandas=True)]),
        pd.array(HOLED, "Float64"),
        sparse.COO.from_numpy(HOLED, fill_value=np.nan),
        scipy.sparse.csr_matrix(HOLED),
    ],
    ids=lambda data: type(data).__name__,
)
def test_missing_values_of_any_array(data):
    result = snbs.ci(data)
    assert (np.all(result.n == RIGHT.n), np.all(result.low == RIGHT.low)) == (True, True)


def test_a_mask_may_hide_anything():
    assert snbs.ci(np.ma.masked_array([*X, "n/a"], np.arange(151) == 150, object)) == snbs.ci(X)


@pytest.mark.parametrize(
    "values",
    [
        lazily(MASKED),
        lazily(MASKED.data).map_blocks(np.ma.masked_equal, -999, meta=np.empty(0)),
        sparse.COO.from_numpy(HOLED),
        lazily(sparse.COO.from_numpy(HOLED, fill_value=np.nan)),
        UNITS.Quantity(lazily(MASKED), "m"),
    ],
    ids=["masked", "masked unannounced", "sparse", "lazy sparse", "lazy quantity"],
)
@pytest.mark.parametrize(
    "call", [lambda s: s.ci(), lambda s: s.chunks(75).acf(1), lambda s: s.distribution()]
)
def test_duck_arrays_in_xarray(values, call):
    xr.testing.assert_allclose(call(xr.DataArray(values).snbs), call(xr.DataArray(HOLED).snbs))


@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize(
    ("fill", "dtype", "name"), [(1e20, "f4", "missing_value"), (-32767, "i2", "_FillValue")]
)
def test_fill_values_are_left_out(fill, dtype, name, lazy):
    stored = xr.DataArray(np.nan_to_num(HOLED.round(), nan=fill).astype(dtype), attrs={name: fill})
    with pytest.warns(snbs.SNBSWarning, match=f"{name}.*decode_cf"):
        result = (stored.chunk(40) if lazy else stored).snbs.ci()
    assert_close(result["low"], snbs.ci(HOLED.round()).low)


def test_attrs_that_change_nothing_are_silent():
    attrs = {"_FillValue": -999.0, "missing_value": "n/a", "scale_factor": 1.0, "add_offset": 0}
    assert xr.DataArray(HOLED, attrs=attrs).snbs.ci()["low"] == RIGHT.low


@pytest.mark.parametrize("decode", [lambda data: data, xr.decode_cf])
def test_a_missing_value_given_as_text(decode):
    raw = xr.Dataset({"v": ("t", np.nan_to_num(HOLED, nan=-999), {"missing_value": "-999"})})
    assert decode(raw).snbs.ci()["v_low"] == RIGHT.low


def test_quantities():
    warmth = UNITS.Quantity(HOLED, "degC")
    assert snbs.ci(warmth).low == UNITS.Quantity(RIGHT.low, "degC")
    assert snbs.ci([warmth, warmth], "var").low.units == UNITS("delta_degC^2").units
    result = xr.Dataset({"speed": ("time", UNITS.Quantity(HOLED, "m/s"))}).snbs.ci("var")
    assert result.pint.quantify()["speed_low"].pint.units == UNITS("m^2/s^2").units
    with pytest.raises(ValueError, match="mixes the units"):
        snbs.ci([UNITS.Quantity(X, "m"), UNITS.Quantity(X, "km")])


SECONDS = dated(np.abs(HOLED).round(3))
# Given NaN, the to_timedelta of pandas 2 rounds uninitialized memory, and warns at random.
WAITS = pd.to_timedelta(SECONDS.fillna(0), "s").dt.round("ms").where(SECONDS.notna())
SECOND = np.timedelta64(1, "s")


@pytest.mark.parametrize("dtype", ["m8[ns]", "m8[ms]", "duration[us][pyarrow]", object])
def test_timedeltas_in_timedeltas_out(dtype):
    result, expected = WAITS.astype(dtype).snbs.ci("median"), SECONDS.snbs.ci("median")
    assert all(isinstance(result[field], pd.Timedelta) for field in BOUNDS)
    assert_close([result[field] / SECOND for field in BOUNDS], expected[BOUNDS], atol=1e-9)
    assert (result["n"], result["block_size"]) == (expected["n"], expected["block_size"])


def test_timedeltas_in_every_container():
    expected = SECONDS.snbs.chunks(50).ci()["low"]
    frame, array = WAITS.to_frame().assign(host="a"), xr.DataArray(WAITS)
    with dask.config.set(scheduler=lambda *args, **kwargs: pytest.fail("computed")):
        lazy = array.chunk(40).snbs.chunks(50).ci()["low"]
    for low in (
        frame.snbs.chunks(50).ci()["low"],
        frame.assign(size=1.0).snbs.groupby("host").x.chunks(50).ci()["low"],
        array.to_dataset().snbs.chunks(50).ci()["x_low"],
        lazy,
        snbs.ci(WAITS.to_numpy().reshape(3, 50)).low,
    ):
        assert low.dtype.kind == "m"
        assert_close(low / SECOND, expected, atol=1e-9)


def test_timedelta_results_that_are_no_plain_duration():
    assert WAITS.snbs.ci(alternative="greater")["high"] == pd.Timedelta.max
    assert WAITS.snbs.rolling(20).ci()["low"].iloc[0] is pd.NaT
    assert_close(WAITS.snbs.acf(2), SECONDS.snbs.acf(2))
    variance = xr.DataArray(WAITS).snbs.ci("var")["estimate"]
    assert_close(variance, SECONDS.var(ddof=0))
    assert variance.attrs["units"] == "s^2"
    ages = (np.arange(20) * 10**6).astype("m8[D]") // 10
    assert snbs.ci(ages).estimate == np.timedelta64(950_000, "D")


def test_timedeltas_by_block_size():
    expected = SECONDS.snbs.block_sensitivity([5, 9])["low"]
    for data in WAITS, xr.DataArray(WAITS):
        assert_close(data.snbs.block_sensitivity([5, 9])["low"] / SECOND, expected, atol=1e-9)


def test_testing_a_timedelta():
    assert WAITS.snbs.test(pd.Timedelta("2500ms"))["pvalue"] == SECONDS.snbs.test(2.5)["pvalue"]


@pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")  # netCDF4's, on import
def test_timedeltas_survive_netcdf(tmp_path):
    result = xr.DataArray(WAITS).snbs.resample(time="50D").ci()
    result.to_netcdf(tmp_path / "waits.nc")
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "waits.nc", decode_timedelta=True), result)
