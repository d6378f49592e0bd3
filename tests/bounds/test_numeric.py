import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gserr.bounds import numeric


def by_hand(m, t, p, k, d1):
    L1 = m + 4 if p == 1 else d1 * m * p**1.5
    L2, L3 = m * math.sqrt(t * p), math.sqrt(p) * (1 + t**1.5)
    L4, L5 = math.sqrt(p) + p * p, p * p
    L_F, f_resid = L1 + L2 + L3, 2 * (L1 + L3) + L4 + L5
    gamma = ((2 * (1 + math.sqrt(2)) ** 2 + 1) * (k - 1) + 1) ** -0.5
    return numeric.Values(
        *(L1, L2, L3, L4, L5, L_F, f_resid),
        f_sing=L_F / gamma + L_F + gamma * L5,
        f1=L_F / gamma,
        f2=math.sqrt(k) * f_resid,
        gamma_k=gamma,
        r2_limit=math.hypot(1, gamma),
    )


@given(
    m=st.integers(1, 10**12),
    t=st.integers(0, 10**6),
    p=st.just(1) | st.integers(2, 10**4),
    k=st.integers(1, 10**6),
    d1=st.floats(0.01, 100),
)
def test_compiled_values_are_the_papers(m, t, p, k, d1):
    assert numeric.values(m, t, p, k, d1) == pytest.approx(by_hand(m, t, p, k, d1), rel=1e-13)


def test_defaults_and_constants():
    assert numeric.values(100, 18, 2, 10).f1 == pytest.approx(19732.63962, rel=1e-9)
    assert pytest.approx(math.sqrt(8)) == numeric.COMPLEX_FACTOR
    assert pytest.approx(1 + math.sqrt(2)) == numeric.OVERLAP_FACTOR
