"""Windows that share their blocks get what their slices get alone, warnings included."""

import warnings

import numpy as np
import pandas as pd
import pytest
from samples import assert_close, dated, heavy, normal, quiet, sparse, spiked

import snbs_accessor as snbs
from snbs_accessor import _kernels as kernels
from snbs_accessor._inference.questions.estimation import Estimation

N = 400


def holed(x):
    x = np.where(np.random.default_rng(5).random(N) < 0.05, np.nan, x)
    x[150:215] = np.nan
    return x


DATA = {
    "heavy": heavy(N),
    "offset": normal(N) + 1e5,
    "spike": spiked(N, 170),
    "ties": sparse(N, rate=0.3),
    "holes": holed(heavy(N)),
    "infinite": spiked(N, 170, np.inf),
    "extreme": normal(N) * np.repeat([1e-160, 1, 1, 1e160], N // 4),
}
CALLS = {
    "mean": lambda s, **options: s.ci(**options),
    "median": lambda s, **options: s.ci("median", interval="equal-tailed", **options),
    "q90": lambda s, **options: s.test(1.1, snbs.Quantile(0.9), **options),
    "var": lambda s, **options: s.ci("var", **options),
    "std": lambda s, **options: s.test(1.1, "std", alternative="less", **options),
    "acf": lambda s, **options: s.acf([1, 3], confidence_level=0.6, **options),
    "acv": lambda s, **options: s.acv([0, 2], alternative="greater", **options),
    "spectral": lambda s, **options: s.ci(snbs.SpectralCDF(1.0, normalize=True), **options),
}


def outcome(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return call(), [str(warning.message) for warning in caught]


def assert_equals_slices(call, monkeypatch):
    """Without `shares_blocks`, every window is cut out and treated as a series of its own."""
    shared, warned = outcome(call)
    monkeypatch.setattr("snbs_accessor._inference.methods.snbs.SNBS.shares_blocks", False)
    alone, warned_alone = outcome(call)
    assert_close(shared, alone, rtol=1e-7, atol=1e-13)
    assert warned == warned_alone


@pytest.mark.parametrize("data", DATA)
@pytest.mark.parametrize("name", CALLS)
def test_every_window(name, data, monkeypatch):
    rolling = pd.Series(DATA[data]).snbs.rolling(70, min_periods=1)
    if (name, data) == ("spectral", "holes"):
        with pytest.raises(ValueError, match="missing values inside"):
            CALLS[name](rolling)
    else:
        assert_equals_slices(lambda: CALLS[name](rolling), monkeypatch)


@pytest.mark.parametrize("name", ["mean", "median", "acf"])
@pytest.mark.parametrize(
    "options",
    [{"block_step": 3}, {"block_size": 9, "block_step": 11}, {"block_size": "12D"}],
    ids=str,
)
def test_given_blocks_in_windows_of_many_lengths(name, options, monkeypatch):
    frame = pd.DataFrame({"a": dated(heavy(N)), "b": dated(holed(normal(N)))})
    windows = frame.snbs.rolling("90D", step=2, center=True)
    assert_equals_slices(lambda: CALLS[name](windows, **options), monkeypatch)


@pytest.mark.parametrize("name", ["mean", "median", "acf"])
def test_long_windows_whose_blocks_skip(name):
    series = pd.Series(heavy(4400))
    with quiet():
        found = CALLS[name](series.snbs.rolling(4300))
        for stop in (4300, 4301, 4366, 4400):
            expected = CALLS[name](series[stop - 4300 : stop].snbs)
            assert_close(found.loc[stop - 1], expected)


@pytest.mark.parametrize("name", CALLS)
def test_ordinary_windows_are_not_cut_out(name, monkeypatch):
    monkeypatch.delattr(Estimation, "answer_by")
    with quiet():
        found = CALLS[name](pd.Series(normal(N)).snbs.rolling(70))
    assert found.loc[69:].notna().all(axis=None)


@pytest.mark.parametrize("fold", [False, True])
@pytest.mark.parametrize(("count", "stride"), [(20, 1), (300, 1), (300, 7), (300, 300), (900, 400)])
def test_order_statistics_do_not_depend_on_the_search(count, stride, fold):
    """Jumping centres, changing floors, ties, and flat and missing blocks, at every depth."""
    rng = np.random.default_rng(count + stride)
    firsts = np.arange(0, 1500, stride)
    inverses = rng.choice([0.5, 1, 3, np.inf, np.nan], 2400, p=[0.3, 0.3, 0.3, 0.05, 0.05])
    blocks = np.array([np.round(heavy(2400), 1), inverses])
    centres = np.round(0.03 * normal(len(firsts)).cumsum() + 9 * (firsts % 400 > 350), 1)
    fits = np.array([centres, 0 * centres, np.where(firsts % 500 > 200, 2.0, np.inf)])
    counts = count - rng.integers(3, size=len(firsts))

    def pivots(w):
        estimates, inverse = blocks[:, firsts[w] : firsts[w] + counts[w]]
        capped = np.where(estimates == centres[w], 0, np.minimum(inverse, fits[2, w]))
        found = ((estimates - centres[w]) * capped)[~np.isnan(inverse)]
        return np.sort(np.abs(found) if fold else found)

    ordered, found = [pivots(w) for w in range(len(firsts))], np.empty(len(firsts))
    floats, integers = np.empty((2, 2 * count + 1)), np.empty((2, 2 * count + 1), np.int64)
    for p in (0, 0.025, 0.5, 0.8, 0.95, 0.9999):
        ranks = np.array([int(p * len(each)) for each in ordered])
        expected = [each[rank] for each, rank in zip(ordered, ranks, strict=True)]
        given = blocks, firsts, counts, fits, ranks, fold
        kernels.shared_blocks.quantiles(*given, *integers, floats[0], found)
        assert found.tolist() == expected
        kernels.shared_blocks.extremes(*given, *floats, found)
        assert found.tolist() == expected
