"""Seeded strokes with the faults of real ones, in a box from -2 to 2."""

import numpy as np


def blob(rng, turn):
    waves = rng.integers(2, 8, 3)
    r = 1 + sum(rng.uniform(0, 0.3) * np.cos(n * turn + rng.uniform(0, 7)) for n in waves)
    return r * np.exp(1j * turn) * (1 + rng.uniform(-0.02, 0.02) * turn)


def through(corners, turn):
    knots = np.linspace(0, 2 * np.pi, len(corners), endpoint=False)
    return np.interp(turn, knots, corners, period=2 * np.pi)


def polygon(rng, turn):
    count = rng.integers(3, 11)
    angles = np.sort(rng.uniform(0, 2 * np.pi, count))
    return through(rng.uniform(0.4, 1.3, count) * np.exp(1j * angles), turn)


def star(rng, turn):
    count = 2 * rng.integers(3, 8)
    radii = np.resize([1.3, rng.uniform(0.25, 0.7)], count)
    return through(radii * np.exp(2j * np.pi * np.arange(count) / count), turn)


def dumbbell(rng, turn):
    waist = rng.uniform(-0.05, 0.15)  # below zero it is a figure of eight
    return 1.3 * np.cos(turn) + 1j * np.sin(turn) * (waist + 1.4 * np.cos(turn) ** 2)


def horseshoe(rng, turn):
    width, reach = rng.uniform(0.05, 0.4), rng.uniform(1.5, 3.1)
    return (0.9 + width * np.tanh(4 * np.sin(turn))) * np.exp(1j * reach * np.cos(turn))


def tangle(rng, turn):
    waves = np.arange(-5, 6)
    weights = (rng.normal(size=11) + 1j * rng.normal(size=11)) * (waves != 0) / (1 + abs(waves))
    return 0.6 * np.exp(1j * np.outer(turn, waves)) @ weights


def wander(rng, turn):
    path = np.exp(1j * rng.normal(0, 0.5, len(turn)).cumsum()).cumsum()
    return (path - path.mean()) / np.abs(path - path.mean()).max()


KINDS = (blob, polygon, star, dumbbell, horseshoe, tangle, wander)


def scribble(seed):
    """Open or overshooting, either way round, jittery, and snapped to the pixels of a screen."""
    rng = np.random.default_rng(seed)
    share = rng.uniform(0.8, 1.25) * rng.choice([-1, 1])
    turn = rng.uniform(0, 7) + np.linspace(0, 2 * np.pi * share, rng.integers(30, 500))
    z = KINDS[seed % len(KINDS)](rng, turn) * np.exp(1j * rng.uniform(0, 7))
    z = z * rng.uniform(0.15, 1.25) + complex(*rng.uniform(-0.4, 0.4, 2))
    points = np.column_stack([z.real, z.imag]) + rng.normal(0, rng.uniform(0, 0.012), (len(z), 2))
    return np.round(points * 150) / 150
