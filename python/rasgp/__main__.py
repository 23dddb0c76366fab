"""The `rasgp` command."""
import os
import signal
import subprocess
import sys

from ._engine import command
from ._errors import RunError


def main() -> None:
    try:
        words = [*command(), *sys.argv[1:]]
    except RunError as error:
        sys.exit(f"error: {error}")
    if os.name != "nt":
        os.execv(words[0], words)
    # Windows cannot replace a process. Its Ctrl-C reaches the engine too, which needs the time to save.
    signal.signal(signal.SIGINT, lambda *_: None)
    sys.exit(subprocess.call(words))


if __name__ == "__main__":
    main()
