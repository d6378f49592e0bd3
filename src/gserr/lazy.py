"""Let a package offer names whose modules are imported when they are first used."""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from typing import Any


def on_first_use(
    package: str, contents: Mapping[str, Sequence[str]], submodules: Sequence[str] = ()
) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """The `__getattr__` and `__dir__` of a package.

    `contents` lists the names that each module provides, by its path within the package.
    `submodules` are offered as they are.
    """
    homes = {name: module for module, names in contents.items() for name in names}

    def attribute(name: str) -> Any:
        if name in homes:
            return getattr(import_module(f"{package}.{homes[name]}"), name)
        if name in submodules:
            return import_module(f"{package}.{name}")
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    def names() -> list[str]:
        loaded = vars(sys.modules[package])
        special = [name for name in loaded if name.startswith("__")]
        return sorted({*loaded.get("__all__", ()), *homes, *submodules, *special})

    return attribute, names
