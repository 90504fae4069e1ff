"""Where is the warming real? A trend for every cell of a climate model run.

Run: python examples/climate_grid.py [--years 1960 2019] [--output climate_trends.nc]

The field is the Met Office's A1B scenario for North America, 1860-2099, on a 360-day calendar,
as iris-sample-data ships it (UK Open Government Licence).
"""

import argparse
from pathlib import Path

import iris_sample_data
import matplotlib.pyplot as plt
import numpy as np
import xarray as xr

import snbs_accessor as snbs

CITY = {"latitude": 40, "longitude": 255}  # near Denver
FEWEST_YEARS = 20


def draw_map(trends, ax):
    trends["estimate"].rename("trend").plot(ax=ax, center=0)
    rows, columns = np.nonzero(trends["adjusted"].to_numpy() < 0.05)
    ax.plot(trends["longitude"][columns], trends["latitude"][rows], "k.", markersize=1.5)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, nargs=2, default=(1960, 2019), metavar="YEAR")
    parser.add_argument("--output", default="climate_trends.nc")
    parser.add_argument("--figure", default="climate_grid.png")
    args = parser.parse_args()
    first, last = args.years
    if not 1860 <= first <= last - FEWEST_YEARS + 1 or last > 2099:
        parser.error(f"--years must span at least {FEWEST_YEARS} years within 1860 to 2099.")

    data = xr.load_dataset(Path(iris_sample_data.path, "A1B_north_america.nc"))
    air = data["air_temperature"].sel(time=slice(str(first), str(last)))
    trends = air.snbs.trend(per="decade", method="auto")
    # Of so many cells, one in twenty would pass at 5% with no trend at all.
    trends["adjusted"] = snbs.fdr(trends["pvalue"])
    trends.to_netcdf(args.output)

    print(f"Air temperature, {first}-{last}\n\n{snbs.summary(trends)}")
    print(f"\nNear Denver\n{snbs.summary(trends.sel(CITY, method='nearest'))}")

    figure, (left, right) = plt.subplots(1, 2, figsize=(12, 4), layout="constrained")
    draw_map(trends, left)
    left.set_title(f"Trend, {first}-{last}. Dotted cells survive fdr at 5%")
    city = air.sel(CITY, method="nearest")
    city.snbs.plot_trend(per="decade", method="auto", ax=right).set_title("Near Denver")
    figure.savefig(args.figure, dpi=90)
    print(f"\nSaved {args.output} and {args.figure}")


if __name__ == "__main__":
    main()
