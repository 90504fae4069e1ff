"""Measure the coverage of our intervals and the peers', in percent.

Run from the repository's root: python -m benchmarks.coverage_study [GROUP ...]
"""

import argparse
import math
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from tqdm import tqdm

import snbs_accessor as snbs

from . import models, report, study

COLUMNS = ["group", "model", "n", "method", "level", "lag", "series", "coverage", "width"]


def for_the_mean(group, *, everything=False):
    return {
        name: partial(study.mean_records, name, model, everything=everything)
        for name, model in group.items()
    }


GROUPS = {
    "suite": for_the_mean(models.SUITE, everything=True),
    "lengths": for_the_mean(models.SUITE),
    "other": for_the_mean(models.HELD_OUT),
    "beyond": for_the_mean(models.BEYOND_REACH),
    "acf": {f"d = {d}": partial(study.acf_records, d) for d in (0.0, 0.2, 0.3, 0.4)},
}


def main(argv=None):
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.coverage_study", description=__doc__
    )
    parser.add_argument("groups", nargs="*", help=f"any of {', '.join(GROUPS)} (default: all)")
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies the number of series")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--csv", type=Path, help="also write every cell to this file")
    parser.add_argument("--figure", type=Path, help="also draw the suite to this file")
    arguments = parser.parse_args(argv)
    groups = arguments.groups or list(GROUPS)
    if not set(groups) <= set(GROUPS):
        parser.error(f"the groups are {', '.join(GROUPS)}")
    if not 0 < arguments.scale < math.inf or arguments.seed < 0:
        parser.error("--scale must be above 0, and --seed 0 or more")
    if arguments.figure and "suite" not in groups:
        parser.error("--figure draws the group 'suite'")
    for path in arguments.csv, arguments.figure:
        if path and not path.parent.is_dir():
            parser.error(f"there is no directory {path.parent}")

    work = [
        (group, name, n)
        for group in groups
        for name in GROUPS[group]
        for n in (study.OTHER_LENGTHS if group == "lengths" else study.LENGTHS)
    ]
    with warnings.catch_warnings(), np.errstate(divide="ignore", invalid="ignore"):
        warnings.simplefilter("ignore", snbs.SNBSWarning)  # flat series score as they fall
        found = [
            {"group": group, "model": name, "n": n, **record}
            for group, name, n in tqdm(work, unit="setting", disable=None)
            for record in GROUPS[group][name](n, scale=arguments.scale, seed=arguments.seed)
        ]
    records = pd.DataFrame(found, columns=COLUMNS)
    if arguments.csv:
        records.to_csv(arguments.csv, index=False, float_format="%.4g")
    report.print_tables(records)
    if arguments.figure:
        report.draw(records, arguments.figure)


if __name__ == "__main__":
    main()
