"""The `learn-sketch` command."""

import signal
import sys

from . import _native


def main() -> int:
    """Runs the command line, and gives its exit code."""
    # The command handles Ctrl-C itself, and Python must not raise it again afterwards.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.run_command(["learn-sketch", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
