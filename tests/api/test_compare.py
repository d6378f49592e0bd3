import numpy as np
import pytest

import gserr


def test_one_breakdown_stops_no_other_method():
    comparison = gserr.compare(np.vstack([np.ones(3), 1e-9 * np.eye(3)]))
    broken = {trial.method: trial.breakdown for trial in comparison if trial.breakdown}
    assert list(broken) == ["cholesky"]
    assert broken["cholesky"].startswith("block 1, column 2: Cholesky failed")
    assert "Cholesky failed" in str(comparison)
    assert comparison.to_dict()["trials"][0]["orthogonality"] == pytest.approx(0.5)  # of CGS


def test_the_errors_are_those_of_the_factors():
    (trial,) = gserr.compare("graded", "bmgs", block_size=4)
    factors = gserr.qr("graded", method="bmgs", block_size=4)
    assert vars(gserr.measure("graded", *factors)).items() <= vars(trial).items()
    assert trial.syncs == factors.syncs == 1 + 2 + 3 + 4 + 5


def test_a_wrong_name_is_refused_before_anything_runs():
    calls = []
    with pytest.raises(gserr.InputError, match="nonesuch"):
        gserr.compare("normal", [calls.append, "nonesuch"])
    assert not calls
