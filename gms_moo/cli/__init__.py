"""The `gms-moo` command. Each command imports the heavy layers inside its function, to keep `--help` instant."""

import atexit
import gc
import time

STARTED = time.monotonic()  # `solve --time` counts from here

__all__ = ["main"]


def main() -> None:
    """Run the command line."""
    from gms_moo.cli.app import run

    atexit.register(gc.freeze)  # collecting Numba's and pandas' objects on the way out takes half a second
    run()
