"""Batches, threads, limits and the NaN policy, for any question."""
