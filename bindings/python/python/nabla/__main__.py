"""The `nabla` command: the Rust front end itself, in this process."""

import signal
import sys

from . import _native


def main() -> int:
    # Python's handler would only set a flag, at which the command never looks.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.command(["nabla", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
