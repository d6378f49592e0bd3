import re
import subprocess
import sys
from contextlib import contextmanager

import pytest


@pytest.fixture
def explorer():
    """Starts `gserr explore`, and yields its process and its address."""
    pytest.importorskip("marimo")

    @contextmanager
    def start(*flags, **options):
        command = [sys.executable, "-m", "gserr", "explore", *flags]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        with subprocess.Popen(command, text=True, **pipes, **options) as process:
            try:
                address = re.search(r"http://\S+", process.stdout.readline())
                assert address, process.stderr.read()
                yield process, address[0]
            finally:
                process.kill()

    return start
