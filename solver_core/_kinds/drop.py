"""A fluid behind a fluid interface."""

from solver_core._kinds.kind import Kind


class Drop(Kind):
    name = "drop"
