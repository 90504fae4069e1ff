"""Equal labels act alike, whatever the class of their index."""

import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from samples import assert_close, dated, normal

ROWS = np.arange(60)
VALUES = {"x": 0.05 * ROWS + normal(60, 1), "y": 0.1 * ROWS + 3 * (ROWS >= 30) + normal(60)}
CLASSES = {
    "range": lambda labels, name: pd.RangeIndex.from_range(labels, name=name),
    "nullable": lambda labels, name: pd.Index(list(labels), dtype="Int64", name=name),
    "object": lambda labels, name: pd.Index(list(labels), dtype=object, name=name),
    "categorical": lambda labels, name: pd.CategoricalIndex(list(labels), name=name),
}
CALLS = {
    "ci": lambda df: df.y.snbs.ci(),
    "acf": lambda df: df.y.drop(df.index[9]).snbs.acf(2),
    "trend": lambda df: df.y.snbs.trend(),
    "change": lambda df: df.y.snbs.change(),
    "changes": lambda df: df.y.snbs.changes(at=df.year.iloc[30]),
    "chunks": lambda df: df.y.snbs.chunks(30).ci(),
    "resample": lambda df: df.y.snbs.resample("YS").ci(),
    "corr": lambda df: df.y.snbs.corr(df[["year", "x"]][5:], lag=1),
    "joint": lambda df: df.y.iloc[33:].snbs.compare(df.y.iloc[:30], method="joint", season=5),
    "joint, masked": lambda df: df.y.where(df.x > 1.5).snbs.compare(
        plainly(df).y.where(df.x.to_numpy() <= 1.5), method="joint"
    ),
    "paired": lambda df: df.y.snbs.compare(plainly(df).x.iloc[::-1], paired=True),
    "groups": lambda df: df.y.snbs.groupby(plainly(df).x > 1.5).ci(),
    "xarray": lambda df: xr.DataArray(df.y, dims=df.index.name or "dim").snbs.trend().to_pandas(),
    "regress": lambda df: df.y.snbs.regress(df[["year", "x"]]),
    "regress on a series": lambda df: df.y.snbs.regress(df.year),
    "the other alone": lambda df: df.set_index(
        pd.Index(df.year.to_numpy(), name="year")
    ).y.snbs.regress(df[["year", "x"]]),
}


def plainly(table):
    return table.set_axis(pd.Index(table.year.to_numpy(), name=table.index.name))


def outcome(call, index):
    """The result or the error, and the warnings."""
    table = pd.DataFrame({"year": np.asarray(index, int), **VALUES}, index)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            found = call(table).to_csv()
        except (TypeError, ValueError) as error:
            found = str(error).replace("Int64", "int64")
    return found, [str(warning.message) for warning in caught]


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize("name", ["year", None])
@pytest.mark.parametrize("labels", [range(60), range(1900, 1960), range(2020, 1900, -2)], ids=str)
def test_every_class_acts_as_plain_integers(labels, name, call):
    expected = outcome(CALLS[call], pd.Index(np.array(labels), name=name))
    found = {kind: outcome(CALLS[call], make(labels, name)) for kind, make in CLASSES.items()}
    assert found == dict.fromkeys(CLASSES, expected)


@pytest.mark.parametrize("name", ["year", None])
def test_a_covariate_may_repeat_the_index(name):
    table = pd.DataFrame({"year": 1900 + ROWS, **VALUES}, pd.RangeIndex(1900, 1960, name=name))
    found = table.y.rename_axis("year").snbs.regress(table[["year", "x"]])["estimate"]
    design = np.column_stack([np.ones(60), table.year, table.x])
    assert_close(found, np.linalg.lstsq(design, table.y, rcond=None)[0], rtol=1e-7)


@pytest.mark.parametrize("name", ["id", None])
def test_numbered_rows_take_their_dates_from_a_column(name):
    y, x = dated(VALUES["y"]), dated(VALUES["x"])
    table = x.reset_index().rename_axis(name).iloc[np.r_[:9, 12:60][::-1]]
    assert_close(y.snbs.corr(table)["estimate"], [y.corr(x.drop(x.index[9:12]))])
