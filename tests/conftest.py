import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick",
    max_examples=25,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def reference_data():
    """The folder of third-party matrices and results, which the project does not ship."""
    folder = os.environ.get("GSERR_REFERENCE_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("GSERR_REFERENCE_DATA names no folder")
    return Path(folder)
