"""Block sampling: which size, and the pivots of that size."""
