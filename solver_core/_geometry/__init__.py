"""Closed curves and their measures."""
