"""A DataTree's result is that of each of its nodes."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from samples import heavy

import snbs_accessor as snbs


def node(seed, freq):
    times = pd.date_range("2020", periods=120, freq=freq)
    return xr.Dataset({"v": (("time", "x"), heavy(240, seed).reshape(120, 2))}, {"time": times})


@pytest.fixture
def tree():
    nodes = {
        "/": xr.Dataset({"height": ("x", [3.0, 4.0])}, {"x": [10, 20]}, {"title": "runs"}),
        "daily": node(0, "D"),
        "daily/corrected": node(1, "D").drop_vars("time").chunk(),
        "models/weekly": node(2, "7D"),
    }
    return xr.DataTree.from_dict(nodes)


@pytest.mark.parametrize(
    "call",
    [
        lambda s: s.ci("median"),
        lambda s: s.acf(2, dim="time"),
        lambda s: s.chunks(time=60).test(1.0),
        lambda s: s.resample({"time": "280D"}).ci(),
        lambda s: s.groupby("time.year").ci(),
        lambda s: s.rolling(30, step=30).ci(),
    ],
)
def test_every_node_with_data_along_time_is_answered(tree, call):
    result = call(tree.snbs)
    for path in "daily", "daily/corrected", "models/weekly":
        xr.testing.assert_identical(result[path].to_dataset(), call(tree[path].to_dataset().snbs))
    assert result["daily/corrected/v_n"].chunks
    assert (list(result.data_vars), result.attrs) == ([], {"title": "runs"})
    assert list(call(tree["models"].snbs).children) == ["weekly"]


def test_one_warning_counts_all_nodes(tree):
    with pytest.warns(snbs.ShortSeriesWarning, match="^4 of 8 results") as caught:
        tree.snbs.chunks(115).ci()
    assert [warning.filename for warning in caught] == [__file__]


def test_errors_name_the_node_or_the_way_out(tree):
    tree["notes"] = xr.Dataset({"text": ("time", np.full(20, "a"))})
    with pytest.raises(TypeError, match=r"(?s)no numeric variable.*node 'notes'"):
        tree.snbs.ci()
    with pytest.raises(AttributeError, match="one series"):
        tree.snbs.diagnose()
