"""Membrane forces, time stepping and diagnostics."""
