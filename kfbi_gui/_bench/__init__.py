"""Timings of the window and of each layer, for `kfbi bench`."""
