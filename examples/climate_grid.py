"""Mean air temperature with error bars, for every cell and period of a climate model run.

Run: python examples/climate_grid.py [--output climate_intervals.nc]

The field is the Met Office's A1B scenario for North America, 1860-2099, on a 360-day calendar,
as iris-sample-data ships it (UK Open Government Licence).
"""

import argparse
from pathlib import Path

import iris_sample_data
import matplotlib.pyplot as plt
import xarray as xr

import snbs_accessor  # noqa: F401  (adds .snbs)

CITY = {"latitude": 40, "longitude": 255}  # near Denver


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", default="climate_intervals.nc")
    parser.add_argument("--figure", default="climate_grid.png")
    args = parser.parse_args()

    data = xr.load_dataset(Path(iris_sample_data.path, "A1B_north_america.nc"))
    temperature = data["air_temperature"]

    # An interval for the mean presumes a steady level, which holds only before the warming.
    baseline = temperature.sel(time=slice("1860", "1959")).snbs.ci()
    periods = temperature.snbs.resample(time="40YS").ci()
    result = periods.merge(
        baseline.rename({name: f"baseline_{name}" for name in baseline}), compat="equals"
    )
    result.to_netcdf(args.output)

    cell = temperature.sel(CITY, method="nearest")
    table = periods.sel(CITY, method="nearest").reset_coords(drop=True).to_dataframe()
    print("Mean temperature (K) near Denver in each period, with its 95% interval")
    print(table.set_axis(periods["time.year"].to_index()).round(2).to_string())
    print("\nA trend within a period widens its interval. For the whole run, diagnose() says:")
    print(cell.snbs.diagnose())

    figure, (left, right) = plt.subplots(1, 2, figsize=(12, 4), layout="constrained")
    margin = (baseline["high"] - baseline["estimate"]).assign_attrs(units="K")
    margin.rename("half-width").plot(ax=left, robust=True)
    left.set_title("95% interval for the 1860-1959 mean")
    cell.snbs.resample(time="40YS").plot(ax=right).set_title("Near Denver, by period")
    figure.savefig(args.figure, dpi=110)
    print(f"\nSaved {args.output} and {args.figure}")


if __name__ == "__main__":
    main()
