"""The size limit that files, the gallery, sparse input and experiments share."""

MAX_ENTRIES = 2**28  # of a dense matrix, unless the user raises it

# Of an entry in mpmath. gmpy2's numbers end at 2^(2^30), and its square has to fit.
MAX_EXPONENT = 500_000_000
