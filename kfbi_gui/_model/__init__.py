"""The open scene, its undo history and what is remembered between runs. No widgets."""
