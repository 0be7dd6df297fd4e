"""Panels and dialogs that the main window puts together."""
