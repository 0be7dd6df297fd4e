"""One scene side by side at several values of a setting."""
