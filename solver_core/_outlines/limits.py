"""The stated limits on outline files. Each is checked before the work that it bounds."""

from solver_core._errors import SceneError

MAX_PIXELS = 80_000_000  # in one frame; a 61-megapixel camera and 8192² both fit
MAX_EDGE_PIXELS = 5_000_000  # changes of value along the rows; 10,000 cells have a tenth of that
MAX_FRAMES = 20_000
MAX_OUTLINES = 50_000
MAX_ENTITIES = 50_000  # of a drawing, with every copy of a block counted
MAX_VERTICES = 5_000_000  # once curves have been sampled and copies made
MAX_OVERLAPS = 5000  # pairs of outlines; 50 cells in a tissue make 150
MAX_UNPACKED_BYTES = 100_000_000


def check(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise SceneError(f"the file has more than the limit of {limit:,} {what}")
