import os
from fractions import Fraction
from pathlib import Path

import mpmath
import numpy as np
import pytest
from hypothesis import HealthCheck, settings
from threadpoolctl import threadpool_limits

from gserr.algorithms.plan import Plan
from gserr.algorithms.registry import METHODS
from gserr.arithmetic.hardware.blas import Blas
from gserr.cli import run_command

settings.register_profile(
    "quick",
    max_examples=25,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("quick")


def pytest_addoption(parser):
    parser.addoption("--blas-threads", type=int, help="even more than there are cores")
    parser.addoption("--shuffle-rows", type=int, metavar="SEED", help="round as another BLAS would")
    parser.addoption("--runs", type=int, help="of each sweep, in place of its quick subset")


def pytest_configure(config):
    if runs := config.getoption("--runs"):
        settings.register_profile("long", settings(), max_examples=runs, derandomize=False)
        settings.load_profile("long")


@pytest.fixture(scope="session", autouse=True)
def blas_threads(request):
    with threadpool_limits(request.config.getoption("--blas-threads"), user_api="blas"):
        yield


@pytest.fixture(autouse=True)
def shuffled_rows(request, monkeypatch):
    """Changes the order in which BLAS adds, which no test should mind."""
    seed, run = request.config.getoption("--shuffle-rows"), Plan.run

    def shuffled(plan, A, fl, *observer):
        if type(fl) is not Blas or plan.method.from_user:
            return run(plan, A, fl, *observer)
        order = np.arange(len(A))  # the first rows hold Householder's pivots, with every BLAS
        np.random.default_rng(seed).shuffle(order[max(plan.blocks) :])
        Q, R = run(plan, np.asfortranarray(A[order]), fl, *observer)
        return np.asfortranarray(Q[order.argsort()]), R

    if seed is not None and not request.node.get_closest_marker("unshuffled"):
        monkeypatch.setattr(Plan, "run", shuffled)


@pytest.fixture
def seeds(request):
    """Those of a sweep, given how many make its quick subset."""
    return lambda quick: range(request.config.getoption("--runs") or quick)


@pytest.fixture(scope="session")
def reference_data():
    """The folder of third-party matrices and results, which the project does not ship."""
    folder = os.environ.get("GSERR_REFERENCE_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("GSERR_REFERENCE_DATA names no folder")
    return Path(folder)


@pytest.fixture(autouse=True)
def forget_registered_methods():
    before = dict(METHODS)
    yield
    METHODS.clear()
    METHODS.update(before)


@pytest.fixture
def rng():
    return np.random.default_rng(2011)


@pytest.fixture(scope="session")
def oracle():
    """Errors by exact rational arithmetic, with none of gserr's code."""
    return Oracle


class Oracle:
    @staticmethod
    def rational(X):
        """A complex matrix becomes the real one [[re, -im], [im, re]], which has its norms."""

        def fraction(x):
            if hasattr(x, "_mpf_"):
                return Fraction(*map(int, mpmath.libmp.to_rational(x._mpf_)))
            return Fraction(*x.as_integer_ratio()) if hasattr(x, "as_integer_ratio") else int(x)

        X = np.asarray(X)
        real = np.array([[fraction(x.real) for x in row] for row in X], object)
        if not any(isinstance(x, complex | np.complexfloating | mpmath.mpc) for x in X.flat):
            return real
        imag = np.array([[fraction(x.imag) if x.imag else 0 for x in row] for row in X], object)
        return np.block([[real, -imag], [imag, real]])

    @staticmethod
    def norm(X):
        largest = Fraction(abs(X).max())
        if not largest:
            return mpmath.mpf(0)
        size = np.linalg.norm((X / largest).astype(float), 2)
        return mpmath.mpf(largest.numerator) / largest.denominator * size

    @classmethod
    def errors(cls, A, Q, R):
        """The loss of orthogonality, the residual and the Cholesky residual."""
        A, Q, R = matrices = [cls.rational(X) for X in (A, Q, R)]
        if len({X.shape[0] for X in matrices[:2]}) > 1:  # a real A with complex factors
            A = np.block([[A, 0 * A], [0 * A, A]])
        I = np.eye(Q.shape[1], dtype=int).astype(object)
        size = cls.norm(A)
        return (
            cls.norm(I - Q.T @ Q),
            cls.norm(A - Q @ R) / size,
            cls.norm(A.T @ A - R.T @ R) / size**2,
        )


@pytest.fixture
def gserr_command(capsys):
    """Runs a command line in this process, and gives its exit status, output and error output."""

    def run(*arguments):
        status = run_command([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return run
