"""Outlines made of points: reading them from files and rounding them to a grid."""
