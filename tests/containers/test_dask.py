"""Lazy arrays stay lazy, in bounded chunks, and give the eager numbers."""

import dask
import dask.array
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from samples import heavy, quiet, refuse

import snbs_accessor as snbs
from snbs_accessor._containers import lazy

CALLS = {
    "ci": lambda s: s.ci(),
    "test": lambda s: s.test(0.1, "median"),
    "acf": lambda s: s.acf(2),
    "duration": lambda s: s.chunks(time=100).acv(1, block_size="9D"),
    "resample": lambda s: s.resample(time="MS").ci(method=snbs.Bootstrap(19, rng=0)),
    "groupby": lambda s: s.groupby(["time.year", "time.season"]).ci(),
    "rolling": lambda s: s.rolling(time=40, center=True, min_periods=20).ci(),
    "expanding": lambda s: s.expanding(step=50).test_uncorrelated(),
}


@pytest.fixture
def grid():
    values = heavy(400 * 12).reshape(400, 3, 4).astype(np.float32)
    values[:, 0, 0] = values[:30, 1, 1] = np.nan
    return xr.DataArray(values, {"time": pd.date_range("2020", periods=400)}, ["time", "y", "x"])


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.parametrize("chunks", [{"y": 2}, {"time": 7, "x": 3}], ids=["space", "short"])
@pytest.mark.parametrize("order", [1, -1], ids=["sorted", "reversed"])
def test_lazy_equals_eager(grid, name, chunks, order, monkeypatch):
    monkeypatch.setattr(lazy, "CHUNK_BYTES", 6000)  # small, so that windows come in many batches
    with quiet():
        with dask.config.set(scheduler=refuse):
            result = CALLS[name](grid[::order].chunk(chunks).snbs)
        assert all(variable.chunks for variable in result.values())
        xr.testing.assert_allclose(result.compute(), CALLS[name](grid.snbs), rtol=1e-10)


def test_dataset_may_mix_lazy_and_loaded_variables(grid):
    data = xr.Dataset({"lazy": grid.chunk(time=50), "loaded": grid, "one": grid[:, 2, 2].chunk()})
    with dask.config.set(scheduler=refuse):
        result = data.snbs.ci()
    assert result["loaded_low"].chunks is None
    np.testing.assert_allclose(result["lazy_low"], result["loaded_low"])
    np.testing.assert_allclose(result["one_low"], result["loaded_low"][2, 2])


@pytest.mark.parametrize("name", ["ci", "rolling"])
def test_rechunking_keeps_chunks_bounded(name, monkeypatch):
    sizes = []
    rechunk = dask.array.Array.rechunk

    def record(array, chunks, **options):
        result = rechunk(array, chunks, **options)
        sizes.append(np.prod(result.chunksize) * 8)
        return result

    monkeypatch.setattr(dask.array.Array, "rechunk", record)
    huge = dask.array.zeros((2000, 500, 1000), chunks=(100, 500, 1000))
    CALLS[name](xr.DataArray(huge, dims=["time", "y", "x"]).snbs)
    assert 0 < max(sizes) <= lazy.CHUNK_BYTES


def test_a_cluster_merges_no_large_chunks_on_the_way():
    shape, chunks = (4000, 500, 500), (20, -1, -1)  # 40 MB each
    with dask.config.set({"array.rechunk.method": "p2p"}):
        huge = xr.DataArray(dask.array.zeros(shape, chunks=chunks), dims=["time", "y", "x"])
        layers = huge.snbs.ci()["low"].data.dask.layers
    assert any("p2p" in name for name in layers)
    assert not any("merge" in name for name in layers)


def test_warnings_come_once_when_computed(grid):
    result = (grid * 0).chunk(y=1, x=1).snbs.ci()
    with pytest.warns(snbs.ConstantSeriesWarning, match="in one chunk") as caught:
        result.compute()
    assert len(caught) == 1


def test_two_process_cluster(grid, monkeypatch):
    from distributed import Client, LocalCluster

    # Without an address, dask takes port 8787 and warns if another process has it.
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": ":0"}
    options["scheduler_kwargs"] = {"dashboard": False}
    with LocalCluster(n_workers=2, processes=True, **options) as cluster, Client(cluster), quiet():
        for call in (CALLS["ci"], CALLS["rolling"], lambda s: s.ci(lambda x: x[-1], method="shao")):
            result = call(grid.chunk(time=25, y=2).snbs).compute()
            xr.testing.assert_allclose(result, call(grid.snbs), rtol=1e-10)
        monkeypatch.setattr(lazy, "CHUNK_BYTES", 1600)  # so that a series is read in pieces
        cell = grid[:, 2, 2]
        for data in cell.chunk(time=70), cell.chunk(time=70).persist():
            xr.testing.assert_allclose((data + 1).snbs.ci(), (cell + 1).snbs.ci(), rtol=1e-9)
