"""Pieces of a file, as messages show them."""

from collections.abc import Sequence


def quoted(text: object) -> str:
    """A piece of a file as a message shows it: short, on one line, with no control codes."""
    shown = "".join(c if c.isprintable() else " " if c.isspace() else "?" for c in str(text)[:41])
    return f'"{shown[:37]}..."' if len(shown) > 40 else f'"{shown}"'


def listed(items: Sequence[str]) -> str:
    return ", ".join(items[:20]) + (f" and {len(items) - 20} more" if len(items) > 20 else "")
