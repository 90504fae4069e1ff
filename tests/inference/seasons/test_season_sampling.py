"""Records that see some parts of their season more often than others."""

import numpy as np
import pandas as pd
import pytest
from samples import assert_close, dated, normal

import snbs_accessor as snbs
from snbs_accessor._inference.seasons import weights
from snbs_accessor._inference.seasons.folding import Folding

DAYS = pd.date_range("2000", "2011-12-31")
WARMTH = pd.Series(10 - 7 * np.cos(2 * np.pi * DAYS.day_of_year / 365.25) + normal(len(DAYS)), DAYS)
SUMMER = DAYS.month.isin([5, 6, 7, 8, 9])
WINTERS = {"monthly": DAYS.day == 15, "weekly": DAYS.day % 7 == 1}


def literal_shares(seen):
    slots, shares = len(seen), seen.astype(float)
    for start in np.flatnonzero(np.roll(seen, 1) & ~seen):
        width = np.roll(seen, -start).argmax()
        for slot, step in (start - 1, -1), (start + width, 1):
            side = []
            while len(side) < width and seen[slot % slots]:
                side.append(slot % slots)
                slot += step
            shares[side] += width / 2 / len(side)
    return shares


@pytest.mark.parametrize("share", [0.1, 0.5, 0.9])
def test_weights_match_their_formula(share):
    present = np.random.default_rng(0).random((40, 30)) < share
    present[np.arange(40), np.arange(40) % 30] = True
    found = weights.bridge(Folding(np.arange(30) / 30), present.astype(float))
    assert_close(found, [literal_shares(row) for row in present], atol=1e-12)


@pytest.mark.parametrize("winter", WINTERS.values(), ids=WINTERS)
@pytest.mark.parametrize("statistic", ["mean", "median", snbs.Quantile(0.1), "std"])
@pytest.mark.parametrize("as_nan", [False, True])
def test_sparse_readings_stand_for_their_part_of_the_year(winter, statistic, as_nan):
    truth = WARMTH.snbs.ci(statistic, method="shao", season="year")["estimate"]
    series = WARMTH.where(SUMMER | winter) if as_nan else WARMTH[SUMMER | winter]
    found = series.snbs.ci(statistic, season="year", method="calibrated")
    assert found["estimate"] == pytest.approx(truth, abs=0.6)
    assert found["low"] < truth < found["high"]


def test_hourly_by_day_and_every_third_hour_by_night():
    hours = np.arange(24 * 30)
    load = dated(5 - 4 * np.cos(2 * np.pi * hours / 24) + 0.1 * normal(len(hours)), "h")
    kept = (np.abs(hours % 24 - 12) <= 6) | (hours % 3 == 0)
    assert load[kept].snbs.ci(season="day")["estimate"] == pytest.approx(5, abs=0.05)


def test_a_month_that_is_never_seen_is_left_out():
    series = WARMTH[DAYS.month != 1]
    assert series.snbs.ci(season="year")["estimate"] == pytest.approx(series.mean(), abs=0.05)


def test_a_quantile_that_rests_on_one_winter_warns():
    series = WARMTH[SUMMER | (DAYS.year == 2000)]
    with pytest.warns(snbs.ShortSeriesWarning, match="only one or two of the cycles"):
        series.snbs.ci("median", season="year", method="calibrated")
    assert series.snbs.ci(season="year")["estimate"] == pytest.approx(10, abs=0.2)
