"""The `belady` command. All of it is the Rust program's, except `sweep`."""

import signal
import sys

from . import _native


def main() -> int:
    if sys.argv[1:2] == ["sweep"]:
        from ._sweep_command import run

        return run(sys.argv[2:])
    # Python's own handler would only be heard after the command had ended.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.run_command(["belady", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
