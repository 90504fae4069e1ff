"""Questions, statistics, methods and reference laws, on NumPy arrays."""
