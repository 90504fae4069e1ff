"""An 8 GB lazy grid on a cluster of two processes, and each worker's peak memory.

Run: python benchmarks/lazy_grid.py

The grid is chunked along time only, as files of one period each would be, so that every series
must be gathered from all the chunks. The peak comes from the operating system (Linux or macOS).
"""

import argparse
import resource
import sys
import time

import dask.array as da
import pandas as pd
import xarray as xr
from distributed import Client, LocalCluster

import snbs_accessor  # noqa: F401  (adds .snbs)

LIMIT = 1.5e9
CALLS = {
    "`ci()`": lambda grid: grid.snbs.ci(),
    '`resample(time="YS").ci()`': lambda grid: grid.snbs.resample(time="YS").ci(),
    "`rolling(time=365, step=100).ci()`": lambda grid: grid.snbs.rolling(time=365, step=100).ci(),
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


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gigabytes", type=float, default=8)
    grid = lazy_grid(parser.parse_args().gigabytes)
    print(f"{grid.nbytes / 1e9:.1f} GB, {dict(grid.sizes)}, {grid.data.npartitions} chunks\n")
    print("| Call | Time | Peak memory of each worker |\n|---|---|---|")
    options = {"host": "127.0.0.1", "dashboard_address": None, "memory_limit": LIMIT}
    for name, call in CALLS.items():
        with (
            LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
            Client(cluster) as client,
        ):
            workers, start = set(client.nthreads()), time.perf_counter()
            result = call(grid).compute()
            seconds, peaks = time.perf_counter() - start, client.run(peak_bytes)
        if set(peaks) != workers or not result["high"].notnull().any():
            sys.exit(f"{name}: a worker was restarted, or the result is empty.")
        shown = " and ".join(f"{peak / 1e9:.2f}" for peak in peaks.values())
        missed = " (over the limit)" * (max(peaks.values()) > LIMIT)
        print(f"| {name} | {seconds:.0f} s | {shown} GB{missed} |", flush=True)


if __name__ == "__main__":
    main()
