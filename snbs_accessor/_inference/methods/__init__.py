"""The published methods, and what they share: blocks, laws of the pivot, bounds and p-values."""
