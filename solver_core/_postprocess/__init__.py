"""Ways of following a flow: streamlines, texture, tracer particles and line cuts."""

from typing import TYPE_CHECKING

from solver_core._lazy import lazy_exports

if TYPE_CHECKING:
    from solver_core._postprocess.cut import line_cut
    from solver_core._postprocess.lattice import (
        Extent,
        Lattice,
        clamped,
        closed_axes,
        endless,
        fluid_extent,
        longer_side,
        within,
        wrapped,
    )
    from solver_core._postprocess.rasters import Raster, flow_rasters, merged_raster
    from solver_core._postprocess.resampling import resample
    from solver_core._postprocess.sketch import MethodSketch, method_sketch
    from solver_core._postprocess.streamlines import Streamlines, even_streamlines
    from solver_core._postprocess.texture import flow_texture
    from solver_core._postprocess.tracers import Track, approach, carry, scatter
    from solver_core._postprocess.warm import warm_up
else:
    __getattr__ = lazy_exports(__name__)
