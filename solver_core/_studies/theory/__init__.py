"""Closed forms for one body in unbounded fluid, set beside what a run measures."""
