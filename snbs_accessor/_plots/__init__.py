"""Figures drawn from results. matplotlib loads on first use."""
