"""Tell the format of a file by its content, and hand it to its reader."""

from __future__ import annotations

import io
import lzma
import os
import re
import struct
import tarfile
import tempfile
import zipfile
import zlib
from pathlib import Path
from typing import IO

from gserr.matrices.readers import archives
from gserr.matrices.readers.binary import isolation, numpy_files
from gserr.matrices.readers.request import ReadOptions, Request, Table
from gserr.matrices.readers.text import charset, harwell_boeing, matrix_market, octave, pasted
from gserr.matrices.readers.text.delimited import read_delimited, read_sheet

HEAD_BYTES = 2**16
_MAX_NESTING = 3
_HDF5 = b"\x89HDF\r\n\x1a\n"
_UNPACKING_ERRORS = (
    OSError,
    EOFError,
    NotImplementedError,
    zlib.error,
    lzma.LZMAError,
    tarfile.TarError,
    zipfile.BadZipFile,
)
_FOREIGN = {
    rb"\x80[\x02-\x05]": "a pickle, which is never loaded. Save the matrix with numpy.save",
    rb"Octave-1-[LB]": "in Octave's binary format. Save the matrix with save -v7 or save -text",
    rb"RD[AX][23]\n|X\n\0\0\0": "in R's binary format. Save the matrix with write.csv",
    rb"PAR1|ARROW1": "a Parquet or Arrow table. Save the matrix as .npy or CSV",
    rb"%PDF-": "a PDF document. Save the matrix as CSV",
    rb"\{\\rtf": "rich text. Save it as plain text",
    rb"(?i)\s*<(!doctype html|html|\?xml)": "a web page or XML. Download the raw file",
    rb"version https://git-lfs": "a Git LFS pointer. Fetch the file with git lfs pull",
}


def read(
    source: str | os.PathLike[str] | bytes,
    options: ReadOptions = ReadOptions(),  # noqa: B008 (frozen)
    *,
    exact: bool = False,
    label: str | None = None,
) -> Table:
    """Read the matrix in a file, given by its path or its content.

    Binary formats keep their type. Text gives doubles or, with `exact`, the fractions that its
    digits state. `label` names the source in messages.
    """
    name = "input" if isinstance(source, bytes) else os.fspath(source)
    request = Request(label or name, options, exact)
    try:
        if isinstance(source, bytes):
            return _read(io.BytesIO(source), request, len(source))
        path = Path(source)
        with path.open("rb") as stream:
            if path.is_file():
                return _read(stream, request, path.stat().st_size, path)
            content = stream.read()  # a pipe cannot be read twice
        return _read(io.BytesIO(content), request, len(content))
    except OSError as error:
        raise request.error(f"{error.strerror or error}. Check the path.") from None
    except MemoryError:
        raise request.error(
            "not enough memory to read this. Free some, or read a smaller matrix."
        ) from None


def _read(
    stream: IO[bytes], request: Request, size: int, path: Path | None = None, depth: int = 0
) -> Table:
    """`size` is that of the outermost file, and `depth` counts the packings around `stream`."""
    head = stream.read(HEAD_BYTES)
    stream.seek(0)
    if not head:
        raise request.error("the file is empty. Save or download it again.")
    if depth > _MAX_NESTING:
        raise request.error("the file is packed too many times over. Unpack it first.")
    if head.startswith(b"\x93NUMPY"):
        return numpy_files.read_npy(stream, request)
    if library := library_for(head):
        return _read_isolated(library, stream, path, request)
    try:
        if inner := archives.decompressed(stream, head):
            with inner:
                return _read(inner, request, size, depth=depth + 1)
        if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            return _read_zip(stream, request, size, path, depth)
        if head[257:263] in (b"ustar\0", b"ustar "):
            return _read_tar(stream, request, size, depth)
    except _UNPACKING_ERRORS as error:
        raise request.damaged("compressed file", error) from None
    for magic, what in _FOREIGN.items():
        if re.match(magic, head):
            raise request.error(f"this is {what}.")

    start = charset.preview(head, request)
    matrix_market.check_size(start[:-1], request)
    if depth:
        archives.check_expansion(stream, size, request)
    lines = charset.read_lines(stream, head, request)
    if matrix_market.find_banner(start):
        return matrix_market.read_matrix_market(lines, request)
    if harwell_boeing.matches(start):
        return harwell_boeing.read_harwell_boeing(lines, request)
    if octave.matches(start):
        return octave.read_octave(lines, request)
    if pasted.matches(start):
        return pasted.read_pasted(lines, request)
    return read_delimited(lines, request)


def library_for(head: bytes) -> str | None:
    """The module that reads this format through compiled code, if there is one."""
    if any(head.startswith(_HDF5, offset) for offset in (0, *(512 << k for k in range(7)))):
        return "hdf5"
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        return "spreadsheets"
    if head[124:128] in (b"\0\x01IM", b"\x01\0MI") or re.match(rb"MATLAB \d\.\d MAT-file", head):
        return "matlab"
    for order in "<>" if len(head) > 20 else "":  # version 4 has no magic number
        kind, m, n, imaginary, name = struct.unpack_from(f"{order}5I", head)
        if kind < 1053 and max(m, n) < 2**31 and imaginary < 2 and 1 < name < 256:
            return "matlab"
    return None


def _read_isolated(module: str, stream: IO[bytes], path: Path | None, request: Request) -> Table:
    if path is None:
        with tempfile.TemporaryDirectory() as folder:
            copy = Path(folder, "matrix")
            with copy.open("wb") as target:
                archives.copy_limited(stream, target, request)
            return _read_isolated(module, stream, copy, request)
    table = isolation.run(module, path, request)
    if module == "spreadsheets":
        return read_sheet(table, request)
    return table


def _read_zip(
    stream: IO[bytes], request: Request, size: int, path: Path | None, depth: int
) -> Table:
    with request.reading("zip archive"), zipfile.ZipFile(stream) as archive:
        members = [member for member in archive.infolist() if not member.is_dir()]
        names = [member.filename for member in members]
        if any(member.flag_bits & 1 for member in members):
            raise request.error("the archive has a password. Unpack it first.")
        if {"xl/workbook.xml", "xl/workbook.bin", "content.xml"} & set(names):
            if sum(member.file_size for member in members) > 4 * request.max_bytes:
                raise request.too_large("the workbook expands beyond")
            return _read_isolated("spreadsheets", stream, path, request)
        if names and all(name.endswith(".npy") for name in names):
            return numpy_files.read_npz(archive, request)
        name, inner = archives.choose_member(names, request)
        with archive.open(name) as member:
            return _read(member, inner, size, depth=depth + 1)


def _read_tar(stream: IO[bytes], request: Request, size: int, depth: int) -> Table:
    with tarfile.open(fileobj=stream, mode="r:") as archive:
        files = {}
        for member in archive:
            if member.offset_data + member.size > 4 * request.max_bytes:
                raise request.too_large("the archive expands beyond")
            if member.isfile():
                files[member.name] = member
        while depth and stream.read(2**20):  # the checksum of a compressed stream is at its end
            if stream.tell() > 4 * request.max_bytes:
                raise request.too_large("the archive expands beyond")
        name, inner = archives.choose_member(files, request)
        content = archive.extractfile(files[name])
        assert content is not None
        return _read(content, inner, size, depth=depth + 1)
