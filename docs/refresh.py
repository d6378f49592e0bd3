"""Fill the manual's tables from the registries: python docs/refresh.py"""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path

from gserr.files import write_text
from gserr.reports import listings
from gserr.reports.document import Table

_MARKED = re.compile(r"(<!-- table: ([a-z ]+) -->\n).*?(<!-- end of table -->)", re.DOTALL)
_CODE = ("name", "aliases", "settings")


def _methods(works_by: str) -> Callable[[], Table]:
    def table() -> Table:
        family = [entry for entry in listings.methods() if entry["works_by"] == works_by]
        return listings.as_table(family, "name", "aliases", "summary", "syncs", "loss")

    return table


TABLES = {
    "block methods": _methods("blocks"),
    "column methods": _methods("columns"),
    "whole methods": _methods("whole"),
    "arithmetics": lambda: listings.as_table(listings.arithmetics()),
    "matrices": lambda: listings.as_table(listings.matrices()),
}


def _markdown(table: Table) -> str:
    def cell(title: str, text: str) -> str:
        return f"`{text}`" if text and title in _CODE else text.replace("|", r"\|")

    rows = [[*map(cell, table.header, (x.text for x in row))] for row in table.cells[1:]]
    lines = [table.header, ["---"] * len(table.header), *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def refreshed(page: str) -> str:
    return _MARKED.sub(lambda x: f"{x[1]}\n{_markdown(TABLES[x[2]]())}\n{x[3]}", page)


if __name__ == "__main__":
    for path in Path(__file__).parent.glob("*.md"):
        if (new := refreshed(old := path.read_text("utf-8"))) != old:
            write_text(path, new)
