"""Measure the false alarms and the power of our tests and the usual ones, in percent.

Run from the repository's root: python -m benchmarks.false_alarms [--write]
"""

import argparse
import math
import warnings
from pathlib import Path

import pandas as pd
from tqdm import tqdm

from benchmarks.coverage_study.models import HELD_OUT, SUITE
from benchmarks.pages import write_table

from . import report, study


def main(argv=None):
    parser = argparse.ArgumentParser(prog="python -m benchmarks.false_alarms", description=__doc__)
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies the number of series")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--csv", type=Path, help="also write every cell to this file")
    parser.add_argument("--write", action="store_true", help="put the tables into the manual")
    arguments = parser.parse_args(argv)
    if not 0 < arguments.scale < math.inf or arguments.seed < 0:
        parser.error("--scale must be above 0, and --seed 0 or more")
    if arguments.csv and not arguments.csv.parent.is_dir():
        parser.error(f"there is no directory {arguments.csv.parent}")

    options = {"scale": arguments.scale, "seed": arguments.seed}
    work = [
        study.false_alarms(model, n, **options) for model in SUITE | HELD_OUT for n in study.LENGTHS
    ]
    work += [study.power(model, **options) for model in study.POWER_MODELS]
    with warnings.catch_warnings(action="ignore"):  # flat series score as they fall
        records = pd.DataFrame(
            record for setting in tqdm(work, unit="setting", disable=None) for record in setting
        )
    if arguments.csv:
        records.to_csv(arguments.csv, index=False, float_format="%.4g")
    tables = report.tables(records)
    print(*tables.values(), sep="\n\n")
    if arguments.write:
        for name, table in tables.items():
            write_table("docs/simulations.md", name, table)


if __name__ == "__main__":
    main()
