"""pandas and xarray: labels in, labels out, and no statistics."""
