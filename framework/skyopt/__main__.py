"""`python -m skyopt` is the `skyopt` command."""

import sys

from skyopt.cli import main

sys.exit(main())
