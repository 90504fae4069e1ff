"""Peak memory, and the time that a new process needs to get going."""

import itertools
import os
import subprocess
import sys
import tempfile
import tracemalloc
from pathlib import Path

import numpy as np

from .cases import SIZES, grid, series, stepped

STARTUP = """
import time, numpy, pandas, xarray
noise = numpy.random.default_rng(0).standard_t(3, {length})
series = pandas.Series(noise, pandas.date_range("1950", periods={length}, freq="D"))
start = time.perf_counter()
import snbs_accessor
imported = time.perf_counter()
series.snbs.{call}
print(imported - start, time.perf_counter() - imported)
"""
SHORT, LONG = 3000, 10**5
FIRST_CALLS = [
    "ci()",
    'ci(season="year", method="calibrated")',
    'ci("median", method="calibrated")',
    'trend(season="year")',
    "change()",
]
"""Those that a short series gets without any compiling."""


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

        def run(call, length, cache):
            # pip writes bytecode on installing, so it is kept here too, outside the checkout.
            bytecode = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": folder}
            environment = {**os.environ, **bytecode, "NUMBA_CACHE_DIR": str(Path(folder, cache))}
            code = STARTUP.format(call=call, length=length)
            output = subprocess.check_output([sys.executable, "-c", code], env=environment)
            return [float(seconds) for seconds in output.split()]

        def on_new_installs(call, length):
            seconds = min(run(call, length, f"cache{next(installs)}")[1] for _ in range(3))
            return f"first `{call}` on a new install, n = {SIZES[length]}", seconds

        installs = itertools.count()
        long = on_new_installs("ci()", LONG)
        imported, later = np.min([run("ci()", LONG, "cache0") for _ in range(3)], axis=0)
        return [
            ("import, after pandas and xarray", imported, 0.15),
            *((*on_new_installs(call, SHORT), 1) for call in FIRST_CALLS),
            (*long, 5),
            (f"first `ci()` in later processes, n = {SIZES[LONG]}", later, 1),
        ]
