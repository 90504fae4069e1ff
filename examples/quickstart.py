"""A mean, a trend and a shift, each on a record that statsmodels ships.

Run: python examples/quickstart.py [--figure quickstart.png]

The records are the monthly temperature of the Pacific off Peru (NOAA), the weekly CO2 at Mauna
Loa (Keeling and Whorf 2004), and the Nile's yearly flow at Aswan (Cobb 1978).
"""

import argparse

import matplotlib.pyplot as plt
import pandas as pd
from scipy import stats
from statsmodels.datasets import co2, elnino, nile

import snbs_accessor as snbs

MONTHS = 240


def sea_temperature():
    """Sixty whole years."""
    months = elnino.load().data.drop(columns="YEAR").to_numpy().ravel()[: 3 * MONTHS]
    return pd.Series(months, pd.date_range("1950", periods=len(months), freq="MS"), name="°C")


def beside_textbook(result, series):
    """Add the t interval of the anomalies, which takes the months to be independent."""
    error = series.snbs.anomalies("year").sem()
    low, high = stats.t.interval(0.95, len(series) - 1, series.mean(), error)
    return {**result[["estimate", "low", "high"]], "textbook_low": low, "textbook_high": high}


def show_means(sea, ax):
    chunks = sea.snbs.chunks(MONTHS)
    rows = {"all years": beside_textbook(sea.snbs.ci(method="auto"), sea)}
    for first, result in chunks.ci(method="auto").iterrows():
        part = sea[first:][:MONTHS]
        rows[f"{first.year}-{part.index[-1].year}"] = beside_textbook(result, part)
    print("Mean temperature of the Pacific off Peru (deg C), with 95% intervals\n")
    print(pd.DataFrame(rows).T.round(2).to_string())
    print("\nThe textbook interval is the t interval of the anomalies, the values less their")
    print("yearly cycle. It takes months to be independent, but an El Nino lasts for many.")
    chunks.plot(method="auto", ax=ax).set_title("What is the mean? The Pacific off Peru")


def show_trend(carbon, ax):
    print(f"\n{snbs.summary(carbon.snbs.trend(method='auto'))}")
    carbon.snbs.plot_trend(method="auto", ax=ax).set_title("Is there a trend? CO₂ at Mauna Loa")


def show_change(flow, ax):
    print(f"\n{snbs.summary(flow.snbs.change(on='year', method='auto'))}")
    flow.snbs.plot_change(on="year", method="auto", ax=ax)
    ax.set_title("Did the level change? The Nile at Aswan")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--figure", default="quickstart.png", help="where to save the figure")
    path = parser.parse_args().figure

    figure, axes = plt.subplots(3, figsize=(8, 9), layout="constrained")
    show_means(sea_temperature(), axes[0])
    show_trend(co2.load().data["co2"].rename("CO2 (ppm)"), axes[1])
    show_change(nile.load().data.rename(columns={"volume": "Nile flow (1e8 m3)"}), axes[2])
    figure.savefig(path, dpi=90)
    print(f"\nSaved {path}")


if __name__ == "__main__":
    main()
