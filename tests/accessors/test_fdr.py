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


def literal(p):
    known = ~np.isnan(p := np.array(p, float))
    p[known] = multipletests(p[known], method="fdr_bh")[1]
    return p


def test_missing_values_of_pandas_in_any_container():
    given = [0.01, pd.NA, 0.5, None]
    series = pd.Series(given, dtype=object)
    for data in given, np.array(given), series, series.array, xr.DataArray(series):
        assert_close(snbs.fdr(data), [0.02, np.nan, 0.5, np.nan])
    for frame in pd.DataFrame({"a": given[:2], "b": given[2:]}), series.to_frame().convert_dtypes():
        assert_close(snbs.fdr(frame).to_numpy().T.ravel(), [0.02, np.nan, 0.5, np.nan])


def test_a_tree_is_one_family():
    nodes = {"a": KINDS["dataset"](P)[["a"]], "x/b": KINDS["dataset"](P)[["b"]].chunk(y=2)}
    found = snbs.fdr(xr.DataTree.from_dict({"/": xr.Dataset(attrs={"title": "t"}), **nodes}))
    assert_close(np.c_[found["a/a"], found["x/b/b"]], ADJUSTED)
    assert found.attrs == {"title": "t"}
    result = xr.DataTree.from_dict({"a": xr.Dataset({"x": dated(normal(50))})}).snbs.trend()
    with pytest.raises(ValueError, match="whole result") as caught:
        snbs.fdr(result)
    pvalues = eval(str(caught.value).split("`")[1])
    assert snbs.fdr(pvalues)["a/x_pvalue"] == result["a/x_pvalue"]


def test_families_along_a_dimension():
    down, across = (np.apply_along_axis(literal, axis, P) for axis in (0, 1))
    grid, frame = KINDS["grid"](P), KINDS["frame"](P)
    long = pd.Series(P.ravel(), pd.MultiIndex.from_product([range(6), list("abcd")]))
    long = long.rename_axis(["y", "x"])
    for data, dims in [
        (P, (0, -1)),
        (frame, ("index", "columns")),
        (frame, (0, 1)),
        (grid, ("y", "x")),
        (grid.chunk(y=2, x=3), ("y", ["x"])),
        (long, ("y", "x")),
    ]:
        for dim, expected in zip(dims, (down, across), strict=True):
            assert_close(np.reshape(np.asarray(snbs.fdr(data, dim=dim)), P.shape), expected)
        with pytest.raises(ValueError, match=r"no (dimension|axes)"):
            snbs.fdr(data, dim="depth")
    assert_close(snbs.fdr(grid, dim=["x", "y"]), ADJUSTED)
    found = snbs.fdr(KINDS["dataset"](P), dim="y")
    assert_close(np.c_[found["a"], found["b"]], down)


def test_the_labels_of_a_long_series_are_not_listed(monkeypatch):
    series = dated(np.linspace(0, 1, 5000))
    monkeypatch.setattr(pd.DatetimeIndex, "__iter__", None)
    assert_close(snbs.fdr(series), literal(series.to_numpy()))
