"""The size limit that files, the gallery, sparse input and experiments share."""

MAX_ENTRIES = 2**28  # of a dense matrix, unless the user raises it
