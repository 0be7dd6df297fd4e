"""`python -m kfbi_gui` is `kfbi`."""

import os
import sys

if __name__ == "__main__":
    # With -m, Python searches the current folder first, where a signal.py would hide its own.
    if not sys.flags.safe_path and not os.path.isdir(os.path.join(sys.path[0], "solver_core")):  # noqa: PTH112, PTH118
        del sys.path[0]
    from kfbi_gui._cli import main

    sys.exit(main())
