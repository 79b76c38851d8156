"""The gr-multirate command, run in this process to save its start-up."""

import contextlib
import io
import signal
import sys
from pathlib import Path

from gnuradio.multirate.cli import main

COMMAND = [sys.executable, "-m", "gnuradio.multirate.cli"]


def run(line, status=0):
    """What the command says on standard error; it must end with this status."""
    handler = signal.getsignal(signal.SIGTERM)
    try:
        with contextlib.redirect_stderr(io.StringIO()) as said:
            got = main(line.split())
    finally:
        signal.signal(signal.SIGTERM, handler)
    assert got == status, said.getvalue()
    return said.getvalue()


def folder():
    """Every file in the working folder, with its contents."""
    return {path.name: path.read_bytes() for path in Path().iterdir()}
