"""Seeded series for tests, and small helpers."""

import warnings
from contextlib import contextmanager

import numpy as np
import pandas as pd
import pytest

import snbs_accessor as snbs

allows_quiet_blocks = pytest.mark.filterwarnings("ignore:.*blocks barely vary")

BOUNDS = ["estimate", "low", "high"]
FIELDS = [*BOUNDS, "n", "block_size"]
SIDES = {
    "symmetric": {},
    "equal-tailed": {"interval": "equal-tailed"},
    "less": {"alternative": "less"},
    "greater": {"alternative": "greater"},
}


def heavy(n, seed=0):
    """Dependent, with infinite variance."""
    noise = np.random.default_rng(seed).standard_t(1.5, n + 1)
    return noise[1:] + 0.5 * noise[:-1]


def normal(shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape)


def stairs(n, rows, sizes):
    return np.asarray(sizes, float) @ (np.arange(n) >= np.array(rows)[:, None])


def spiked(n, position, height=1e15):
    x = heavy(n)
    x[position] = height
    return x


def sparse(n, seed=0, rate=0.08):
    return np.random.default_rng(seed).poisson(rate, n).astype(float)


def dated(values, freq="D", **options):
    index = pd.date_range("2020-01-01", periods=len(values), freq=freq, name="time", **options)
    return pd.Series(values, index, name="x")


def assert_close(actual, expected, rtol=1e-9, atol=0.0):
    actual, expected = np.asarray(actual, float), np.asarray(expected, float)
    assert actual.shape == expected.shape
    np.testing.assert_allclose(actual, expected, rtol=rtol, atol=atol)


@contextmanager
def quiet():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", snbs.SNBSWarning)
        yield


def refuse(*args, **kwargs):
    """A dask scheduler for code that must stay lazy."""
    raise AssertionError("dask computed before it was asked to")
