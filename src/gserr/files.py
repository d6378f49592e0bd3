"""Write outputs so that a reader finds the old file or the new one, and never half of one."""

from __future__ import annotations

import errno
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gserr.errors import InputError


@contextmanager
def replacing(target: str | os.PathLike[str]) -> Iterator[Path]:
    """A scratch path with the suffix of `target`, whose place it takes if all goes well."""
    path = Path(target)
    scratch = path.parent / f".{secrets.token_hex(6)}{path.suffix}"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield scratch
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}.") from None


def write_text(target: str | os.PathLike[str], text: str) -> None:
    """Replace `target` with the text, in UTF-8."""
    with replacing(target) as scratch:
        scratch.write_bytes(text.encode())


def is_closed_pipe(error: OSError) -> bool:
    """Whether a write failed because nobody reads any more. Windows reports that as EINVAL."""
    return error.errno in (errno.EPIPE, errno.EINVAL) and error.filename is None
