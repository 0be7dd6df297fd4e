"""Frames drawn with QPainter: the same code for the window and for every export."""
