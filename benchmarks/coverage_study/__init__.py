"""How often each interval covers the truth, on models whose truth is known."""
