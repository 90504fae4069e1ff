"""Real files, read as a new user would: a right answer, or a message that names the cause."""

import literal
import numpy as np
import pandas as pd
import pytest
import real_data
import xarray as xr
from samples import assert_close, quiet
from statsmodels.tsa.stattools import acf

import snbs_accessor as snbs

pytestmark = real_data.needs_real_data

# Each file, with what its index makes `acf` warn about.
FILES = {
    "bellcore_pAug89_counts_10ms.csv": None,
    "bellcore_pAug89_first100k_packets.csv": None,
    "nile_minima.csv": None,
    "mauna_loa_co2_weekly.csv": None,
    "mrk_daily_1995_2007.csv": None,
    "cauquenes_daily_discharge.csv": None,
    "nab_ec2_network_in_257a54.csv": "2 gaps",
    "nab_ec2_network_in_5abac7.csv": "11 of 4,730 rows repeat|1 gap",
    "pjm_comed_hourly_load.csv": "4 of 66,497 rows repeat|11 gaps",
}


@pytest.mark.filterwarnings("ignore::snbs_accessor.SeasonWarning")  # a server has a daily one
@pytest.mark.parametrize("name", FILES)
def test_plain_read(name):
    frame = pd.read_csv(real_data.path(name))
    numeric = frame.select_dtypes("number")
    if name.startswith("pjm"):
        with pytest.warns(snbs.TimeAxisWarning, match="'Datetime' are not sorted"):
            frame.snbs.ci()
        return
    if "5abac7" in name:
        with pytest.warns(snbs.TimeAxisWarning, match="11 of 4,730 rows repeat a time in"):
            frame.snbs.ci()
        frame = numeric
    assert_close(frame.snbs.ci()["estimate"], numeric.mean())
    expected = [acf(numeric[column], nlags=1, missing="conservative")[1] for column in numeric]
    assert_close(frame.snbs.acf(1)["estimate"], expected)
    with quiet():
        rolled = frame.snbs.rolling(200, step=50).ci()["estimate"]
    assert_close(rolled, numeric.rolling(200, step=50).mean().to_numpy().ravel(), atol=1e-9)
    with pytest.raises(TypeError, match=r"pd\.to_datetime"):
        frame.snbs.resample("D")


@pytest.mark.parametrize("name", list(FILES)[4:])
def test_read_with_the_dates_as_index(name):
    series = pd.read_csv(real_data.path(name), index_col=0).iloc[:, -1]
    clean = series.set_axis(pd.to_datetime(series.index)).sort_index(kind="stable")
    if FILES[name]:
        with pytest.warns(snbs.TimeAxisWarning, match=FILES[name]):
            series.snbs.acf(1)
    else:
        series.snbs.acf(1)
    with quiet():
        assert series.snbs.ci().equals(pd.Series(clean.to_numpy()).snbs.ci())
        assert series.snbs.acf(3).equals(clean.snbs.acf(3))
        assert_close(series.snbs.resample("W").ci()["estimate"], clean.resample("W").mean())
        rolled = series.snbs.rolling("30D").ci()
    assert_close(rolled["estimate"], clean.rolling("30D").mean())


def test_rain_gets_finite_bounds():
    rain = pd.read_csv(real_data.path("cauquenes_daily_discharge.csv"))["P_mm"][:2000]
    with pytest.warns(snbs.SeasonWarning, match="season=365.25"):
        result = rain.snbs.ci()
    assert result["block_size"] > 44
    assert np.isfinite(result).all()
    assert_close(result[:3], literal.interval(rain, literal.mean, int(result["block_size"])))


@pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")  # netCDF4's, on import
def test_climate_file(tmp_path):
    data = xr.load_dataset(real_data.path("A1B_north_america.nc")).isel(latitude=[3, 4])
    field = data["air_temperature"].astype(float)
    for result, expected in [
        (data.snbs.ci(), field.mean("time")),
        (data.snbs.resample(time="30YS").ci(), field.resample(time="30YS").mean()),
        (data.snbs.rolling(time=30).ci(), field.rolling(time=30).mean()),
    ]:
        assert_close(result["air_temperature_estimate"], expected)
        result.to_netcdf(tmp_path / "result.nc")
    assert_close(
        data.snbs.acf(1)["air_temperature_estimate"][0, 0], acf(field[:, 0, 0], nlags=1)[1:]
    )


def test_the_real_interest_rate_has_bai_and_perrons_two_clear_shifts():
    found = pd.read_csv(real_data.path("us_real_interest.csv"))["rate"].snbs.changes()
    assert ((found["earliest"] <= [47, 79]) & (found["latest"] >= [47, 79])).all()


def test_the_counter_rises_where_change_sees_nothing():
    phase = pd.read_csv(real_data.path("counter_noise_floor_1s.csv"))["phase_ns"]
    found = phase.snbs.changes()
    is_rise = found["location"].between(7000, 9000)
    assert found["estimate"][is_rise].sum() > 0.01
    assert found["estimate"][~is_rise].abs().sum() < 0.004  # the drift after it
    with pytest.warns(snbs.MethodWarning, match="Use changes"):
        assert phase.snbs.change()["pvalue"] > 0.05
