"""Long work says so, whether or not it can count its steps."""

import sys
import time

import pytest

from gserr.cli import output


def wait_for(words, capsys):
    said, deadline = "", time.monotonic() + 30
    while words not in said and time.monotonic() < deadline:
        time.sleep(0.01)
        said += capsys.readouterr().err
    return said


def test_short_work_is_silent(capsys):
    with output.progress("Factoring") as advance:
        advance(1, 2)
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize("terminal", [False, True])
def test_long_work_that_counts_no_steps(terminal, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    monkeypatch.setattr(output, "_PATIENCE" if terminal else "_LONG", 0)
    for name, value in {"TERM": "xterm", "TTY_COMPATIBLE": "1", "TTY_INTERACTIVE": "1"}.items():
        monkeypatch.setenv(name, value)
    words = "Factoring" if terminal else "factoring: still at work"
    with output.progress("Factoring"):
        assert words in wait_for(words, capsys)
