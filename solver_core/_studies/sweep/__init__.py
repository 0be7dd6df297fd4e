"""One scene run for every value, or pair of values, of its settings."""
