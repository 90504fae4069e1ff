"""Real data sets kept beside the checkout. They may not be redistributed, so tests skip without.

Any folder may be called `shared`, so they look for its data.
Where those are present, a file that is lacking is a failure.
"""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

FOLDER = Path(__file__).resolve().parents[2] / "shared"
IS_PRESENT = all((FOLDER / name).is_file() for name in ("expected.csv", "data/nile_minima.csv"))

needs_real_data = pytest.mark.skipif(
    not IS_PRESENT, reason="the real data sets are not beside this checkout"
)


def path(name):
    return FOLDER / "data" / name


def nile():
    return pd.read_csv(path("nile_minima.csv"), index_col="year")["level"]


def packets():
    counts = pd.read_csv(path("bellcore_pAug89_counts_10ms.csv"))["packets"].to_numpy()
    return pd.Series(counts[: len(counts) // 50 * 50].reshape(-1, 50).sum(axis=1))


def merck():
    prices = pd.read_csv(path("mrk_daily_1995_2007.csv"), index_col="Date", parse_dates=True)
    returns = np.log(prices["adj_close"]).diff().dropna()
    return np.log(returns[returns != 0] ** 2)
