"""How each format of text starts. These tests stand apart, so that they load no reader."""

from __future__ import annotations

import re

_BANNER = re.compile(r"\s*%+\s*matrix_?market\s+(?:matrix|vector)\b", re.IGNORECASE)
_BOEING_COUNTS = re.compile(r"(?:\s*[0-9]{1,14}\b){4,5}\s*")
BOEING_TYPE = re.compile(r"\s*([rcpiq])([suhzr])([ae])((?:\s+[0-9]{1,18}){3,4})\s*", re.I)
_COMMENT = re.compile(r"^\s*```.*|[%#](?![A-Z/0]+[!?A]\W).*|//.*")
OPENING = re.compile(r"[\s;]*+(?:([A-Za-z_][\w.]*+)\s*+:?=\s*+)?([A-Za-z_][\w.]*+\(\s*+)?(?=[\[{])")
_FIRST_ENTRY = re.compile(r"[\[{\s]++(?:[-+\u2212(.\d\]]|(?i:nan|inf)\b|$)")
_ROW_LABEL = re.compile(r"\[\d+,?\][ \t,;]+[-+.\d]")  # as R prints it


def find_banner(lines: list[str]) -> str | None:
    """The line that marks a Matrix Market file."""
    return next(filter(_BANNER.match, lines), None)


def is_harwell_boeing(lines: list[str]) -> bool:
    if len(lines) in (2, 3) and len(lines[0]) > 72 and re.match(r" {9}[ \d]{4}\d", lines[1]):
        return True  # cut short inside its header
    return len(lines) > 2 and bool(
        _BOEING_COUNTS.fullmatch(lines[1]) and BOEING_TYPE.fullmatch(lines[2])
    )


def is_octave(lines: list[str]) -> bool:
    return bool(
        re.search(
            r"^[#%] name: .*\n[#%] type: .*(matrix|scalar|struct|cell|string|range|bool)",
            "\n".join(lines),
            re.M,
        )
    )


def without_comments(lines: list[str]) -> str:
    return "\n".join(_COMMENT.sub("", line) for line in lines)


def _is_bare(text: str) -> bool:
    """Whether this is 1 2; 3 4 without its brackets."""
    first, _, rest = text.strip().partition(";")
    if not rest or "\n" in first + rest or "\t" in first + rest:
        return False
    if re.search(r"\d,\d", text):  # one comma between digits may be a decimal mark
        return bool(re.fullmatch(r"([-+.\d]++,){2,}[-+.\d]++", first))
    return bool(re.search(r"\d,? +[-+]?[\d.]", first))


def is_pasted(lines: list[str]) -> bool:
    text = without_comments(lines)
    if opening := OPENING.match(text):
        start = opening.end()
        return bool(_FIRST_ENTRY.match(text, start)) and not _ROW_LABEL.match(text, start)
    return _is_bare(text)
