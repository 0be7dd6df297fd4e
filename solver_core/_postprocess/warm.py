"""Compiling the tracing kernels ahead of their first use."""

import numpy as np

from solver_core._postprocess.lattice import Lattice
from solver_core._postprocess.resampling import resample
from solver_core._postprocess.streamlines import even_streamlines
from solver_core._postprocess.texture import flow_texture


def warm_up() -> None:
    lattice = Lattice.sample(lambda points: points[:, ::-1], (-1.0, 1.0, -1.0, 1.0), cells=8)
    even_streamlines(lattice, across=3)
    flow_texture(lattice, pixels=8, grains=8)
    resample(np.zeros((4, 4), np.float32), (0, 4), (0, 4), 1.0)
