"""NumPy only: statistic x scale x critical value -> interval or test."""
