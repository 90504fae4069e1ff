"""Does CO2 rise faster in El Nino years, and faster than it used to? Each, adjusted for the other.

Run: python examples/co2_growth.py

The records are Keeling and Whorf's (2004) CO2 at Mauna Loa and NOAA's sea temperature off Peru,
as statsmodels ships them.
"""

import argparse

import matplotlib.pyplot as plt
from statsmodels.datasets import co2, elnino

import snbs_accessor as snbs


def yearly_records():
    """CO2's rise from one December to the next, and the sea's warmth, which leads by six months."""
    december = co2.load().data["co2"].loc[lambda weeks: weeks.index.month == 12]
    growth = december.groupby(december.index.year).mean().diff().dropna()
    months = elnino.load().data.astype({"YEAR": int}).set_index("YEAR").stack()
    sea = months.shift(6).groupby("YEAR").mean()
    growth = growth.rename_axis("year").rename("the rise (ppm a year)")
    return growth, (sea - sea.mean()).rename("sea, deg C")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--figure", default="co2_growth.png")
    args = parser.parse_args()

    growth, sea = yearly_records()
    print(f"The yearly rise of CO2, {growth.index[0]}-{growth.index[-1]}\n")
    print(snbs.summary(growth.snbs.trend(method="auto")), end="\n\n")
    print(snbs.summary(growth.snbs.regress(sea, trend=True, method="auto")))

    figure, (left, right) = plt.subplots(1, 2, figsize=(12, 3.5), layout="constrained")
    growth.snbs.plot_trend(per="decade", method="auto", ax=left)
    growth.snbs.plot_regress(sea, trend=True, per="decade", method="auto", ax=right)
    figure.savefig(args.figure, dpi=90)
    print(f"\nSaved {args.figure}")


if __name__ == "__main__":
    main()
