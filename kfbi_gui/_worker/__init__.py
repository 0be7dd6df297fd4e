"""The one thread that calls the solver, and the playback that drives it."""
