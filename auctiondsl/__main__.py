"""`python -m auctiondsl` is `auc`."""

import sys

from auctiondsl.cli import main

if __name__ == "__main__":
    sys.exit(main())
