"""Threads change the speed only, and survive a fork."""

import multiprocessing
import os
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from samples import heavy

import snbs_accessor as snbs
from snbs_accessor import _progress

LONG = pd.Series(heavy(700_000))

CALLS = {
    "mean": lambda: LONG.snbs.ci(),
    "equal-tailed": lambda: LONG.snbs.ci(interval="equal-tailed"),
    "chunks": lambda: LONG.snbs.chunks(500).ci(),
    "calibrated chunks": lambda: LONG.snbs.chunks(500).ci(method="calibrated"),
    "rolling": lambda: LONG[:200_000].snbs.rolling(300).ci(),
    "acf": lambda: LONG[:150_000].snbs.acf(3),
    "jmp": lambda: LONG.snbs.ci(method="jmp"),
    "bootstrap": lambda: LONG[:5000].snbs.ci(method=snbs.Bootstrap(199, rng=0)),
}


@pytest.mark.parametrize("name", CALLS)
def test_results_do_not_depend_on_the_number_of_threads(name, monkeypatch):
    results = []
    for count in "1", "2", "5":
        monkeypatch.setenv("SNBS_NUM_THREADS", count)
        results.append(CALLS[name]().to_numpy())
    np.testing.assert_array_equal(results[0], results[1])
    np.testing.assert_array_equal(results[0], results[2])


def test_a_limit_of_one_starts_no_thread(monkeypatch):
    monkeypatch.setenv("SNBS_NUM_THREADS", "1")
    monkeypatch.setattr(threading, "Thread", None)
    assert LONG.snbs.ci()["n"] == len(LONG)
    monkeypatch.setenv("SNBS_NUM_THREADS", "2")
    with pytest.raises(TypeError, match="not callable"):
        LONG.snbs.ci()


@pytest.mark.parametrize("setting", ["0", "two", "-1"])
def test_a_bad_limit_is_named(setting, monkeypatch):
    monkeypatch.setenv("SNBS_NUM_THREADS", setting)
    with pytest.raises(ValueError, match="SNBS_NUM_THREADS"):
        LONG.snbs.ci()


def test_calls_from_the_users_own_threads():
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda _: LONG.snbs.ci(), range(4)))
    assert all(result.equals(LONG.snbs.ci()) for result in results)


def long_interval():
    return LONG.snbs.ci()


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot fork")
def test_a_forked_child_can_use_threads(monkeypatch):
    monkeypatch.setenv("SNBS_NUM_THREADS", "2")
    expected = long_interval()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # about the test runner's own threads
        with multiprocessing.get_context("fork").Pool(1) as pool:
            assert pool.apply_async(long_interval).get(timeout=120).equals(expected)


@pytest.mark.parametrize("has_tqdm", [True, False])
def test_long_work_shows_progress(has_tqdm, monkeypatch, capsys):
    series = LONG[:1500]
    expected = series.snbs.ci(np.mean)
    assert not capsys.readouterr().err
    monkeypatch.setattr(_progress, "DELAY", -1.0)
    if not has_tqdm:
        monkeypatch.setitem(sys.modules, "tqdm", None)
    assert series.snbs.ci(np.mean).equals(expected)
    assert "snbs:" in capsys.readouterr().err
