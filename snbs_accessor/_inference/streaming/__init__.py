"""Answers for a series too long to hold, from a few passes over its pieces."""
