"""Tables and a figure from the study's records."""

import numpy as np
import pandas as pd

PEERS = ["statsmodels HAC", "arch bootstrap"]


def markdown(table, corner):
    def name(label):
        return " ".join(label) if isinstance(label, tuple) else str(label)

    lines = [[corner, *map(name, table.columns)], ["---"] * (table.shape[1] + 1)]
    lines += [[name(label), *row] for label, row in table.iterrows()]
    return "\n".join("| " + " | ".join(line) + " |" for line in lines)


def spread(records, rows, columns, cell):
    """A table with `cell(records)` for each row and column, in order of first appearance."""
    cells = {}
    for key, part in records.groupby([rows, columns], sort=False):
        cells.setdefault(key[0], {})[key[1]] = cell(part)
    return pd.DataFrame.from_dict(cells, orient="index")


def summary(part):
    width = np.exp(np.log(part["width"]).mean())
    return f"{part['coverage'].min():.1f} / {(part['coverage'] >= 90).sum()} / {width:.2f}"


def print_tables(records):
    def show(title, table, corner):
        print(f"\n{title}\n\n{markdown(table, corner)}")

    def coverages(part):
        return " / ".join(f"{value:.0f}" for value in part["coverage"])

    def extent(part):
        return f"{part['coverage'].min():.0f} to {part['coverage'].max():.0f}"

    records = records.assign(length="n = " + records["n"].astype(str))
    at_95 = records[records["level"].isna()]
    for group, part in at_95[at_95["group"] != "acf"].groupby("group", sort=False):
        title = f"{group}: worst coverage / models at 90% or more / width ratio"
        show(title, spread(part, "method", "length", summary), "Method")
        part = part[part["method"].isin(["calibrated", "snbs", *PEERS])]
        title = f"{group}: coverage at each length"
        show(title, spread(part, "model", "method", coverages), "Model")
    levels = records[records["level"].notna()]
    if len(levels):
        levels = levels.assign(column="`" + levels["method"] + "`, " + levels["length"])
        table = spread(levels, "level", "column", extent).sort_index(
            axis=1, kind="stable", key=lambda names: names.str[:2]
        )
        show("suite: lowest to highest coverage", table, "Interval")
    for lag, part in records.dropna(subset="lag").groupby("lag"):
        title = f"acf at lag {lag:.0f}: coverage at each length"
        show(title, spread(part, "method", "model", coverages), "Method")


def draw(records, path, n=500):
    import matplotlib.pyplot as plt

    shown = records[(records["group"] == "suite") & (records["n"] == n) & records["level"].isna()]
    table = shown.pivot(index="model", columns="method", values="coverage")
    table = table.sort_values(PEERS[0])
    figure, ax = plt.subplots(figsize=(8, 6.5), layout="constrained")
    ax.axvline(95, color="0.3", linewidth=1)
    styles = {PEERS[0]: "xC3", PEERS[1]: "+C1", "snbs": "sC0", "calibrated": "oC2"}
    for method, style in styles.items():
        ax.plot(table[method], table.index, style, label=method, markersize=6)
    ax.grid(axis="y", color="0.92")
    ax.set(xlim=(0, 102), xlabel=f"% of nominal 95% intervals that cover the mean (n = {n})")
    ax.legend(loc="upper left")
    figure.savefig(path, dpi=100)
