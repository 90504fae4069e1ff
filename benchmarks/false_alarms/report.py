"""The tables of the manual, from the records of the study."""

import re

from scipy.stats import gmean

from benchmarks.coverage_study.models import SUITE
from benchmarks.pages import markdown

from .study import LENGTHS


def by_test(records):
    """Each test's first two columns, and its records."""
    for (question, test), group in records.groupby(["question", "test"], sort=False):
        yield [re.sub(r"^\w+", r"`\g<0>`", question), test], group


def typical_width(records):
    widths = records["width"].dropna()
    return f"{gmean(widths):.2f}" if len(widths) else ""


def summary(null):
    header = [f"{models}, n = {n}" for models in ("Suite", "Other models") for n in LENGTHS]
    rows = []
    for names, group in by_test(null):
        in_suite = group["model"].isin(list(SUITE))
        suite = group[in_suite]
        rates = [
            f"{flagged.max():.1f} ({flagged.mean():.1f})"
            for models in (suite, group[~in_suite])
            for _, flagged in models.groupby("n")["flagged"]
        ]
        width = typical_width(suite[suite["n"] == LENGTHS[-1]])
        rows.append([*names, *rates, width, f"{suite['fdr'].max():.2f}"])
    return markdown(["Question", "Test", *header, "Width", "After `fdr`"], rows)


def power(effects):
    rows = [
        [*names, group["effect"].iloc[0], *(f"{found:.0f}" for found in group["flagged"])]
        for names, group in by_test(effects)
    ]
    return markdown(["Question", "Test", "Effect", "Normal", "t(1.5)"], rows)


def tables(records):
    is_null = records["effect"] == "none"
    return {"alarms": summary(records[is_null]), "alarms-power": power(records[~is_null])}
