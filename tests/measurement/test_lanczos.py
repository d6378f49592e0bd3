"""The norm of a large Hermitian matrix, against all its eigenvalues."""

import numpy as np
import pytest

from gserr.measurement.scaled import spectral_radius

N = 320
SPECTRA = {
    "zero": np.zeros(N),
    "identity": np.ones(N),
    "rank one": np.eye(N)[0],
    "negative end": np.linspace(-1, 0.999, N),
    "cluster": 1 - np.logspace(-14, 0, N),
    "tiny": 1e-250 * np.arange(N),
}


@pytest.mark.parametrize("name", SPECTRA)
@pytest.mark.parametrize("imaginary", [0, 1j])
def test_any_spectrum(name, imaginary, rng):
    V = np.linalg.qr(rng.normal(size=(N, N)) + imaginary * rng.normal(size=(N, N)))[0]
    upper = np.triu(V * SPECTRA[name] @ V.conj().T)
    assert spectral_radius(upper) == pytest.approx(abs(SPECTRA[name]).max(), rel=1e-11, abs=0)
