"""`regress` is refused before it builds what would not fit, or starts what would not finish."""

import subprocess
import sys
import tracemalloc
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from samples import dated, normal, quiet

import snbs_accessor as snbs
from snbs_accessor import _threads as threads
from snbs_accessor._checks import LimitError
from snbs_accessor._engine import limits
from snbs_accessor._inference.questions import advice


@contextmanager
def peak_bytes():
    peak = []
    tracemalloc.start()
    try:
        yield peak
        peak.append(tracemalloc.get_traced_memory()[1])
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("is_lazy", [False, True])
def test_all_terms_count_as_work(is_lazy):
    y = xr.DataArray(normal(9000), dims="time")
    windows = (y.chunk() if is_lazy else y).snbs.rolling(time=5000)
    with pytest.raises(LimitError, match="over the limit"):
        windows.regress(np.broadcast_to(y.values[:, None], (9000, 300)))


@pytest.mark.parametrize(
    "labels", [pd.Categorical, lambda codes: codes.astype(str).astype("O") + "a"]
)
def test_dummies_are_counted_before_they_are_built(labels, monkeypatch):
    y, x = pd.Series(normal(50_000)), pd.Series(labels(np.arange(50_000) % 1000))
    monkeypatch.setattr(limits, "free_memory", lambda: 1e9)
    with peak_bytes() as peak, pytest.raises(LimitError, match="fewer covariates"):
        y.snbs.regress(x)
    assert peak[0] < 20e6  # the dummies alone take 400 MB


def test_countless_categories_are_not_even_named(monkeypatch):
    monkeypatch.setattr(limits, "free_memory", lambda: 1e9)
    with pytest.raises(LimitError, match="Merge the 20,000 labels of 'id'"):
        pd.Series(normal(60_000)).snbs.regress(
            pd.Series(np.arange(60_000) // 3, name="id").astype("category")
        )


@pytest.mark.parametrize("estimator", ["ols", "gls"])
@pytest.mark.parametrize(
    ("rows", "terms", "season"),
    [(100_000, 1, None), (10_000, 30, None), (400, 300, None), (40_000, 2, ["day", "year"])],
)
def test_the_guard_counts_the_working_copies(rows, terms, season, estimator, monkeypatch):
    hours = np.arange(rows)
    spikes = sum(9 * np.cos(np.pi * hours / period) ** 20 for period in (24, 8766))
    y, x = dated(normal(rows) + spikes, "h").mask(hours % 50 == 0), normal((rows, terms), 1)

    def call():
        y.snbs.regress(x, estimator=estimator, season=season or False)

    call()  # compiles, and fills the tables
    with peak_bytes() as peak:
        call()
    monkeypatch.setattr(limits, "_UNCHECKED", 0)
    monkeypatch.setattr(limits, "_WORKSPACE", 0)
    monkeypatch.setattr(limits, "free_memory", lambda: peak[0])
    with pytest.raises(LimitError, match="at its peak"):
        call()
    monkeypatch.setattr(limits, "free_memory", lambda: 2.5 * peak[0])
    call()


def test_advice_that_needs_a_larger_fit_is_left_out_where_memory_is_short(monkeypatch):
    y, x = dated(normal(2000) + 9 * np.sin(np.arange(2000) * np.pi / 12), "h"), normal(2000, 1)
    with pytest.warns(snbs.SeasonWarning):
        expected = y.snbs.regress(x + np.sin(np.arange(2000) * np.pi / 12))
    monkeypatch.setattr(advice, "free_memory", lambda: 8 * 2000 * 80)  # enough without the season
    assert y.snbs.regress(x + np.sin(np.arange(2000) * np.pi / 12)).equals(expected)


def test_a_batch_of_cells_stays_small(monkeypatch):
    monkeypatch.setenv("SNBS_NUM_THREADS", "1")
    values = normal((300, 2000))
    values[::7, :5] = values[1::7, :9] = np.nan
    grid, x = xr.DataArray(values, dims=["cell", "time"]), normal((2000, 8), 1)
    grid[:2].snbs.regress(x, estimator="gls")
    with peak_bytes() as peak, quiet():
        grid.snbs.regress(x, estimator="gls")
    assert peak[0] < limits._WORKSPACE


def test_fits_take_turns_where_memory_holds_only_one(monkeypatch):
    monkeypatch.setenv("SNBS_NUM_THREADS", "4")
    monkeypatch.setattr(limits, "free_memory", lambda: 2e8)
    monkeypatch.setattr(
        threads._WorkQueue, "finish", lambda self, helpers: pytest.fail(f"{helpers} more")
    )
    y = pd.Series(normal(200_000))
    with pytest.raises(pytest.fail.Exception, match="0 more"):
        y.snbs.chunks(100_000).regress(normal((200_000, 5), 1))


def test_memory_that_runs_out_after_all_is_a_refusal_too(monkeypatch):
    def run_out(*_, **__):
        raise MemoryError

    monkeypatch.setattr(np.linalg, "eigh", run_out)
    with pytest.raises(LimitError, match="ran out of memory"):
        pd.Series(normal(50)).snbs.regress(normal(50, 1))


UNDER_A_CAP = """
import re, resource, numpy as np, pandas as pd, snbs_accessor
from snbs_accessor._checks import LimitError
rng = np.random.default_rng(0)
y, x = pd.Series(rng.normal(size=50_000)), pd.DataFrame(rng.normal(size=(50_000, 120)))
y.snbs.regress(x[[0, 1]])
used = 1024 * int(re.search(r"VmSize:\\s*(\\d+)", open("/proc/self/status").read())[1])
resource.setrlimit(resource.RLIMIT_AS, (used + 250_000_000,) * 2)
for terms in range(120, 0, -4):  # down to the largest that is accepted, which must then fit
    try:
        print(len(y.snbs.regress(x.iloc[:, :terms], estimator="gls")))
        break
    except LimitError as error:
        assert "at its peak" in str(error)
"""


@pytest.mark.skipif(not Path("/proc/self/status").exists(), reason="needs Linux")
def test_under_a_cap_on_memory_a_fit_is_refused_or_done():
    done = subprocess.run([sys.executable, "-c", UNDER_A_CAP], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert 15 < int(done.stdout) < 60
