"""Package exports that are imported on first use, so that start-up waits for no Numba or SciPy."""

import ast
import sys
from collections.abc import Callable
from importlib import import_module
from pathlib import Path


def lazy_exports(package: str) -> Callable[[str], object]:
    """A `__getattr__` for the names that `package` imports under `if TYPE_CHECKING`."""
    source = Path(str(sys.modules[package].__file__)).read_bytes()
    origins = {
        alias.asname or alias.name: (statement.module, alias.name)
        for block in ast.parse(source).body
        if isinstance(block, ast.If)
        for statement in block.body
        if isinstance(statement, ast.ImportFrom) and statement.module
        for alias in statement.names
    }

    def load(name: str) -> object:
        if name not in origins:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        module, original = origins[name]
        return getattr(import_module(module), original)

    return load
