"""``python -m qsrr``, for where the ``qsrr`` command is not on the path."""

import sys

from qsrr.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
