"""Every test runs with no display, and away from the settings and autosaves of whoever runs it."""

import os
import shutil
import tempfile
from pathlib import Path

_HOME = Path(tempfile.mkdtemp(prefix="kfbi-tests-"))

os.environ["QT_QPA_PLATFORM"] = "offscreen"
# The test processes already fill the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
for _kind in ("CONFIG", "DATA", "STATE"):
    os.environ[f"XDG_{_kind}_HOME"] = str(_HOME / _kind.lower())


def pytest_unconfigure():
    shutil.rmtree(_HOME, ignore_errors=True)
