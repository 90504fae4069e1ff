"""Distributions of the pivot, and the bounds and p-values that follow from them."""
