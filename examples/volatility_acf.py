"""How persistent is volatility? The application in section 5 of McElroy and Jach (2012).

Run: python examples/volatility_acf.py [PRICES.csv] [--column NAME] [--lags 20]

The CSV has dates in one column, and prices in another. Without one,
it uses the S&P 500 from 1999 to 2018, as the arch package ships it.
"""

import argparse
import re

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from cells import complain, numbers
from dates import ORDERS, read_times
from reading import read_table

import snbs_accessor as snbs


def read_prices(path, column, decimal=None, order=None, time=None):
    table = read_table(path)
    days, used = read_times(table, time, order)
    names = {re.sub(r"[\W_]+", " ", n).strip().lower(): n for n in table if n not in used}
    if not names:
        raise ValueError(f"{path} has no column of prices beside the dates in {used[0]!r}.")
    usual = [names[name] for name in ("adj close", "close", "close last") if name in names]
    column = column or next(iter(usual or (names.values() if len(names) == 1 else ())), None)
    if column not in names.values():
        raise ValueError(f"Choose the prices with --column, from {list(names.values())}.")
    prices = numbers(table, column, decimal)
    is_bad = table[column].notna() & ~((prices > 0) & np.isfinite(prices))
    complain(table, column, is_bad, "is not a positive price such as 12.5.")
    problem = "repeats an earlier time. Returns need one series: keep one price for each time."
    complain(table, used[0], days[prices.notna()].duplicated(), problem)
    return prices.set_axis(days).dropna().sort_index(kind="stable")


def shipped_prices():
    from arch.data import sp500

    print("No prices given: using the S&P 500.")
    return sp500.load()["Adj Close"]


def bartlett(correlations, n):
    """The usual 95% intervals, by Bartlett's formula, as statsmodels' acf gives them."""
    earlier = (correlations**2).cumsum().shift(fill_value=0)
    margin = 1.959964 * np.sqrt((1 + 2 * earlier) / n)
    return pd.DataFrame({"low": correlations - margin, "high": correlations + margin})


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("prices", nargs="?")
    parser.add_argument("--column", help="the prices (default: Adj Close, Close, or the only one)")
    parser.add_argument("--decimal", choices=".,", help="the decimal mark, if 1,234 is ambiguous")
    parser.add_argument("--time", help="the column of dates, if the wrong one is picked")
    parser.add_argument("--dates", choices=ORDERS, help="if 01/02/2020 is ambiguous")
    parser.add_argument("--lags", type=int, default=20)
    parser.add_argument("--figure", default="volatility_acf.png")
    args = parser.parse_args()
    try:
        spelling = args.decimal, args.dates, args.time
        prices = (
            read_prices(args.prices, args.column, *spelling) if args.prices else shipped_prices()
        )
        returns = np.log(prices).diff().dropna()
        volatility = np.log(returns[returns != 0] ** 2).rename("log squared returns")
        if not 1 <= args.lags <= len(volatility) // 4:
            raise ValueError(
                f"--lags must be from 1 to a quarter of the {len(volatility)} returns."
            )
    except (OSError, ValueError) as error:
        parser.exit(1, f"{error}\n")
    print(f"{len(volatility):,} returns, after removing {(returns == 0).sum()} that are zero\n")

    paper = {"method": snbs.McElroyJach(taper="trapezoid"), "block_size": "adaptive"}
    ours = volatility.snbs.acf(args.lags, method="calibrated")
    intervals = {
        "calibrated": ours[["low", "high"]],
        "snbs": volatility.snbs.acf(args.lags)[["low", "high"]],
        "McElroy-Jach": volatility.snbs.acf(args.lags, **paper)[["low", "high"]],
        "Bartlett": bartlett(ours["estimate"], len(volatility)),
    }
    print(pd.concat({"": ours[["estimate"]], **intervals}, axis=1).round(3).to_string(), "\n")
    for name, bounds in intervals.items():
        print(f"{name}: {(bounds['low'] > 0).sum()} of {args.lags} intervals lie above zero")

    figure, axes = plt.subplots(1, 4, figsize=(14, 4), sharey=True, layout="constrained")
    for ax, (name, bounds) in zip(axes, intervals.items(), strict=True):
        ax.axhline(0, color="0.3", linewidth=0.8)
        ax.vlines(ours.index, bounds["low"], bounds["high"], alpha=0.45, linewidth=4)
        ax.plot(ours["estimate"], "o", markersize=4)
        ax.set(title=f"{name}: 95% intervals", xlabel="lag")
        ax.locator_params(axis="x", integer=True)
    axes[0].set_ylabel("autocorrelation of log squared returns")
    figure.savefig(args.figure, dpi=110)
    print(f"\nSaved {args.figure}")


if __name__ == "__main__":
    main()
