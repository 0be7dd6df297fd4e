"""The export dialog and its actions. The files are written by `kfbi_gui._export`."""
