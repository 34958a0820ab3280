"""The isoscope program."""

import signal
import sys

from . import _native


def main() -> int:
    """Run the program on this process's arguments, and return its exit status."""
    # Python's own handler would only run once the program had returned.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return 0 if _native.run(["isoscope", *sys.argv[1:]]) else 1


if __name__ == "__main__":
    sys.exit(main())
