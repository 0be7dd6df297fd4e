"""Probes, the line cut and the values under the cursor."""
