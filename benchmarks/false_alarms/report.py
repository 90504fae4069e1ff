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
    header = [f"{kind}, n = {n}" for n in LENGTHS for kind in ("Worst", "Mean")]
    rows = [
        [*names, group["series"].iloc[0]]
        + [
            f"{figure:.1f}"
            for n in LENGTHS
            for figure in group.loc[group["n"] == n, "flagged"].agg(["max", "mean"])
        ]
        + [typical_width(group[group["n"] == LENGTHS[-1]])]
        for names, group in by_test(null)
    ]
    return markdown(
        ["Question", "Test", "Series a model", *header, f"Width, n = {LENGTHS[-1]}"], rows
    )


def after_fdr(null):
    rows = [
        [*names, *(f"{worst:.2f}" for worst in group.groupby("n")["fdr"].max())]
        for names, group in by_test(null)
    ]
    return markdown(["Question", "Test", *(f"Worst, n = {n}" for n in LENGTHS)], rows)


def power(effects):
    rows = [
        [*names, group["effect"].iloc[0], *(f"{found:.0f}" for found in group["flagged"])]
        for names, group in by_test(effects)
    ]
    return markdown(["Question", "Test", "Effect", "Normal", "t(1.5)"], rows)


def by_model(null):
    ours = null[null["ours"]]
    header = [name + f", {test}" * (test != "default") for (name, test), _ in by_test(ours)]
    rows = [
        [model, n, *(f"{flagged:.1f}" for flagged in group["flagged"])]
        for (model, n), group in ours.groupby(["model", "n"], sort=False)
    ]
    return markdown(["Model", "n", *header], rows)


def tables(records):
    is_null = records["effect"] == "none"
    in_suite = records["model"].isin(list(SUITE))
    null = records[is_null & in_suite]
    return {
        "alarms": summary(null),
        "alarms-other": summary(records[is_null & ~in_suite]),
        "alarms-power": power(records[~is_null]),
        "alarms-fdr": after_fdr(null),
        "alarms-by-model": by_model(null),
    }
