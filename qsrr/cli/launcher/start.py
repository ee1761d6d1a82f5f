"""The script that ``start-app.bat`` runs. It has only syntax that every Python can read."""

import os
import sys

TOO_OLD = """qsrr needs Python 3.11 or later, and this is Python {}.{}.
Install Python 3.13 from the Microsoft Store or from python.org, and start qsrr again."""

if __name__ == "__main__":
    version = tuple(sys.version_info[:2])
    if version < (3, 11):
        sys.exit(TOO_OLD.format(*version))
    sys.path[0] = os.path.normpath(os.path.join(sys.path[0], "..", "..", ".."))  # noqa: PTH118
    from qsrr.cli.launcher.launch import main

    sys.exit(main())
