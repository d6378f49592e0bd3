"""Compressed files and archives, opened as streams so that nothing expands unchecked."""

from __future__ import annotations

import bz2
import gzip
import lzma
import re
from collections.abc import Collection
from dataclasses import replace
from pathlib import PurePosixPath
from typing import IO, Any

import numpy as np

from gserr.errors import unknown_name
from gserr.matrices.readers.request import Request, listed, quoted

_COMPRESSIONS: dict[bytes, Any] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_IS_SEPARATOR = bytes(byte in b"\0\t\n\r ,;|" for byte in range(256))


def decompressed(stream: IO[bytes], head: bytes) -> IO[bytes] | None:
    for magic, opener in _COMPRESSIONS.items():
        if re.match(magic, head):
            return opener(stream)
    return None


def choose_member(names: Collection[str], request: Request) -> tuple[str, Request]:
    """The file to read in a zip or tar archive, and the request for it."""
    paths = {name: PurePosixPath(name) for name in names}
    paths = {name: path for name, path in paths.items() if not path.name.startswith(".")}
    if not paths:
        raise request.error("the archive holds no file.")
    options = request.options
    found = [n for n, path in paths.items() if options.variable in (n, path.name, path.stem)]
    if found:
        options = replace(options, variable=None)
    elif len(paths) == 1:
        found = list(paths)
    elif options.variable is not None:
        raise request.error(str(unknown_name("file", options.variable, paths)))
    else:  # the SuiteSparse collection packs NAME/NAME.mtx with right-hand sides and notes
        found = [name for name, path in paths.items() if path.stem == path.parent.name]
    if len(found) != 1:
        files = listed([quoted(name) for name in found or paths])
        raise request.error(f"several files: {files}. Choose one with --variable.")
    if others := [quoted(name) for name in paths if name != found[0]]:
        request.note(f"Read {quoted(found[0])}, not {listed(others)}; --variable chooses.")
    return found[0], replace(request, options=options, label=f"{request.label} {quoted(found[0])}")


def check_expansion(stream: IO[bytes], packed: int, request: Request) -> None:
    """Count the fields of compressed text, keeping none of it, before it is read in earnest."""
    stream.seek(0)
    fields = size = lines = 0
    while piece := stream.read(2**22):
        separator = np.frombuffer(piece.translate(_IS_SEPARATOR), np.bool_)
        fields += int(np.count_nonzero(separator[1:] > separator[:-1]))
        size += len(piece)
        lines += max(piece.count(b"\n"), piece.count(b"\r"))
        if fields > request.options.max_entries + 2**20:  # with room for titles and labels
            raise request.too_large("the compressed text passes")
        if size > 64 * fields + 20 * packed + 2**24 or lines > 4 * fields + 2**20:
            raise request.error(
                "the compressed text expands far beyond the numbers that it holds. "
                "If it really is a matrix, unpack it first."
            )


def copy_limited(stream: IO[bytes], target: IO[bytes], request: Request) -> None:
    stream.seek(0)
    while piece := stream.read(2**22):
        if target.tell() > request.max_bytes:
            raise request.too_large("the data expands beyond")
        target.write(piece)
