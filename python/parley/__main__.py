"""The `parley` command, for those who installed the wheel."""

import os
import signal
import subprocess
import sys

from ._process import binary


def main() -> None:
    command = [binary(), *sys.argv[1:]]
    if sys.platform == "win32":
        # Windows cannot replace a process. The binary gets Ctrl-C too, and has a result to print.
        signal.signal(signal.SIGINT, lambda *_: None)
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)


if __name__ == "__main__":
    main()
