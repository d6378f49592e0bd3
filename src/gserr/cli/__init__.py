"""The command line. It parses arguments and prints; the work is done in the layers below.

This module imports no other package, so that a broken one, too, ends in `main` and not in status 1.
"""

from __future__ import annotations

import os
import sys
import traceback
from contextlib import suppress

from gserr.files import is_closed_pipe
from gserr.lazy import on_first_use

__getattr__, __dir__ = on_first_use(__name__, {"application": ["COMMANDS", "run_command"]})


def main() -> None:
    try:
        from gserr.cli.application import run_command

        status = run_command(sys.argv[1:])
        sys.stdout.flush()
    except BaseException as error:  # a panic in Rust is no Exception
        status = _status_after(error)
        for stream in filter(None, (sys.stdout, sys.stderr)):
            try:
                stream.flush()
            except OSError:  # Python would try again as it exits, and change the status
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    sys.exit(status)


def _status_after(error: BaseException) -> int:
    if isinstance(error, KeyboardInterrupt):
        return 130
    if isinstance(error, SystemExit) and isinstance(error.code, int) and error.code > 128:
        return error.code  # from the handler of a signal
    # Typer and Rich answer a closed pipe with sys.exit(1).
    cause = error.__context__ if isinstance(error, SystemExit) else error
    if isinstance(cause, OSError) and is_closed_pipe(cause):
        return 141
    with suppress(Exception):  # standard error may be what has failed
        sys.stderr.write("gserr: unexpected error: a bug, or a fault of the installation.\n")
        traceback.print_exception(error)
    return 3
