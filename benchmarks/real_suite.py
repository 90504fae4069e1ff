"""Coverage and width on stretches of long real records, beside the usual tools.

    python -m benchmarks.real_suite FOLDER

FOLDER holds real-suite.csv, with the columns name, file, column, n and season (in rows; empty
for none), and the records, in it or in its subfolder data. The tables go into
docs/real-records.md. The truth for a stretch is the statistic of its whole record.
"""

import argparse
import warnings
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from arch.bootstrap import StationaryBootstrap, optimal_block_length
from scipy.stats import gmean

import snbs_accessor as snbs

from .coverage_study import effects, peers
from .pages import markdown, write_table

PAGE = "docs/real-records.md"
STRETCHES = 200
RESAMPLES = 199
YEARS, DRAWS = 80, 200
Q = 0.9
OTHER_RECORDS = Path(__file__).with_name("other_records.csv")
LONG_RECORDS = {
    "Delaware flow": ("delaware_flow_daily.csv", "trenton"),
    "Fort Collins rain": ("fort_collins_daily.csv", "precip_001in"),
}


@dataclass(frozen=True)
class Record:
    name: str
    values: np.ndarray
    n: int
    season: float | None

    def stretches(self, count):
        starts = np.linspace(0, len(self.values) - self.n, count).astype(int)
        return np.lib.stride_tricks.sliding_window_view(self.values, self.n)[starts]


def find(folder, file):
    return folder / file if (folder / file).exists() else folder / "data" / file


def read_records(folder, listing=None):
    for row in pd.read_csv(listing or folder / "real-suite.csv").itertuples():
        values = pd.read_csv(find(folder, row.file))[row.column]
        values = values.interpolate(limit_area="inside").dropna()
        season = None if pd.isna(row.season) else row.season
        yield Record(row.name, values.to_numpy(float), row.n, season)


def ours(stretches, given, *, statistic="mean", method="snbs", season="given"):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", snbs.SNBSWarning)
        found = snbs.ci(
            stretches, statistic, method=method, season=given if season == "given" else season
        )
    return found.estimate, found.low, found.high


def hac(stretches, season):
    return peers.hac_coefficient(stretches, peers.harmonics(stretches.shape[1], season), 0)


def aersn(stretches, season):
    return peers.aersn_coefficient(stretches, peers.harmonics(stretches.shape[1], season), 0)


def arch_bootstrap(stretches, season):
    found = []
    for seed, x in enumerate(peers.without(stretches, peers.harmonics(stretches.shape[1], season))):
        size = max(optimal_block_length(x)["stationary"].item(), 1)
        bounds = StationaryBootstrap(size, x, seed=seed).conf_int(np.mean, RESAMPLES)
        found.append((x.mean(), *bounds.ravel()))
    return np.array(found).T


calibrated = partial(ours, method="calibrated")
MEAN = {
    "statsmodels HAC": hac,
    "arch stationary bootstrap": arch_bootstrap,
    "aersn": aersn,
    "`ci()`": partial(ours, season=None),
    "`ci(season=...)`": partial(ours, season="given"),
    '`ci(season="auto")`': partial(ours, season="auto"),
    '`ci(method="calibrated")`': partial(calibrated, season=None),
    '`ci(method="calibrated", season=...)`': calibrated,
    '`ci(method="calibrated", season="auto")`': partial(calibrated, season="auto"),
}
QUANTILE = {
    label: partial(interval, statistic=snbs.Quantile(Q))
    for label, interval in MEAN.items()
    if isinstance(interval, partial)
}
# The columns of the tables by record.
SHOWN = {
    "statsmodels HAC": "HAC",
    "arch stationary bootstrap": "arch",
    "`ci(season=...)`": "default",
    '`ci(method="calibrated", season=...)`': "calibrated",
}


def score(records, intervals, truth_of, count=STRETCHES):
    """For each interval, the coverage (%) and relative width on each record."""
    scores = {label: [] for label in intervals}
    for record in records:
        truth, stretches = truth_of(record.values), record.stretches(count)
        for label, interval in intervals.items():
            estimate, low, high = interval(stretches, record.season)
            needed = np.quantile(np.abs(estimate - truth), 0.95)
            coverage = 100 * np.mean((low <= truth) & (truth <= high))
            width = np.median(high - low) / 2
            with np.errstate(divide="ignore"):  # tied values can leave no error to allow for
                scores[label].append((coverage, 1.0 if width == needed else width / needed))
    return {label: np.array(rows) for label, rows in scores.items()}


def summary(scores):
    header = ["Interval", "Worst coverage", "Mean coverage", "Typical width", "Largest width"]
    rows = [
        [
            label,
            f"{coverage.min():.1f}%",
            f"{coverage.mean():.1f}%",
            f"{gmean(width):.2f}",
            f"{width.max():,.1f}",
        ]
        for label, (coverage, width) in ((label, rows.T) for label, rows in scores.items())
    ]
    return markdown(header, rows)


def by_record(records, scores):
    shown = {name: scores[label] for label, name in SHOWN.items() if label in scores}
    header = ["Record", "n", *(f"{name} {what}" for name in shown for what in ("%", "width"))]
    rows = [
        [
            record.name,
            f"{record.n:,}",
            *(
                text
                for each in shown.values()
                for text in (f"{each[at, 0]:.0f}", f"{each[at, 1]:.1f}")
            ),
        ]
        for at, record in enumerate(records)
    ]
    return markdown(header, rows)


def other_records(folder):
    records = list(read_records(folder, OTHER_RECORDS))
    chosen = {
        "mean, HAC": (np.mean, hac),
        "mean, default": (np.mean, partial(ours)),
        "mean, calibrated": (np.mean, partial(ours, method="calibrated")),
        "p90, calibrated": (
            partial(np.quantile, q=Q),
            partial(ours, statistic=snbs.Quantile(Q), method="calibrated"),
        ),
    }
    header, rows = ["Record"], [[record.name] for record in records]
    for label, (statistic, interval) in chosen.items():
        header += [f"{label} %", f"{label} width"]
        for row, (coverage, width) in zip(
            rows, score(records, {label: interval}, statistic)[label], strict=True
        ):
            row += [f"{coverage:.0f}", f"{width:.2f}"]
    return markdown(header, rows)


def effects_in(records):
    """Two halves, and a trend. Over a whole record's stretches, each is taken to be zero."""
    rows = []
    for record in records:
        stretches, half = record.stretches(STRETCHES), np.arange(record.n) >= record.n // 2
        cases = {
            "two halves": effects.differences(stretches, half, season=record.season),
            "trend": effects.trends(stretches, STRETCHES, record.season),
        }
        for case, found in cases.items():
            rows += [
                {"case": case, "method": name, **effects.score(each)}
                for name, each in found.items()
            ]
    return pd.DataFrame(rows).groupby(["case", "method"], sort=False)


def effects_table(listings):
    """The worst coverage at the typical width, for each list of records."""
    columns = {
        label: effects_in(records).apply(
            lambda cells: f"{cells.coverage.min():.1f} at {gmean(cells.width.dropna()):.2f}"
        )
        for label, records in listings.items()
    }
    table = pd.DataFrame(columns).reset_index()
    return markdown(["Question", "Method", *listings], table.to_numpy())


def long_quantiles(folder):
    """Quantiles of 80 years of days, drawn by whole years so that the truth is known."""
    rows = []
    for name, (file, column) in LONG_RECORDS.items():
        days = pd.read_csv(find(folder, file), index_col=0, parse_dates=True)[column].dropna()
        years = np.array(
            [year[:365] for _, year in days.groupby(days.index.year) if len(year) > 364]
        )
        draws = years[np.random.default_rng(0).integers(len(years), size=(DRAWS, YEARS))]
        for q in (0.5, 0.9, 0.99):
            rows.append([name, q])
            for season in (None, 365):
                found = calibrated(draws.reshape(DRAWS, -1), season, statistic=snbs.Quantile(q))
                cell = effects.score(found, np.quantile(years, q))
                width = "" if np.isnan(cell["width"]) else f" at {cell['width']:.2f}"
                rows[-1].append(f"{cell['coverage']:.1f}{width}")
    return markdown(["Record", "Quantile", "Without a season", "With the season"], rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--no-peers", action="store_true", help="only print this package's rows")
    parser.add_argument("--other", action="store_true", help="score the second list of records")
    parser.add_argument(
        "--effects", action="store_true", help="differences, trends, long quantiles"
    )
    arguments = parser.parse_args()
    if arguments.effects:
        listings = {"Suite": None, "Other records": OTHER_RECORDS}
        listings = {name: read_records(arguments.folder, path) for name, path in listings.items()}
        with warnings.catch_warnings(action="ignore", category=snbs.SNBSWarning):
            tables = {
                "real-effects": effects_table(listings),
                "real-long": long_quantiles(arguments.folder),
            }
        for name, table in tables.items():
            print(table)
            write_table(PAGE, name, table)
        return
    if arguments.other:
        print(table := other_records(arguments.folder))
        write_table(PAGE, "real-other", table)
        return
    records = list(read_records(arguments.folder))
    intervals = {label: MEAN[label] for label in (QUANTILE if arguments.no_peers else MEAN)}
    means = score(records, intervals, np.mean)
    quantiles = score(records, QUANTILE, partial(np.quantile, q=Q))
    tables = {
        "real-mean": summary(means),
        "real-mean-by-record": by_record(records, means),
        "real-quantile": summary(quantiles),
        "real-quantile-by-record": by_record(records, quantiles),
    }
    print(*tables.values(), sep="\n\n")
    if not arguments.no_peers:
        for name, table in tables.items():
            write_table(PAGE, name, table)


if __name__ == "__main__":
    main()
