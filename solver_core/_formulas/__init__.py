"""Formulas as people type them: tokens, the parser, and evaluation on arrays."""
