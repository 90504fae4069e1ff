"""Rerun the published tables and print our figures beside theirs, in percent.

Run from the repository's root: python -m benchmarks.published [TABLE ...]
A run of every table at the default scale and seed writes its summary into the manual.
"""

import argparse
import math
from pathlib import Path

import pandas as pd
from tqdm import tqdm

from ..pages import markdown, write_table
from . import TABLES
from .table import DEPARTURE, summarize


def parse_arguments(argv):
    parser = argparse.ArgumentParser(prog="python -m benchmarks.published", description=__doc__)
    parser.add_argument(
        "tables", nargs="*", help=f"names or their beginnings (default: all of {', '.join(TABLES)})"
    )
    parser.add_argument(
        "--scale", type=float, default=1.0, help="replications, as a multiple of the paper's"
    )
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--summary", action="store_true", help="print the summary only")
    parser.add_argument("--csv", type=Path, help="also write every cell to this file")
    arguments = parser.parse_args(argv)
    for start in arguments.tables:
        if not any(name.startswith(start) for name in TABLES):
            parser.error(f"no table begins with {start!r}; choose from {', '.join(TABLES)}")
    if not 0 < arguments.scale < math.inf:
        parser.error(f"--scale must be above 0, not {arguments.scale}")
    if arguments.seed < 0:
        parser.error(f"--seed must be 0 or more, not {arguments.seed}")
    if arguments.csv and not arguments.csv.parent.is_dir():
        parser.error(f"--csv: there is no directory {arguments.csv.parent}")
    return arguments


def print_cells(cells):
    print(f"gap = ours - printed; error = its standard error; * = over {DEPARTURE:g} errors")
    for (table, reading), part in cells.groupby(["table", "reading"], sort=False):
        shown = part[["setting", "cell", "printed", "ours", "gap", "error"]]
        shown = shown.assign(**{"": part["departs"].map({True: "*", False: ""})})
        print(f"\n{table}, {reading}\n{shown.to_string(index=False, float_format='%.1f')}")
    print()


def main(argv=None):
    arguments = parse_arguments(argv)
    starts = tuple(arguments.tables) or ""
    work = [
        (table, row)
        for name, table in TABLES.items()
        if name.startswith(starts)
        for row in table.rows()
    ]
    parts = []
    for table, row in (progress := tqdm(work, unit="setting", disable=None)):
        progress.set_description(table.name)
        parts.append(table.compare(row, scale=arguments.scale, seed=arguments.seed))
    cells = pd.concat(parts, ignore_index=True)

    if arguments.csv:
        cells.to_csv(arguments.csv, index=False, float_format="%.2f")
    if not arguments.summary:
        print_cells(cells)
    print(summarize(cells).to_string(index=False, float_format="%.1f"))
    if not arguments.tables and (arguments.scale, arguments.seed) == (1, 0):
        write_summary(summarize(cells))


def write_summary(summary):
    header = ["Table", "Reading", "Cells", "That agree", "Largest gap, points"]
    rows = [
        [f"`{row.table}`", row.reading, row.cells, row.within, f"{row.largest_gap:+.1f}"]
        for row in summary.itertuples()
    ]
    write_table("docs/published-tables.md", "published", markdown(header, rows))


if __name__ == "__main__":
    main()
