"""GMRES for an affine residual that has a by-product.

Each evaluation costs a box solve. SciPy's GMRES spends one more to confirm the residual, and a
further one would be needed for the interface velocity; here both come from the Krylov basis.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from solver_core._arrays import Floats

Equations = Callable[[Floats, bool], tuple[Floats, Floats]]
"""Maps unknowns to a residual and a by-product: affine if the flag is set, else its linear part."""

# A step that leaves more of the residual than this has barely turned it, and the next direction
# would lose most of its digits to the orthogonalisation.
_STAGNANT = 0.99
_USUAL_ITERATIONS = 8  # room for more is made as needed, since fresh memory is slow to touch


@dataclass(frozen=True)
class Root:
    unknowns: Floats
    product: Floats
    residual: Floats
    iterations: int
    converged: bool
    target: float
    """The size of residual that was aimed for."""


def gmres(equations: Equations, guess: Floats, tolerance: float, floor: float, limit: int) -> Root:
    """Reduce the residual to `tolerance` times the largest of the first one, the guess and `floor`.

    The operator is close to the identity, so a good guess is as large as the right-hand side.
    This is the conjugate-residual form, which keeps the images of the directions orthonormal.
    """
    residual, product = equations(guess, True)
    norm = math.sqrt(residual @ residual)
    target = tolerance * max(norm, math.sqrt(guess @ guess), floor)
    size = len(guess)
    # A row is (image, direction, by-product), so that one combination updates all three.
    state = np.concatenate([residual, guess, product])
    rows = np.empty((_USUAL_ITERATIONS, len(state)))
    direction, iterations = residual, 0
    while norm > target and iterations < limit:
        image, product = equations(direction, False)
        row, earlier = np.concatenate([image, direction, product]), rows[:iterations]
        for _ in range(2 if iterations else 0):
            row -= (earlier[:, :size] @ row[:size]) @ earlier
        length = math.sqrt(row[:size] @ row[:size])
        if not length > 0:
            break
        row /= length
        if iterations == len(rows):
            rows = np.concatenate([rows, np.empty_like(rows)])
        rows[iterations] = row
        iterations += 1
        state -= (row[:size] @ state[:size]) * row
        before, norm = norm, math.sqrt(state[:size] @ state[:size])
        # Both extend the same Krylov space, but the residual cannot after a stagnant step.
        direction = state[:size].copy() if norm < _STAGNANT * before else row[:size]
    unknowns, product, residual = state[size : 2 * size], state[2 * size :], state[:size]
    return Root(unknowns, product, residual, iterations, norm <= target, target)
