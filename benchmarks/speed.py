"""Time and memory beside the peers, as ratios within one run.

Run: python benchmarks/speed.py [targets] [growth] [startup]

The floor is np.cumsum plus np.partition on as many float64 values. Each time is the best of
several runs, with ours and the peer's taking turns so that both meet the same machine.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import statsmodels.api as sm
import xarray as xr
from arch.bootstrap import StationaryBootstrap
from statsmodels.tsa.stattools import acf

import snbs_accessor as snbs

TURN = 0.3  # seconds: longer than BLAS threads keep a core busy after the turn before


def series(n):
    """Heavy-tailed, dependent values on a time index."""
    values = np.random.default_rng(0).standard_t(3, n)
    values += np.repeat(np.random.default_rng(1).standard_normal(n // 100 + 1), 100)[:n] / 4
    return pd.Series(values, pd.date_range("2000", periods=n, freq="s"))


def best_times(*calls, budget=3.0):
    calls[0]()  # compiles our kernels
    best, began, rounds = [np.inf] * len(calls), time.perf_counter(), 0
    while rounds < 2 or time.perf_counter() - began < budget:
        for index, call in enumerate(calls):
            turn = time.perf_counter()
            while (start := time.perf_counter()) - turn < TURN:
                call()
                best[index] = min(best[index], time.perf_counter() - start)
        rounds += 1
    return best


def peak_bytes(call):
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def floor(values):
    x = np.array(values, np.float64).ravel()
    return lambda: (np.cumsum(x), np.partition(x, int(0.95 * len(x))))


def hac(data):
    x, ones = data.to_numpy(), np.ones(len(data))
    return lambda: sm.OLS(x, ones).fit(cov_type="HAC", cov_kwds={"maxlags": 5}).conf_int()


def show_time(seconds):
    return f"{seconds * 1e3:.3g} ms" if seconds < 1 else f"{seconds:.3g} s"


def row(*cells):
    print("| " + " | ".join(cells) + " |", flush=True)


def header(*cells):
    print()
    row(*cells)
    print("|" + "---|" * len(cells))


def compare(work, ours, peer_name, peer, *, at_most=None, faster=None):
    mine, theirs = best_times(ours, peer)
    if faster:
        ratio, target = f"{theirs / mine:,.1f} times faster", f"{faster} times faster"
    else:
        ratio, target = f"{mine / theirs:.2f} times", f"at most {at_most}"
    met = theirs / mine >= faster if faster else mine / theirs <= at_most
    against = f"{peer_name}, {show_time(theirs)}"
    row(work, show_time(mine), against, ratio, target + ("" if met else " (missed)"))


def targets():
    header("Work", "Time", "Against", "Ratio", "Target")
    small, large, huge = series(500), series(10**6), series(10**7)
    grid = xr.DataArray(huge.to_numpy(np.float32).reshape(1000, 100, 100), dims=["time", "y", "x"])
    lengths = np.random.default_rng(0).integers(20, 400, 10_000)
    grouped = series(lengths.sum())
    keys = np.random.default_rng(0).permutation(np.repeat(np.arange(10_000), lengths))
    x = large.to_numpy()

    compare("`ci()`, n = 1e7", huge.snbs.ci, "floor", floor(huge), at_most=1.5)
    compare("`ci()`, n = 1e6", large.snbs.ci, "HAC", hac(large), faster=3)
    compare(
        "`ci()`, n = 1e6",
        large.snbs.ci,
        "arch bootstrap",
        lambda: StationaryBootstrap(100, x, seed=0).conf_int(np.mean, 1000),
        faster=500,
    )
    compare("`ci()`, n = 500", lambda: small.snbs.ci(), "HAC", hac(small), faster=2)
    compare(
        "20,000 chunks of 500", lambda: huge.snbs.chunks(500).ci(), "floor", floor(huge), at_most=2
    )
    compare("1000 x 100 x 100 float32 grid", grid.snbs.ci, "floor", floor(huge), at_most=2)
    compare(
        "10,000 interleaved groups of 20 to 400",
        lambda: grouped.snbs.groupby(keys).ci(),
        "`groupby.apply`",
        lambda: grouped.groupby(keys).apply(lambda group: group.snbs.ci()),
        faster=10,
    )
    compare(
        "`rolling(1000).ci()`, n = 1e6",
        lambda: large.snbs.rolling(1000).ci(),
        "rolling median",
        large.rolling(1000).median,
        at_most=3,
    )
    compare(
        "`acf(20)`, n = 1e6",
        lambda: large.snbs.acf(20),
        "statsmodels `acf`",
        lambda: acf(x, nlags=20, alpha=0.05, result_object=False),
        at_most=10,
    )
    compare("`jmp`, n = 1e6", lambda: large.snbs.ci(method="jmp"), "floor", floor(x), at_most=40)
    compare(
        "`mcelroy-jach`, one lag, n = 1e6",
        lambda: large.snbs.acf([1], method="mcelroy-jach"),
        "floor",
        floor(x),
        at_most=40,
    )
    for name, call in [
        ("n = 500", small.snbs.ci),
        ("n = 1e6", large.snbs.ci),
        ("the grid", grid.snbs.ci),
        ("`rolling(1000)`, n = 1e5", large[:100_000].snbs.rolling(1000).ci),
    ]:
        calibrated = lambda call=call: call(method="calibrated")  # noqa: E731
        compare(f"`calibrated`, {name}", calibrated, "the default", call, at_most=20)

    header("Work", "Peak extra memory", "Times the input")
    for work, call, data in [
        ("`ci()`, n = 1e7", huge.snbs.ci, huge),
        ("1000 x 100 x 100 float32 grid", grid.snbs.ci, grid),
        ("`rolling(100).ci()`, n = 1e6", lambda: large.snbs.rolling(100).ci(), large),
        ("`rolling(1000).ci()`, n = 1e6", lambda: large.snbs.rolling(1000).ci(), large),
        ("`rolling(10000).ci()`, n = 1e6", lambda: large.snbs.rolling(10_000).ci(), large),
    ]:
        peak = peak_bytes(call)
        row(work, f"{peak / 1e6:.0f} MB", f"{peak / data.values.nbytes:.2f}")


PATHS = {
    "mean": lambda s: s.ci(),
    "mean, adaptive block": lambda s: s.ci(block_size="adaptive"),
    "median": lambda s: s.ci("median"),
    "`Quantile(0.9)`": lambda s: s.ci(snbs.Quantile(0.9)),
    "variance": lambda s: s.ci("var"),
    "`SpectralCDF(1)`": lambda s: s.ci(snbs.SpectralCDF(1.0)),
    "`SpectralCDF(1, normalize=True)`": lambda s: s.ci(snbs.SpectralCDF(1.0, normalize=True)),
    "`acf([1])`": lambda s: s.acf([1]),
    "`acv([10])`": lambda s: s.acv([10]),
    "`shao`": lambda s: s.ci(method="shao"),
    "`calibrated`": lambda s: s.ci(method="calibrated"),
    "`jmp`": lambda s: s.ci(method="jmp"),
    "`zhww`": lambda s: s.ci(method="zhww"),
    "`mcelroy-jach`": lambda s: s.acf([1], method="mcelroy-jach"),
    "`Bootstrap(99)`": lambda s: s.ci(method=snbs.Bootstrap(99, rng=0)),
    "`test_uncorrelated(5)`": lambda s: s.test_uncorrelated(5),
    "`chunks(500)`": lambda s: s.chunks(500).ci(),
    "`rolling(1000)`": lambda s: s.rolling(1000).ci(),
}


def growth():
    header("Path", "n = 1e5", "n = 1e6", "Growth")
    small, large = series(10**5), series(10**6)
    for name, call in PATHS.items():
        times = best_times(lambda c=call: c(small.snbs), lambda c=call: c(large.snbs), budget=1.5)
        row(name, *map(show_time, times), f"{times[1] / times[0]:.1f}")


STARTUP = """
import time, numpy, pandas, xarray
start = time.perf_counter()
import snbs_accessor
imported = time.perf_counter()
pandas.Series(numpy.sin(numpy.arange(500.0))).snbs.ci()
print(imported - start, time.perf_counter() - imported)
"""


def startup():
    def run(cache):
        # pip writes bytecode on installing, so it is kept here too, outside the checkout.
        bytecode = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(cache.parent)}
        environment = {**os.environ, **bytecode, "NUMBA_CACHE_DIR": str(cache)}
        output = subprocess.check_output([sys.executable, "-c", STARTUP], env=environment)
        return [float(seconds) for seconds in output.split()]

    with tempfile.TemporaryDirectory() as folder:
        cache = Path(folder, "cache")
        cold = []
        for _ in range(4):
            shutil.rmtree(cache, ignore_errors=True)
            cold.append(run(cache))
        warm = np.min([run(cache) for _ in range(5)], axis=0)
    header("Step", "Time", "Target")
    row("import, after pandas and xarray", show_time(warm[0]), "0.15 s")
    row("first `ci()` on a new install", show_time(np.min(cold, axis=0)[1]), "5 s")
    row("first `ci()` in later processes", show_time(warm[1]), "1 s")


def main():
    parts = {part.__name__: part for part in (targets, growth, startup)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="part", help=f"any of {', '.join(parts)}")
    chosen = parser.parse_args().parts or list(parts)
    if unknown := set(chosen) - set(parts):
        parser.error(f"unknown parts: {', '.join(unknown)}")
    for name in chosen:
        parts[name]()


if __name__ == "__main__":
    main()
