"""The kernels of the direct box solver.

A modal array has shape (3, nx + 1, ny): family, column, and mode in y. Every inner loop runs over
the modes, so that it vectorises. Rows are indexed in place: a view costs an atomic count.
"""

import numpy as np

from solver_core._arrays import Floats, Ints
from solver_core._grid.mac import P, U, V
from solver_core._jit import kernel


@kernel
def flushed(value: float) -> float:
    """High modes decay along x towards denormal numbers, which are slow."""
    return 0.0 if abs(value) < 1e-250 else value


@kernel
def inverse_pivots(shifts: Floats, count: int, end_term: float) -> Floats:
    """Factor the second difference less `shifts`, with `end_term` added to both end rows."""
    pivots = np.zeros((count, len(shifts)))
    for i in range(count):
        diagonal = -2.0 + (end_term if i == 0 or i == count - 1 else 0.0)
        for k in range(len(shifts)):
            pivot = diagonal - shifts[k] - (pivots[i - 1, k] if i else 0.0)
            pivots[i, k] = 1 / pivot if pivot else 0.0  # the constant pressure is left free
    return pivots


@kernel
def column_range(nodes: Ints) -> tuple[int, int]:
    """The first and last columns that hold any of the nodes."""
    first = last = nodes[0, 1]
    for n in range(len(nodes)):
        first, last = min(first, nodes[n, 1]), max(last, nodes[n, 1])
    return first, last


@kernel
def _next_four(nodes: Ints, n: int) -> tuple[int, int, int]:
    """The next three nodes while they share node n's family and column, then the last again.

    Four at a time load that column once, and keep the processor's adders busy.
    """
    last = n
    while last < min(n + 3, len(nodes) - 1):
        if nodes[last + 1, 0] != nodes[n, 0] or nodes[last + 1, 1] != nodes[n, 1]:
            break
        last += 1
    return min(n + 1, last), min(n + 2, last), last


@kernel
def scatter(modes: Floats, bases: Floats, nodes: Ints, values: Floats) -> None:
    """Add values at nodes to a modal array."""
    a = 0
    while a < len(nodes):
        b, c, d = _next_four(nodes, a)
        family, kind, i = nodes[a, 0], nodes[a, 0] & 1, nodes[a, 1]
        rows = nodes[a, 2], nodes[b, 2], nodes[c, 2], nodes[d, 2]
        v = values[a], values[b] * (b > a), values[c] * (c > b), values[d] * (d > c)
        if d == a:
            for k in range(modes.shape[2]):
                modes[family, i, k] += v[0] * bases[kind, rows[0], k]
        else:
            for k in range(modes.shape[2]):
                first = v[0] * bases[kind, rows[0], k] + v[1] * bases[kind, rows[1], k]
                second = v[2] * bases[kind, rows[2], k] + v[3] * bases[kind, rows[3], k]
                modes[family, i, k] += first + second
        a = d + 1


@kernel
def gather(modes: Floats, bases: Floats, nodes: Ints, result: Floats) -> None:
    """Evaluate a modal array at nodes."""
    a = 0
    while a < len(nodes):
        b, c, d = _next_four(nodes, a)
        family, kind, i = nodes[a, 0], nodes[a, 0] & 1, nodes[a, 1]
        rows = nodes[a, 2], nodes[b, 2], nodes[c, 2], nodes[d, 2]
        first = second = third = fourth = 0.0
        for k in range(modes.shape[2]):
            first += modes[family, i, k] * bases[kind, rows[0], k]
            second += modes[family, i, k] * bases[kind, rows[1], k]
            third += modes[family, i, k] * bases[kind, rows[2], k]
            fourth += modes[family, i, k] * bases[kind, rows[3], k]
        result[family, i, rows[0]], result[family, i, rows[1]] = first, second
        result[family, i, rows[2]], result[family, i, rows[3]] = third, fourth
        a = d + 1


@kernel
def free_slip(
    rhs: Floats, out: Floats, symbols: Floats, c2: float, poisson: Floats, helmholtz: Floats
) -> None:
    """Solve with free-slip walls: the pressure from the divergence of momentum, then u."""
    nx, ny = poisson.shape
    fu, fv, g, u, p = rhs[U], rhs[V], rhs[P], out[U], out[P]
    mean = 0.0
    for i in range(nx):
        mean += g[i, 0] / nx
    for i in range(nx):
        g[i, 0] -= mean

    # What each sweep hands from one column to the next.
    p_carry, u_carry = np.zeros(ny), np.zeros(ny)
    for i in range(nx):
        left, right = max(i - 1, 0), min(i + 1, nx - 1)
        for k in range(ny):
            s = symbols[k]
            source = g[left, k] + g[right, k] - (2 + s * s + c2) * g[i, k]
            source -= fu[i + 1, k] - fu[i, k] + s * fv[i, k]
            p[i, k] = p_carry[k] = flushed((source - p_carry[k]) * poisson[i, k])
    # The mirror image of the Helmholtz factors lets u's elimination share this backward sweep.
    # One loop for both would touch too many arrays to be vectorised.
    for n in range(nx - 1):
        i = max(nx - 1 - n, 1)
        for k in range(ny):
            p[i - 1, k] = p_carry[k] = flushed(p[i - 1, k] - poisson[i - 1, k] * p_carry[k])
        for k in range(ny):
            source = fu[i, k] + p[i, k] - p_carry[k]
            u[i, k] = u_carry[k] = flushed((source - u_carry[k]) * helmholtz[n, k])
    for k in range(ny):
        u[0, k] = u[nx, k] = u_carry[k] = 0.0
    for i in range(1, nx):
        for k in range(ny):
            u[i, k] = u_carry[k] = flushed(u[i, k] - helmholtz[nx - 1 - i, k] * u_carry[k])

    mean = 0.0
    for i in range(nx):
        mean += p[i, 0] / nx
    for i in range(nx):
        p[i, 0] -= mean


@kernel
def no_slip_forces(
    rhs: Floats,
    out: Floats,
    symbols: Floats,
    edge: Floats,
    sines: Floats,
    coupling: Floats,
    schur: Floats,
    diagonal: Floats,
) -> None:
    """Add to `rhs` the wall forces that stop the free-slip solution `out` from slipping.

    Slip is split by its parity under each mirror of the box. `along` is that of u on the bottom
    and top, in x modes; `across` is that of v on the left and right, in y modes.
    """
    nx, ny = out.shape[1] - 1, out.shape[2]
    u, g = out[U], rhs[P]
    along = np.zeros((2, nx))
    for i in range(1, nx):
        even, odd = 0.0, 0.0
        for k in range(ny):
            even += u[i, k] * edge[0, k]
            odd += u[i, k] * edge[1, k]
        for m in range(nx):
            along[0, m] += even * sines[i, m]
            along[1, m] += odd * sines[i, m]

    size = schur.shape[2]
    slip, across = np.zeros(size), np.zeros(size)
    for x_parity in range(2):
        sign = 1.0 - 2 * x_parity
        for y_parity in range(2):
            block = 2 * x_parity + y_parity
            for n in range(size):
                k = 2 * n + y_parity
                slip[n] = 0.0
                if 0 < k < ny:
                    both = g[0, k] - u[1, k] + sign * (g[nx - 1, k] + u[nx - 1, k])
                    slip[n] = both / symbols[k] * 0.5**0.5
            for m in range(x_parity, nx, 2):
                along[y_parity, m] /= diagonal[y_parity, m]
                weight = along[y_parity, m]
                for n in range(size):
                    slip[n] -= weight * coupling[block, m // 2, n]
            for n in range(size):
                total = 0.0
                for j in range(size):
                    total += schur[block, n, j] * slip[j]
                across[n] = total
            for m in range(x_parity, nx, 2):
                total = 0.0
                for n in range(size):
                    total += coupling[block, m // 2, n] * across[n]
                along[y_parity, m] -= total / diagonal[y_parity, m]
            for k in range(y_parity, ny, 2):
                rhs[V, 0, k] += 2**0.5 * across[k // 2]
                rhs[V, nx - 1, k] += 2**0.5 * sign * across[k // 2]

    for i in range(1, nx):
        even, odd = 0.0, 0.0
        for m in range(nx):
            even += 2 * along[0, m] * sines[i, m]
            odd += 2 * along[1, m] * sines[i, m]
        for k in range(ny):
            rhs[U, i, k] += even * edge[0, k] + odd * edge[1, k]


@kernel
def continuity(rhs: Floats, out: Floats, symbols: Floats, first: int, stop: int) -> None:
    """Find v in the columns from `first` up to `stop`."""
    inverses = np.zeros(len(symbols))
    for k in range(1, len(symbols)):
        inverses[k] = 1 / symbols[k]
    for i in range(first, stop):
        for k in range(len(symbols)):
            out[V, i, k] = (rhs[P, i, k] - out[U, i + 1, k] + out[U, i, k]) * inverses[k]
