"""Tell a Zarr store from a file, without loading Dask or a reader."""

from __future__ import annotations

import os
from pathlib import Path


def is_zarr(path: str | os.PathLike[str]) -> bool:
    return any(os.path.isfile(Path(path, name)) for name in ("zarr.json", ".zarray", ".zgroup"))  # noqa: PTH113
