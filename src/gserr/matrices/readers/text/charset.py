"""From bytes to lines of text."""

from __future__ import annotations

import codecs
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import IO

from gserr.matrices.readers.quoting import quoted
from gserr.matrices.readers.request import Request, Table

_PIECE = 2**19  # characters, few enough to stay in cache
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")


def marked_encoding(head: bytes, request: Request) -> str | None:
    """The encoding that the user names or that the start of the file gives away."""
    if encoding := request.options.encoding:
        try:
            "0".encode(encoding)
        except (LookupError, ValueError):
            raise request.error(
                f"unknown encoding {quoted(encoding)}. Give a name such as utf-8 or cp1252."
            ) from None
        return encoding
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > 0.4 * len(head) and min(even, odd) < 0.02 * len(head):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def preview(head: bytes, request: Request) -> list[str]:
    """The first lines, well enough decoded to tell the format. The last may be incomplete."""
    text = head.decode(marked_encoding(head, request) or "utf-8", "replace")
    if len(_CONTROL.findall(text)) > 1 + len(text) // 50:
        raise request.error(
            "this is neither text nor a known binary format. Save the matrix as .npy, .mat, "
            "HDF5, Matrix Market, .xlsx or CSV."
        )
    return re.split(r"\r\n?|\n", _tidy(text))


@dataclass
class Text:
    """Decoded a piece at a time, and as often as needed, so that a large file is never held."""

    stream: IO[bytes]
    encoding: str = "utf-8"
    errors: str = "strict"

    def pieces(self) -> Iterator[str]:
        """Whole lines. Only the last piece may lack a line end."""
        self.stream.seek(0)
        if self.errors != "strict" and self.stream.read(3) != codecs.BOM_UTF8:
            self.stream.seek(0)
        text = io.TextIOWrapper(self.stream, self.encoding, self.errors)
        try:
            while piece := text.read(_PIECE) + text.readline():
                for _ in range(10 if '"' in piece else 0):  # a quoted cell may span lines
                    piece += text.readline() if piece.count('"') % 2 else ""
                yield _tidy(piece).rstrip("\x1a")  # the end-of-file mark of DOS
        finally:
            text.detach()

    def numbered(self) -> Iterator[tuple[int, list[str]]]:
        """The lines of each piece, and the number of the first. The last is empty or unfinished."""
        number = 1
        for piece in self.pieces():
            yield number, (lines := piece.split("\n"))
            number += len(lines) - 1

    def lines(self) -> list[str]:
        return "".join(self.pieces()).split("\n")


def read_text(
    reader: Callable[[Text, Request], Table], stream: IO[bytes], head: bytes, request: Request
) -> Table:
    marked, notes = marked_encoding(head, request), list(request.notes)
    try:
        return reader(Text(stream, marked or "utf-8"), request)
    except UnicodeError:
        if request.options.encoding or marked not in (None, "utf-8"):
            raise request.error(
                f"the text is not valid {marked}. Save it again, or name its --encoding."
            ) from None
    encoding, request.notes[:] = _code_page(stream), notes
    request.note(f"The text is not UTF-8: read it as {encoding}; --encoding names another.")
    return reader(Text(stream, encoding, "replace"), request)


def _tidy(text: str) -> str:
    """Without a terminal's colours and stray byte-order marks, and with every break a line end."""
    if "\x1b" in text:
        text = re.sub(r"\x1b\[[\d;]*m", "", text)
    if not text.isascii():
        text = re.sub("[\x85\u2028\u2029]", "\n", text).replace("\ufeff", "").replace("\uff0c", ",")
    return text.replace("\v", "\n")


def _code_page(stream: IO[bytes]) -> str:
    stream.seek(0)
    foreign = b""
    while len(foreign) < 2**16 and (piece := stream.read(2**20)):
        foreign += b"\n".join(line for line in piece.splitlines() if not line.isascii())
    # A few accents or dashes among ASCII are too little for statistics, and mostly Western.
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", foreign):
        return "cp1252"
    from charset_normalizer import from_bytes

    pages = ["cp1252", "cp1251", "cp1250", "cp932", "gb18030", "cp949", "cp950", "cp1253"]
    pages += ["cp1255", "cp1256", "cp874", "koi8_r", "mac_roman"]
    best = from_bytes(foreign, cp_isolation=pages).best()
    return best.encoding if best else "cp1252"
