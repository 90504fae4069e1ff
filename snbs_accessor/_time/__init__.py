"""Finds the time axis, puts rows in its order, and says what is wrong with it."""
