"""Does CO2 rise faster in El Nino years, and faster than it used to? Each, adjusted for the other.

Run: python examples/co2_growth.py

The records are Keeling and Whorf's (2004) CO2 at Mauna Loa and NOAA's sea temperature off Peru,
as statsmodels ships them.
"""

import argparse

import matplotlib.pyplot as plt
import pandas as pd
from statsmodels.datasets import co2, elnino

import snbs_accessor  # noqa: F401  (adds .snbs)


def yearly_records():
    """CO2's rise from one December to the next, and the sea's warmth, which leads by six months."""
    december = co2.load().data["co2"].loc[lambda weeks: weeks.index.month == 12]
    growth = december.groupby(december.index.year).mean().diff().dropna()
    months = elnino.load().data.astype({"YEAR": int}).set_index("YEAR").stack()
    sea = months.shift(6).groupby("YEAR").mean()
    return growth.rename_axis("year").rename("ppm a year"), (sea - sea.mean()).rename("sea, deg C")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--figure", default="co2_growth.png")
    args = parser.parse_args()

    growth, sea = yearly_records()
    alone = growth.snbs.trend(per="decade", method="calibrated")
    adjusted = growth.snbs.regress(sea, trend=True, per="decade")
    rows = {
        "per decade, alone": alone,
        "per decade, adjusted for the sea": adjusted.loc["trend"],
        "per degree of the sea, adjusted for the trend": adjusted.loc[sea.name],
    }
    print(f"The yearly rise of CO2 in ppm, {growth.index[0]}-{growth.index[-1]}, grows by")
    print(pd.DataFrame(rows).T[["estimate", "low", "high", "pvalue"]].round(3).to_string())

    figure, (left, right) = plt.subplots(1, 2, figsize=(12, 3.5), layout="constrained")
    growth.snbs.plot_trend(per="decade", method="calibrated", ax=left)
    growth.snbs.plot_regress(sea, trend=True, per="decade", ax=right)
    figure.savefig(args.figure, dpi=90)
    print(f"\nSaved {args.figure}")


if __name__ == "__main__":
    main()
