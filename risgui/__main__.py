"""`python -m risgui`."""

import sys

from risgui.cli import main

if __name__ == "__main__":
    sys.exit(main())
