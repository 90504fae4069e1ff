"""pandas, xarray, arrays and dask: samples out, labelled results back."""
