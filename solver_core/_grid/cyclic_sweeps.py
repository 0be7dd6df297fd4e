"""The kernels of the direct box solvers for periodic edges; arrays are as in `sweeps`.

With S the shift by one column, the cyclic operator S - (2 + σ) + S⁻¹ is -(1 - ρS)(1 - ρS⁻¹)/ρ,
where ρ + 1/ρ = 2 + σ. Each factor is a recurrence, which a sum round the period starts.
"""

import numpy as np

from solver_core._arrays import Floats
from solver_core._grid.mac import P, U, V
from solver_core._grid.sweeps import flushed
from solver_core._jit import kernel


def factors(nx: int, symbols: Floats, c2: float) -> Floats:
    """For the pressure and then for u, ρ and 1/(1 - ρⁿ) of each mode but mode 0."""
    decay = 2 * np.arcsinh(np.sqrt(symbols[1:] ** 2 + [[0.0], [c2]]) / 2)
    result = np.zeros((2, 2, len(symbols)))
    result[:, 0, 1:], result[:, 1, 1:] = np.exp(-decay), -1 / np.expm1(-nx * decay)
    return result


@kernel
def _first_factor(values: Floats, start: int, step: int, carry: Floats, factor: Floats) -> None:
    """Run one recurrence in place. `carry` comes as its sum, and leaves to start the opposite."""
    ny = len(carry)
    ratio, power, total = factor[0].copy(), factor[1].copy(), np.zeros(ny)
    for k in range(ny):
        carry[k] *= power[k]
    for n in range(len(values) - 1):
        i = start + n * step
        for k in range(ny):
            values[i, k] = carry[k] = flushed(values[i, k] + ratio[k] * carry[k])
        for k in range(ny):
            total[k] += power[k] * carry[k]
            power[k] = power[k] * ratio[k] if power[k] > 1e-20 else 0.0
    for k in range(ny):
        carry[k] = -ratio[k] * total[k]


@kernel
def free_slip(rhs: Floats, out: Floats, symbols: Floats, c2: float, factors: Floats) -> None:
    """Periodic in x: the pressure from the divergence of momentum, then u."""
    nx, ny = rhs.shape[1] - 1, rhs.shape[2]
    fu, fv, g, u, p = rhs[U], rhs[V], rhs[P], out[U], out[P]
    p_ratio, u_ratio = factors[0, 0].copy(), factors[1, 0].copy()
    p_carry, u_carry = np.zeros(ny), np.zeros(ny)
    for k in range(ny):
        fu[nx, k] = fu[0, k]
    for i in range(nx):
        left, right = (i + nx - 1) % nx, (i + 1) % nx
        for k in range(ny):
            s = symbols[k]
            source = g[left, k] + g[right, k] - (2 + s * s + c2) * g[i, k]
            p[i, k] = source = source - (fu[i + 1, k] - fu[i, k] + s * fv[i, k])
            p_carry[k] = flushed(source + p_ratio[k] * p_carry[k])
    _first_factor(p, 0, 1, p_carry, factors[0])
    rise = np.empty(ny)
    for n in range(nx):
        i = max(nx - 1 - n, 0)
        for k in range(ny):
            after = p_carry[k]
            p[i, k] = p_carry[k] = flushed(p_ratio[k] * (after - p[i, k]))
            rise[k] = after - p_carry[k]
        for k in range(ny):
            u[i + 1, k] = source = fu[i + 1, k] + rise[k]
            u_carry[k] = flushed(source + u_ratio[k] * u_carry[k])
    _first_factor(u, nx, -1, u_carry, factors[1])
    for i in range(1, nx + 1):
        for k in range(ny):
            u[i, k] = u_carry[k] = flushed(u_ratio[k] * (u_carry[k] - u[i, k]))
    for k in range(ny):
        u[0, k] = u_carry[k]
    _mode_zero(fu, g, u, p, c2)


@kernel
def _mode_zero(fu: Floats, g: Floats, u: Floats, p: Floats, c2: float) -> None:
    """Continuity gives u, of zero mean, and then momentum gives p."""
    nx = len(u) - 1
    mean_g = mean_f = mean_u = mean_p = 0.0
    for i in range(nx):
        mean_g += g[i, 0] / nx
        mean_f += fu[i, 0] / nx
    u[0, 0] = 0.0
    for i in range(nx):
        u[i + 1, 0] = u[i, 0] + g[i, 0] - mean_g
        mean_u += u[i, 0] / nx
    for i in range(nx + 1):
        u[i, 0] -= mean_u
    integral = 0.0
    for i in range(nx):
        integral += c2 * u[i, 0] + fu[i, 0] - mean_f
        p[i, 0] = g[i, 0] - integral
        mean_p += p[i, 0] / nx
    for i in range(nx):
        p[i, 0] -= mean_p


@kernel
def no_slip_forces(rhs: Floats, out: Floats, edge: Floats, circulants: Floats) -> None:
    """Add to `rhs` the forces that stop `out` from slipping on the bottom and top.

    `circulants` holds two periods of the inverse capacitance, for even slip and for odd.
    """
    nx, ny = out.shape[1] - 1, out.shape[2]
    slip = np.zeros((2, nx))
    for i in range(nx):
        even, odd = 0.0, 0.0
        for k in range(ny):
            even += out[U, i, k] * edge[0, k]
            odd += out[U, i, k] * edge[1, k]
        slip[0, i], slip[1, i] = even, odd
    for i in range(nx):
        even, odd, start = 0.0, 0.0, np.uint64(nx - i)  # unsigned, or the loop is not vectorised
        for m in range(nx):
            even += circulants[0, start + np.uint64(m)] * slip[0, m]
            odd += circulants[1, start + np.uint64(m)] * slip[1, m]
        for k in range(ny):
            rhs[U, i, k] += even * edge[0, k] + odd * edge[1, k]


@kernel
def side_forces(rhs: Floats, out: Floats, symbols: Floats, inverse_capacitance: Floats) -> None:
    """Add to `rhs` the forces that stop `out` from slipping on the left and right."""
    last = out.shape[1] - 2
    for k in range(1, len(symbols)):
        left = (rhs[P, 0, k] - out[U, 1, k]) / symbols[k]
        right = (rhs[P, last, k] + out[U, last, k]) / symbols[k]
        near, far = inverse_capacitance[0, k], inverse_capacitance[1, k]
        rhs[V, 0, k] += near * left + far * right
        rhs[V, last, k] += near * right + far * left
