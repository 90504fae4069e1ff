"""The tables of the manual, from the records of the study."""

from benchmarks.pages import markdown

from .study import LENGTHS

IN_WORDS = {
    "trend": "Is there a trend?",
    "change": "Did the level shift?",
    "compare": "Do two series differ?",
    "corr": "Are they related?",
}


def by_test(records):
    """Each test's first two columns, and its records."""
    for (question, test), group in records.groupby(["question", "test"], sort=False):
        yield [f"`{question}`", test], group


def summary(null):
    header = [f"{kind}, n = {n}" for n in LENGTHS for kind in ("Worst", "Mean")]
    rows = [
        [*names, group["series"].iloc[0]]
        + [
            f"{figure:.1f}"
            for n in LENGTHS
            for figure in group.loc[group["n"] == n, "flagged"].agg(["max", "mean"])
        ]
        for names, group in by_test(null)
    ]
    return markdown(["Question", "Test", "Series a model", *header], rows)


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
    header = [name + ", calibrated" * (test == "calibrated") for (name, test), _ in by_test(ours)]
    rows = [
        [model, n, *(f"{flagged:.1f}" for flagged in group["flagged"])]
        for (model, n), group in ours.groupby(["model", "n"], sort=False)
    ]
    return markdown(["Model", "n", *header], rows)


def headline(null):
    """The worst model at either length, beside the usual test that does best by that measure."""
    rows = []
    for question, group in null.groupby("question", sort=False):
        worst = group.groupby("test")["flagged"].max()
        usual = worst[group.loc[~group["ours"], "test"].unique()].idxmin()
        rows.append(
            [
                f"{IN_WORDS[question]} (`{question}`)",
                f"{worst['default']:.0f}%",
                f"{worst[usual]:.0f}%, {usual}",
            ]
        )
    header = ["False alarms of a 5% test, on the hardest model", "snbs", "The usual test"]
    return markdown(header, rows)


def tables(records):
    is_null = records["effect"] == "none"
    null = records[is_null]
    return {
        "alarms": summary(null),
        "alarms-power": power(records[~is_null]),
        "alarms-fdr": after_fdr(null),
        "alarms-by-model": by_model(null),
    }, headline(null)
