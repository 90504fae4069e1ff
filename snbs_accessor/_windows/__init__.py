"""Chunks, groups, rolling and expanding windows, as (start, stop) pairs over time-ordered rows."""
