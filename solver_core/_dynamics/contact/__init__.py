"""What happens where the grid can no longer follow: a repulsive film, and surgery on curves.

These are models at the scale of the grid, so every length in this package is in cells.
"""
