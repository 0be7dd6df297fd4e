"""Manufactured solutions, closed forms, sweeps and benchmarks."""
