"""Adjusted p-values keep the type and labels of what they came in."""

import dask
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from samples import assert_close, dated, normal, refuse
from statsmodels.stats.multitest import multipletests

import snbs_accessor as snbs

P = np.random.default_rng(0).random((6, 4)) ** 3
P[2, 1] = np.nan
ADJUSTED = P.copy()
ADJUSTED[~np.isnan(P)] = multipletests(P[~np.isnan(P)], method="fdr_bh")[1]
KINDS = {
    "array": np.asarray,
    "series": lambda p: pd.Series(p.ravel(), np.arange(24) % 5, name="pvalue"),
    "frame": lambda p: pd.DataFrame(p, columns=list("abcd")),
    "grid": lambda p: xr.DataArray(p, {"y": range(6), "x": list("abcd")}, attrs={"per": "year"}),
    "dataset": lambda p: xr.Dataset({"a": ("y", p[:, 0]), "b": (("y", "x"), p[:, 1:])}),
}


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_all_cells_are_adjusted_together(kind):
    given, expected = kind(P.copy()), kind(ADJUSTED)
    found = snbs.fdr(given)
    assert type(found) is type(given)
    if isinstance(found, xr.DataArray | xr.Dataset):
        xr.testing.assert_allclose(found, expected)
        assert found.attrs == given.attrs
        with dask.config.set(scheduler=refuse):
            lazy = snbs.fdr(given.chunk(y=4))
        xr.testing.assert_allclose(lazy.compute(), expected)
    else:
        pd.testing.assert_frame_equal(pd.DataFrame(found), pd.DataFrame(expected))
        assert_close(given, kind(P), rtol=0)


def test_masks_and_edge_cases():
    masked = np.ma.masked_array(np.nan_to_num(P), np.isnan(P))
    assert_close(snbs.fdr(masked).filled(np.nan), ADJUSTED)
    assert_close(snbs.fdr(pd.Series([0.01, None, 0.5], dtype="Float64")), [0.02, np.nan, 0.5])
    assert snbs.fdr([]).shape == (0,)
    assert snbs.fdr(0.3) == 0.3


def test_refuses_what_is_no_pvalue():
    with pytest.raises(ValueError, match="from 0 to 1, but found 2"):
        snbs.fdr([0.1, 2])
    series = dated(normal(50))
    for data in series, series.to_frame(), xr.Dataset({"x": series}):
        with pytest.raises(ValueError, match=r"result\['(x_)?pvalue'\]"):
            snbs.fdr(data.snbs.trend())
