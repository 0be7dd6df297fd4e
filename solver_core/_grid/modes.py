"""Orthonormal modes in y, in which the MAC equations decouple.

Cells (u and p) and faces (v) have matching modes: a first difference turns face mode k into
`symbols[k]` times cell mode k, and cell mode k into minus that times face mode k.
"""

import threading
from typing import Protocol

import numpy as np
import scipy.fft
from cachetools import LRUCache, cached

from solver_core._arrays import Floats, aligned_zeros
from solver_core._grid.mac import P, U, V


class Modes(Protocol):
    symbols: Floats
    bases: Floats
    """Indexed by kind (cells or faces), node and mode."""

    def analyse(self, values: Floats) -> Floats:
        """The modal array of a grid function."""

    def synthesise(self, modes: Floats) -> Floats:
        """The grid function of a modal array, which is overwritten."""


class WallModes:
    """Between free-slip walls: cosines at cell centres and sines at faces."""

    def __init__(self, n: int) -> None:
        self.symbols: Floats = 2 * np.sin(np.pi * np.arange(n) / (2 * n))
        self.bases = aligned_zeros(2, n + 1, n)
        cosines, sines = self.bases[0, :n], self.bases[1, 1:n, 1:]
        np.fill_diagonal(cosines, 1.0)
        np.fill_diagonal(sines, 1.0)
        cosines[:] = scipy.fft.dct(cosines, norm="ortho", overwrite_x=True)
        sines[:] = scipy.fft.dst(sines, type=1, norm="ortho", overwrite_x=True)

    def analyse(self, values: Floats) -> Floats:
        modes = np.zeros_like(values[:, :, 1:])
        modes[::P, :-1] = scipy.fft.dct(values[::P, :-1, :-1], norm="ortho")
        modes[V, :-1, 1:] = scipy.fft.dst(values[V, :-1, 1:-1], type=1, norm="ortho")
        return modes

    def synthesise(self, modes: Floats) -> Floats:
        values = np.zeros((3, modes.shape[1], modes.shape[2] + 1))
        # In place, since fresh memory is slow to touch.
        values[::P, :, :-1] = scipy.fft.idct(modes[::P], norm="ortho", overwrite_x=True)
        values[P, -1] = 0.0
        sines = modes[V, :-1, 1:]
        values[V, :-1, 1:-1] = scipy.fft.idst(sines, type=1, norm="ortho", overwrite_x=True)
        return values

    def next_to_walls(self) -> Floats:
        """The modes of the normalised sum and difference of the first and last cells."""
        parities = np.arange(len(self.symbols)) % 2 == [[0], [1]]
        return np.asarray(np.sqrt(2) * self.bases[0, 0] * parities)


class PeriodicModes:
    """Hartley's real Fourier modes: sin + cos at cell centres, and sin - cos at faces."""

    def __init__(self, n: int) -> None:
        angles = 2 * np.pi * np.arange(n) / n
        self.symbols: Floats = 2 * np.sin(angles / 2)
        on_cells, on_faces = (1 + 1j) * np.exp(-0.5j * angles), np.full(n, -1 + 1j)
        self._phases = np.array([on_cells, on_faces, on_cells])[:, None] / np.sqrt(n)
        self.bases = aligned_zeros(2, n + 1, n)
        waves = scipy.fft.fft(np.eye(n))
        for family in (U, V):
            self.bases[family, :n] = (self._phases[family] * waves).real

    def analyse(self, values: Floats) -> Floats:
        modes = np.zeros_like(values[:, :, 1:])
        modes[:, :-1] = (self._phases * scipy.fft.fft(values[:, :-1, :-1])).real
        return modes

    def synthesise(self, modes: Floats) -> Floats:
        values = np.zeros((3, modes.shape[1], modes.shape[2] + 1))
        values[:, :, :-1] = scipy.fft.fft(self._phases * modes, overwrite_x=True).real
        values[V:, -1] = 0.0
        return values


_cache: LRUCache[tuple[object, ...], Modes] = LRUCache(100e6, getsizeof=lambda m: m.bases.nbytes)
_lock = threading.Lock()


@cached(_cache, key=lambda n: ("walls", n), lock=_lock)
def wall_modes(n: int) -> WallModes:
    return WallModes(n)


@cached(_cache, key=lambda n: ("periodic", n), lock=_lock)
def periodic_modes(n: int) -> PeriodicModes:
    return PeriodicModes(n)
