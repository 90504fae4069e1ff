"""Peak memory, and the time that a new process needs to get going."""

import os
import subprocess
import sys
import tempfile
import tracemalloc
from pathlib import Path

import numpy as np

from .cases import grid, series, stepped

STARTUP = """
import time, numpy, pandas, xarray
start = time.perf_counter()
import snbs_accessor
imported = time.perf_counter()
pandas.Series(numpy.sin(numpy.arange(500.0))).snbs.ci()
print(imported - start, time.perf_counter() - imported)
"""


def peak_bytes(call):
    call()  # compiling allocates too
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def memory():
    """Each call with its peak extra bytes, and the bytes of its input."""
    large, huge = series(10**6), series(10**7)
    calls = [
        ("`ci()`, n = 1e7", huge.snbs.ci, huge),
        ("`ci()`, 10,000 cells", grid().snbs.ci, grid()),
        ("`changes()`, 100 shifts, n = 1e6", stepped(10**6, 100).snbs.changes, large),
    ]
    for window in (100, 1000, 10_000):
        calls.append((f"`rolling({window}).ci()`, n = 1e6", large.snbs.rolling(window).ci, large))
    return [(name, peak_bytes(call), data.values.nbytes) for name, call, data in calls]


def startup():
    """Each step with its seconds, and the most that we aim for."""
    with tempfile.TemporaryDirectory() as folder:

        def run(cache):
            # pip writes bytecode on installing, so it is kept here too, outside the checkout.
            bytecode = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": folder}
            environment = {**os.environ, **bytecode, "NUMBA_CACHE_DIR": str(Path(folder, cache))}
            output = subprocess.check_output([sys.executable, "-c", STARTUP], env=environment)
            return [float(seconds) for seconds in output.split()]

        cold = np.min([run(f"cache{number}") for number in range(3)], axis=0)
        warm = np.min([run("cache0") for _ in range(3)], axis=0)
    return [
        ("import, after pandas and xarray", warm[0], 0.15),
        ("first `ci()` on a new install", cold[1], 5),
        ("first `ci()` in later processes", warm[1], 1),
    ]
