"""The manual's tables."""

import numpy as np

from benchmarks.pages import markdown

from .cases import DESIGN, TEST, TUNING
from .questions import QUESTIONS
from .scores import NAMED, USUAL, by_source

GROUPS = {TUNING: "Sources a to l", TEST: "Sources m to z", DESIGN: "Design records"}
HEADINGS = {USUAL: "Usual tool"}


def cell(right, width):
    return f"{right:.1f}" + ("" if np.isnan(width) else f" at {width:.2f}")


def cells(scores):
    """A row for each question, and a column for each method."""
    found = by_source(scores).apply(lambda row: cell(row["right"], row["width"]), axis=1)
    return found.unstack().loc[scores["question"].unique(), scores["method"].unique()]


def table(columns):
    rows = [[QUESTIONS[name].label, *row] for name, row in columns.iterrows()]
    return markdown(["Question", *columns], rows)


def by_method(scores):
    return table(cells(scores).rename(columns=lambda name: HEADINGS.get(name, name.capitalize())))


def by_group(scores):
    """The named method on each group of records, and on its worst cases."""
    scores = scores[scores["method"] == NAMED]
    columns = cells(scores).iloc[:, :0]
    for group, heading in GROUPS.items():
        columns[heading] = cells(scores[scores["group"] == group])[NAMED]
    shares = scores[scores["group"] != DESIGN].groupby("question")["right"]
    columns["A tenth of the cases from a to z are under"] = shares.quantile(0.1).map(
        "{:.0f}".format
    )
    return table(columns)
