import threading

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import gserr
from gserr.arithmetic.hardware.threads import shared_sum


def counts():
    return {entry["num_threads"] for entry in threadpool_info() if entry["user_api"] == "blas"}


@pytest.fixture
def two_threads():
    with threadpool_limits(2):
        if counts() != {2}:
            pytest.skip("this BLAS does not run on two threads")
        yield


def test_parts_come_in_order_with_blas_on_one_thread_meanwhile(two_threads):
    parts = shared_sum(lambda part: [(list(part), counts(), threading.current_thread())], range(5))
    assert [part[:2] for part in parts] == [([0, 1], {1}), ([2, 3, 4], {1})]
    assert threading.current_thread() not in [part[2] for part in parts]
    assert counts() == {2}


def test_the_count_of_threads_is_restored_after_an_error_and_after_nesting(two_threads):
    with pytest.raises(ZeroDivisionError):
        shared_sum(lambda part: 1 / 0, range(8))
    assert shared_sum(lambda part: shared_sum(len, range(6)), range(8)) == 24
    assert counts() == {2}


def test_a_measurement_does_not_depend_on_the_threads(two_threads, rng):
    A = rng.normal(size=(9000, 6))
    factors = gserr.qr(A)
    threaded = gserr.measure(A, *factors).to_dict()
    with threadpool_limits(1):
        assert gserr.measure(A, *factors).to_dict() == pytest.approx(
            threaded, rel=0, abs=1e-6 * 2**-53
        )
