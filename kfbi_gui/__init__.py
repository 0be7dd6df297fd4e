"""The window, the exporter and the `kfbi` command. Nothing here is public to Python programs."""
