"""Solver states made ready to draw. Nothing here imports Qt."""
