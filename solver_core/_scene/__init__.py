"""The immutable scene, its formulas and files, and its validation."""
