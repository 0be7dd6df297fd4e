"""Parameter sweeps: the dialog, its plot and its background worker."""
