"""Intervals for the mean flow of the Nile, beside those that assume independent values.

Run: python examples/quickstart.py [--figure nile.png]

The data are yearly volumes at Aswan, 1871-1970 (Cobb 1978), as statsmodels ships them.
"""

import argparse

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.datasets import nile

import snbs_accessor  # noqa: F401  (adds .snbs)

YEARS = 25


def with_iid(result, series):
    """Add the textbook t interval, which takes the values to be independent."""
    low, high = stats.t.interval(0.95, len(series) - 1, series.mean(), series.sem())
    bounds = result[["estimate", "low", "high"]].to_dict()
    return {**bounds, "iid_low": low, "iid_high": high}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--figure", default="nile.png", help="where to save the figure")
    figure = parser.parse_args().figure

    flow = nile.load().data.astype({"year": int}).set_index("year")["volume"]
    chunks = flow.snbs.chunks(YEARS)
    rows = {"all years": with_iid(flow.snbs.ci(), flow)}
    for first, result in chunks.ci().iterrows():
        last = first + YEARS - 1
        rows[f"{first}-{last}"] = with_iid(result, flow.loc[first:last])
    table = pd.DataFrame(rows).T
    table["times_wider"] = (table["high"] - table["low"]) / (table["iid_high"] - table["iid_low"])
    print("Mean yearly flow of the Nile at Aswan (1e8 cubic metres), with 95% intervals\n")
    print(table.round(1).to_string())
    print(
        "\niid_low and iid_high bound the textbook interval, which takes years to be independent."
    )
    print("times_wider is the width of ours over that one's.")

    ax = chunks.plot()
    middles = flow.index[::YEARS] + (YEARS - 1) / 2
    iid = np.transpose(table[["iid_low", "iid_high"]][1:].to_numpy())
    bars = ax.vlines(middles, *iid, color="C1", linewidth=4, zorder=4)
    legend = ax.get_legend()
    labels = [legend.get_texts()[0].get_text(), "95% interval if years were independent"]
    ax.legend([legend.legend_handles[0], bars], labels, fontsize="small")
    ax.set_ylabel("flow of the Nile at Aswan (1e8 m³)")
    ax.figure.savefig(figure, dpi=110)
    print(f"\nSaved {figure}")


if __name__ == "__main__":
    main()
