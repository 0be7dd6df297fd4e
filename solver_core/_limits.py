"""The stated limits on a scene. The limit on a file's size is in `solver_core._files`."""

MIN_CELLS = 8
MAX_CELLS = 2048
MAX_BODIES = 50
MAX_PARAMETERS = 100
MAX_PROBES = 10_000
MAX_DYE_STROKES = 200
MAX_DYE_POINTS = 1000  # in one stroke; the cost of outlining it grows as their square
MAX_POINTS = 250_000
MAX_FORMULA_LENGTH = 2000
MAX_NESTING = 50
MAX_FORMULA_TEXT = 250_000  # characters in all the formulas of a file; more take seconds to read

# Products of a few lengths and coefficients must stay well inside double precision.
SMALLEST = 1e-30
LARGEST = 1e30

FARTHEST_CELL = 1e8
"""How far past a periodic or open edge a scene may reach: rounding there nears the grid's ties."""
