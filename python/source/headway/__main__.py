"""The `headway` command, without the window and films."""

import signal
import sys

from . import _native


def main() -> None:
    """Runs the command with this process's arguments, and exits with its code."""
    # Python's own handler would not be heard until the command had finished.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.main(["headway", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
