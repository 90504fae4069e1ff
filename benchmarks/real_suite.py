"""Coverage and width on stretches of long real records, beside HAC and arch's bootstrap.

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
import statsmodels.api as sm
from arch.bootstrap import StationaryBootstrap, optimal_block_length
from scipy.stats import gmean

import snbs_accessor as snbs

from .pages import markdown, write_table

PAGE = "docs/real-records.md"
STRETCHES = 200
RESAMPLES = 199
PEER_HARMONICS = 3
Q = 0.9


@dataclass(frozen=True)
class Record:
    name: str
    values: np.ndarray
    n: int
    season: float | None

    def stretches(self, count):
        starts = np.linspace(0, len(self.values) - self.n, count).astype(int)
        return np.lib.stride_tricks.sliding_window_view(self.values, self.n)[starts]


def read_records(folder, listing=None):
    for row in pd.read_csv(listing or folder / "real-suite.csv").itertuples():
        path = folder / row.file if (folder / row.file).exists() else folder / "data" / row.file
        values = pd.read_csv(path)[row.column].interpolate(limit_area="inside").dropna()
        season = None if pd.isna(row.season) else row.season
        yield Record(row.name, values.to_numpy(float), row.n, season)


def ours(stretches, given, *, statistic="mean", method="snbs", season="given"):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", snbs.SNBSWarning)
        found = snbs.ci(
            stretches, statistic, method=method, season=given if season == "given" else season
        )
    return found.estimate, found.low, found.high


def design(n, season):
    """A constant, and the harmonics with which a careful user would take out the season."""
    harmonics = np.arange(1, PEER_HARMONICS + 1) / season if season else []
    angles = 2 * np.pi * np.outer(np.arange(n), harmonics)
    return np.column_stack([np.ones(n), np.cos(angles), np.sin(angles)])


def hac(stretches, season):
    n = stretches.shape[1]
    regressors, lags = design(n, season), {"maxlags": int(4 * (n / 100) ** (2 / 9))}
    fits = [sm.OLS(x, regressors).fit(cov_type="HAC", cov_kwds=lags) for x in stretches]
    return np.array([(fit.params[0], *fit.conf_int()[0]) for fit in fits]).T


def arch_bootstrap(stretches, season):
    regressors, found = design(stretches.shape[1], season), []
    for seed, x in enumerate(stretches):
        x = x - regressors[:, 1:] @ np.linalg.lstsq(regressors, x, rcond=None)[0][1:]
        size = max(optimal_block_length(x)["stationary"].item(), 1)
        bounds = StationaryBootstrap(size, x, seed=seed).conf_int(np.mean, RESAMPLES)
        found.append((x.mean(), *bounds.ravel()))
    return np.array(found).T


calibrated = partial(ours, method="calibrated")
MEAN = {
    "statsmodels HAC": hac,
    "arch stationary bootstrap": arch_bootstrap,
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
# The columns of the tables by record, and the rows of the headline.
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


def headline(scores):
    header = ["95% interval for the mean, on real records", "Worst coverage", "Width (1 is ideal)"]
    rows = [
        [label, f"{scores[label][:, 0].min():.0f}%", f"{gmean(scores[label][:, 1]):.1f}"]
        for label in SHOWN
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
    records = list(read_records(folder, Path(__file__).with_name("other_records.csv")))
    chosen = {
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


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--no-peers", action="store_true", help="only print this package's rows")
    parser.add_argument("--other", action="store_true", help="score the second list of records")
    arguments = parser.parse_args()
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
        write_table("README.md", "real-headline", headline(means), optional=True)


if __name__ == "__main__":
    main()
