"""Answers on real data that were computed independently, from the formulas written out."""

import numpy as np
import pandas as pd
import pytest
import real_data

import snbs_accessor as snbs

pytestmark = real_data.needs_real_data

TABLE = real_data.FOLDER / "expected.csv"
ROWS = list(pd.read_csv(TABLE).itertuples()) if real_data.IS_PRESENT else []


def test_the_table_is_there():
    assert ROWS, f"{TABLE} is missing or empty"


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row.series}.{row.call}")
def test_agrees(row):
    series = getattr(real_data, row.series)()
    result = eval(f"series.snbs.{row.call}", {"series": series, **vars(snbs)})
    fields = ["estimate", "low", "high", "block_size"]
    np.testing.assert_allclose(result[fields], [getattr(row, name) for name in fields], rtol=1e-7)
