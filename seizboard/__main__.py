"""`python -m seizboard` is the `seizboard` command."""

import sys

from seizboard.cli import main

if __name__ == "__main__":
    sys.exit(main())
