"""Write the README's tables, which only repeat figures from the manual's.

Run from the repository's root, after any other benchmark: python -m benchmarks.front_page
"""

from scipy.stats import gmean

from .pages import markdown, read_table, write_table

# In the README: (its row in the tables of models, its columns in the tables of records).
INTERVALS = {
    "`ci()`": ("default", "default"),
    '`ci(method="calibrated")`': ("calibrated", "calibrated"),
    "statsmodels' HAC": ("statsmodels HAC", "HAC"),
}
# In the README: (the question, our test, the usual one).
TESTS = {
    '`trend(method="calibrated")`': ("`trend`", "calibrated", "Hamed-Rao (pymannkendall)"),
    "`change()`": ("`change`", "default", "Pettitt (pyhomogeneity)"),
    '`compare(method="joint")`, two periods': ("`compare`, halves", "joint", "Welch (scipy)"),
    "`compare()`, two series": ("`compare`", "default", "Welch (scipy)"),
    "`corr()`": ("`corr`", "default", "effective sample size (xskillscore)"),
    "`regress()`": ("`regress`", "default", "HAC (statsmodels)"),
}
SPEEDS = [
    ("`ci()`, n = 1e6", "statsmodels HAC"),
    ("`ci()`, n = 1e6", "arch bootstrap"),
    ('`acf(20, method="calibrated")`, n = 1e6', "statsmodels `acf`"),
    ('`acf(20, method="calibrated")`, n = 3,000', "statsmodels `acf`"),
]


def coverage():
    models = [read_table(name).set_index("Method") for name in ("suite", "other")]
    other = read_table("real-other").rename(columns=lambda name: name.removeprefix("mean, "))
    steps = other["Record"] == "second server"
    records = read_table("real-mean-by-record"), other[~steps], other[steps]
    rows = []
    for call, (row, column) in INTERVALS.items():
        cells = [table.loc[row, ["Worst coverage, n = 500", "Width, n = 500"]] for table in models]
        cells += [
            (table[f"{column} %"].min(), gmean(table[f"{column} width"])) for table in records
        ]
        rows.append(
            [
                call,
                *(f"{worst:.0f}% at {width:.{1 if width > 0.1 else 2}f}" for worst, width in cells),
            ]
        )
    header = ["23 design models", "14 other models", "12 design records", "8 other records"]
    header.append("A ninth, which steps down")
    return markdown(["Worst coverage, at typical width", *header], rows)


def alarms():
    null, other, power = (
        read_table(name).set_index(["Question", "Test"]).sort_index()
        for name in ("alarms", "alarms-other", "alarms-power")
    )
    rows = []
    for call, (question, *tests) in TESTS.items():
        both = [(question, test) for test in tests]
        columns = null["Worst, n = 500"], other["Worst, n = 500"], power["Normal"]
        cells = ["{:.0f}% ({:.0f}%)".format(*column[both]) for column in columns]
        width = null.loc[both[0], "Width, n = 500"]
        rows.append([call, *cells, width and f"{float(width):.1f}", tests[1].split(" (")[0]])
    header = ["False alarms, design models", "Other models", "Power", "Width", "(Usual test)"]
    return markdown(["Call", *header], rows)


def speed():
    ratios = read_table("peers").set_index(["Call", "Reference"])["Ratio"]
    rows = []
    for pair in SPEEDS:
        factor = float(f"{max(ratios[pair], 1 / ratios[pair]):.2g}")
        rows.append([*pair, f"{factor:,g} times {'faster' if ratios[pair] < 1 else 'slower'}"])
    return markdown(["Call", "Against", "Speed"], rows)


TABLES = {"coverage-headline": coverage, "alarms-headline": alarms, "speed-headline": speed}

if __name__ == "__main__":
    for name, table in TABLES.items():
        write_table("README.md", name, table())
