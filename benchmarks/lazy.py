"""8 GB of lazy data on a cluster of two processes, and each worker's peak memory.

Run from the repository's root: python -m benchmarks.lazy [grid] [series]

The grid is chunked along time only, as files of one period each would be, so that every series
must be gathered from all the chunks. The series is one of 1e9 values. The peak comes from the
operating system (Linux or macOS). A run at the full size writes its tables into the manual.
"""

import argparse
import resource
import sys
import time

import dask.array as da
import numpy as np
import pandas as pd
import xarray as xr
from distributed import Client, LocalCluster

import snbs_accessor  # noqa: F401  (adds .snbs)

from .pages import markdown, write_table

LIMIT, GIGABYTES = 1.5e9, 8
HEADER = ["Call", "Seconds", "Peak GB, first worker", "Peak GB, second worker"]
GRID_CALLS = {
    "`ci()`": lambda grid: grid.snbs.ci(),
    '`resample(time="YS").ci()`': lambda grid: grid.snbs.resample(time="YS").ci(),
    "`rolling(time=365, step=100).ci()`": lambda grid: grid.snbs.rolling(time=365, step=100).ci(),
    "`regress(x, trend=True)`": lambda grid: grid.snbs.regress(covariate(grid), trend=True),
    # Each cell is searched on its own, so all of them would take most of an hour.
    "`changes()`, on one cell in 49": lambda grid: grid[:, ::7, ::7].snbs.changes(),
}
SERIES_CALLS = {
    "`ci()`": lambda series: series.snbs.ci(),
    "`test(0)`": lambda series: series.snbs.test(0),
    "`trend()`": lambda series: series.snbs.trend(),
}


def peak_bytes():
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak if sys.platform == "darwin" else 1024 * peak


def lazy_grid(gigabytes):
    times = pd.date_range("2000", periods=4000)
    side = round((gigabytes * 1e9 / 8 / len(times)) ** 0.5)
    shape = len(times), side, side
    values = da.random.default_rng(0).standard_normal(shape, chunks=(20, -1, -1))
    return xr.DataArray(values, {"time": times}, ["time", "y", "x"])


def covariate(grid):
    return pd.Series(np.random.default_rng(1).standard_normal(grid.sizes["time"]), grid["time"])


def lazy_series(gigabytes):
    values = da.random.default_rng(0).standard_normal(int(gigabytes * 1e9 / 8), chunks=10**7)
    return xr.DataArray(values, dims="time")


def measure(name, call, data):
    options = {"host": "127.0.0.1", "dashboard_address": None, "memory_limit": LIMIT}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster) as client,
    ):
        workers, start = set(client.nthreads()), time.perf_counter()
        result = call(data).compute()
        seconds, peaks = time.perf_counter() - start, client.run(peak_bytes)
    if set(peaks) != workers or not (result.get("block_size", result["n"]) > 0).any():
        sys.exit(f"{name}: a worker was restarted, or the result is empty.")
    row = [name, f"{seconds:.0f}", *(f"{peak / 1e9:.2f}" for peak in peaks.values())]
    print(*row, "(over the limit)" * (max(peaks.values()) > LIMIT), flush=True)
    return row


def main():
    parts = {
        "grid": ("lazy", lazy_grid, GRID_CALLS),
        "series": ("lazy-series", lazy_series, SERIES_CALLS),
    }
    parser = argparse.ArgumentParser(prog="python -m benchmarks.lazy", description=__doc__)
    parser.add_argument("parts", nargs="*", help="grid, series, or by default both")
    parser.add_argument("--gigabytes", type=float, default=GIGABYTES)
    arguments = parser.parse_args()
    if not set(arguments.parts) <= set(parts):
        parser.error("the parts are grid and series")
    for part in arguments.parts or parts:
        table, make, calls = parts[part]
        data = make(arguments.gigabytes)
        print(f"{data.nbytes / 1e9:.1f} GB, {dict(data.sizes)}, {data.data.npartitions} chunks")
        print(", ".join(HEADER))
        rows = [measure(name, call, data) for name, call in calls.items()]
        if arguments.gigabytes == GIGABYTES:
            write_table("docs/performance.md", table, markdown(HEADER, rows))


if __name__ == "__main__":
    main()
