"""The `dicegrid` command."""

import signal
import sys

from . import _native


def main() -> None:
    """Runs the command with this process's arguments, and exits with its status."""
    # The command handles Ctrl-C itself, and Python would raise it again afterwards.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.main(["dicegrid", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
