"""A printed table, and its comparison with our simulation of it."""

import math
import warnings
import zlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

PRINTED = Path(__file__).parent / "printed"
AS_PRINTED = "as printed"
# Chance alone puts one cell in 370 past this many standard errors.
DEPARTURE = 3.0


@dataclass(frozen=True)
class Cell:
    """One rate: `hits` holds our outcome in each replication, between 0 and 1.

    `columns` names the printed figure, or several to average. `reading` names the interpretation
    of the paper. The variances, per replication, are what a simulated threshold or truth adds.
    """

    columns: str | tuple[str, ...]
    hits: np.ndarray
    reading: str = AS_PRINTED
    shared_variance: float = 0.0
    their_variance: float = 0.0


@dataclass(frozen=True)
class Table:
    """The figures in ``printed/<name>.csv``, in percent, one simulated setting a row.

    ``measure(count, rng, **setting)`` gets the row's `keys` and yields its cells.
    """

    name: str
    keys: tuple[str, ...]
    measure: Callable[..., Iterable[Cell]]
    replications: int
    rounded_to: float = 0.1

    def rows(self) -> list[dict]:
        return pd.read_csv(PRINTED / f"{self.name}.csv").to_dict("records")

    def compare(self, row: dict, *, scale: float = 1.0, seed: int = 0) -> pd.DataFrame:
        setting = {key: row[key] for key in self.keys}
        label = " ".join(f"{key}={value}" for key, value in setting.items())
        # A stream per setting, so that no result depends on which others were asked for.
        rng = np.random.default_rng([seed, zlib.crc32(f"{self.name} {label}".encode())])
        count = max(round(scale * self.replications), 20)
        with warnings.catch_warnings():  # the papers' block sizes are kept, quiet blocks or not
            warnings.filterwarnings("ignore", ".*blocks barely vary")
            cells = list(self.measure(count, rng, **setting))
        records = [
            {"table": self.name, "reading": cell.reading, "setting": label, **self._gap(cell, row)}
            for cell in cells
        ]
        return pd.DataFrame(records).dropna(subset="printed")

    def _gap(self, cell: Cell, row: dict) -> dict:
        columns = (cell.columns,) if isinstance(cell.columns, str) else cell.columns
        printed = np.mean([row[column] for column in columns]) / 100
        ours, count = float(np.mean(cell.hits)), len(cell.hits)
        pooled = (printed * self.replications + ours * count) / (self.replications + count)
        # Averaged columns are one-sided intervals, of which at most one misses.
        variance = (1 - pooled) * (pooled - 1 + 1 / len(columns)) + cell.shared_variance
        error = math.sqrt(
            variance / count
            + (variance + cell.their_variance) / self.replications
            + (self.rounded_to / 100) ** 2 / 12
        )
        return {
            "cell": " & ".join(columns),
            "replications": count,
            "printed": 100 * printed,
            "ours": 100 * ours,
            "gap": 100 * (ours - printed),
            "error": 100 * error,
            "departs": abs(ours - printed) > DEPARTURE * error,
        }


def covers(interval, truth: float) -> np.ndarray:
    low, high = np.asarray(interval.low), np.asarray(interval.high)
    if np.isnan(low).any() or np.isnan(high).any():
        raise ValueError("An interval is undefined, and must not be counted as a miss.")
    return (low <= truth) & (truth <= high)


def summarize(cells: pd.DataFrame) -> pd.DataFrame:
    """Per table and reading. `rms_z` is near 1 if the gaps are Monte Carlo error alone."""
    groups = cells.assign(within=~cells["departs"], z2=(cells["gap"] / cells["error"]) ** 2)
    summary = groups.groupby(["table", "reading"], sort=False).agg(
        cells=("gap", "size"),
        within=("within", "sum"),
        mean_gap=("gap", "mean"),
        largest_gap=("gap", lambda gaps: max(gaps, key=abs)),
        rms_z=("z2", lambda squares: math.sqrt(squares.mean())),
    )
    return summary.reset_index()
