"""float64 and float32, on BLAS and LAPACK."""
