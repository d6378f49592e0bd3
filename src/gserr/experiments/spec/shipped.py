"""The experiments that come with gserr."""

from __future__ import annotations

import tomllib
from pathlib import Path
from typing import Any

from gserr.errors import unknown_name

# A wheel carries the repository's experiments/ inside this package.
_PACKAGE = Path(__file__).resolve().parent
_FOLDER = (
    _PACKAGE / "files" if (_PACKAGE / "files").is_dir() else _PACKAGE.parents[3] / "experiments"
)


def _titles() -> dict[str, str]:
    specs: dict[str, Any] = {
        x.stem: tomllib.loads(x.read_text("utf-8")) for x in _FOLDER.glob("*.toml")
    }
    order = sorted(specs, key=lambda name: (specs[name].get("order", 0), name))
    return {name: specs[name].get("title", name) for name in order}


SHIPPED = _titles()  # by name, in the order of the index page


def shipped_path(name: str) -> Path:
    if name not in SHIPPED:
        raise unknown_name("experiment", name, SHIPPED)
    return _FOLDER / f"{name}.toml"
