"""`python -m kfbi_gui` is `kfbi`."""

import sys

from kfbi_gui._cli import main

if __name__ == "__main__":
    sys.exit(main())
