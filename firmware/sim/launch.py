"""Starts a simulator with its standard input and output on a new pseudo-terminal: the board's serial port."""

import os
import subprocess
from collections.abc import Sequence
from pathlib import Path


def launch(command: Sequence[str], log: Path) -> tuple["subprocess.Popen[bytes]", str]:
    """Return the process and its port. It has a session of its own, so that Ctrl-C reaches only the caller."""
    import termios
    import tty

    board_end, host_end = os.openpty()
    try:
        tty.setraw(host_end)
        settings = termios.tcgetattr(host_end)
        settings[tty.OFLAG] = 0  # QEMU turns output processing back on; leave it nothing to do
        termios.tcsetattr(host_end, termios.TCSANOW, settings)
        port = os.ttyname(host_end)
        # QEMU gives up on a port that nobody holds. The others take the next opening for a reset.
        held = [host_end] if any(word.startswith("qemu-system") for word in command) else []
        if not held:
            os.close(host_end)
            host_end = -1
        with log.open("wb") as errors:
            process = subprocess.Popen(
                command, stdin=board_end, stdout=board_end, stderr=errors, pass_fds=held, start_new_session=True
            )
    finally:
        os.close(board_end)
        if host_end >= 0:
            os.close(host_end)
    return process, port
