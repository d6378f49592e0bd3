import pytest

from gserr import experiments


@pytest.fixture
def run():
    """Run a small experiment in this process. Keys that are given replace its own."""

    def run(out=None, **keys):
        spec = {"matrices": ["hilbert:m=8,n=4"], "block_sizes": [2]} | keys
        return experiments.run(spec, out, jobs=1)

    return run


@pytest.fixture
def undrawn(monkeypatch):
    """Figures take most of a small run's time, so tests of the stored rows go without."""
    monkeypatch.setattr("gserr.experiments.tasks.publish", lambda *_: None)
