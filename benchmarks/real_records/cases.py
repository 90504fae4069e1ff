"""Read the records, and cut them into stretches."""

import zlib
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

STRETCHES = 100
MOST_MISSING = 0.1
DESIGN_CASES = Path(__file__).with_name("design_cases.csv")
TUNING, TEST, DESIGN = "a-l", "m-z", "design"


@dataclass(frozen=True)
class Case:
    group: str
    record: str
    values: np.ndarray
    n: int
    season: float | None
    average: int = 1

    @property
    def source(self):
        return self.record.partition("-")[0]

    @cached_property
    def stretches(self):
        return self.cut(self.n)

    def cut(self, n):
        """Evenly spaced stretches (count, n), less those with too many gaps."""
        starts = np.linspace(0, len(self.values) - n, STRETCHES).astype(int)
        found = np.lib.stride_tricks.sliding_window_view(self.values, n)[starts]
        return found[np.isnan(found).mean(axis=1) <= MOST_MISSING]

    def unrelated(self, cases):
        """For each stretch, a random one from another source, in units of its own spread."""
        rng = np.random.default_rng([zlib.crc32(self.record.encode()), self.n, self.average])
        kin = [each for each in cases if (each.group == DESIGN) == (self.group == DESIGN)]
        others = [each for each in kin if each.source != self.source]
        pools = [each.cut(self.n) for each in others if len(each.values) >= self.n]
        pools = [pool for pool in pools if len(pool)]
        if not pools:
            raise ValueError(f"{self.record} needs a record of another source, of {self.n} rows.")
        chosen = rng.integers(len(pools), size=len(self.stretches))
        found = np.array([rng.choice(pools[each]) for each in chosen])
        spreads = np.nanstd(found, axis=1, keepdims=True)
        return found / np.where(spreads > 0, spreads, 1)


def find(folder, name):
    """The file of this name, in the folder or below it, or None."""
    return min(folder.rglob(name), default=None)


def read_cases(listing):
    for row in pd.read_csv(listing).itertuples():
        values = pd.read_csv(listing.with_name(f"{row.record}.csv.gz"), skip_blank_lines=False)
        whole = values["value"][: len(values) // row.average * row.average]
        averages = whole.groupby(whole.index // row.average).mean()
        group = TUNING if row.record.lower() < "m" else TEST
        yield Case(group, row.record, averages.to_numpy(float), row.n, _season(row), row.average)


def read_design_cases(folder):
    """No case unless the folder has them all, as a part of them would give other figures."""
    rows = list(pd.read_csv(DESIGN_CASES).itertuples())
    paths = [find(folder, row.file) for row in rows]
    for row, path in zip(rows, paths, strict=True) if all(paths) else ():
        values = pd.read_csv(path)[row.column]
        values = values.loc[values.first_valid_index() : values.last_valid_index()]
        yield Case(DESIGN, row.record, values.to_numpy(float), row.n, _season(row))


def _season(row):
    return None if pd.isna(row.season) else row.season
