"""The widgets beside the result, and the choices that they stand for."""

from __future__ import annotations

from html import escape
from typing import Any

import marimo as mo

from gserr.explorer.choices import DIALS, MATRICES, METHODS, Choices, Gallery, Upload

_ANY_BITS, _DECIMAL = "any number of bits", "decimal"
_PRECISIONS = ["float64", "float32", "float16", "bfloat16", _DECIMAL, _ANY_BITS]
_LARGEST_FILE = 20_000_000  # bytes


def _label(method: dict[str, Any]) -> str:
    """marimo's menus have no headings, so a method that is no classic bears its group's name."""
    group, name = method["group"], method["name"]
    return name if group == "classic" else f"{group} \N{MIDDLE DOT} {name}"


def create() -> mo.ui.dictionary:
    """All at once, so that a widget keeps its value while `arrange` hides it."""

    def menu(options: list[str] | dict[str, str], value: str) -> mo.ui.dropdown:
        return mo.ui.dropdown(options, value, allow_select_none=False, full_width=True)

    def slider(start: int, stop: int, value: int) -> mo.ui.slider:
        return mo.ui.slider(start, stop, 1, value, debounce=True, show_value=True, full_width=True)

    methods = {_label(entry): name for name, entry in METHODS.items()}
    local_qrs = {key: x for key, x in methods.items() if METHODS[x]["works_by"] != "blocks"}
    widgets: dict[str, Any] = {
        "kind": menu(list(MATRICES), "laeuchli"),
        "file": mo.ui.file(label="Upload", max_size=_LARGEST_FILE),
        "m": mo.ui.number(1, 10**9, 1, 100, debounce=True, full_width=True),
        "n": mo.ui.number(1, 10**9, 1, 20, debounce=True, full_width=True),
        **{kind: slider(dial.start, dial.stop, dial.default) for kind, dial in DIALS.items()},
        "variable": mo.ui.text(placeholder="in a file of several", full_width=True),
        "columns": mo.ui.text(placeholder="all, or such as 1,3,5-8", full_width=True),
        "transpose": mo.ui.checkbox(label="the rows are the vectors"),
        "block_size": slider(1, 32, 2),
        "method": menu(methods, "bcgs2"),
        "local_qr": menu(local_qrs, "householder"),
        "precision": menu(_PRECISIONS, "float64"),
        "digits": slider(2, 34, 4),
        "bits": slider(4, 256, 96),
    }
    return mo.ui.dictionary(widgets)


def read(widgets: mo.ui.dictionary) -> Choices:
    value: dict[str, Any] = widgets.value
    matrix: Gallery | Upload
    if files := value["file"]:
        reading = value["variable"].strip(), value["columns"].strip(), value["transpose"]
        matrix = Upload(files[0].name, files[0].contents, *reading)
    else:  # an emptied field counts as 0, which the gallery has a message for
        m, n = int(value["m"] or 0), int(value["n"] or 0)
        matrix = Gallery(value["kind"], m, n, int(value.get(value["kind"], 0)))
    arithmetic = {
        _ANY_BITS: f"mpmath:prec={value['bits']}",
        _DECIMAL: f"decimal:digits={value['digits']}",
    }.get(value["precision"], value["precision"])
    return Choices(matrix, int(value["block_size"]), value["method"], value["local_qr"], arithmetic)


def arrange(widgets: mo.ui.dictionary) -> mo.Html:
    """The widgets that have an effect on the present choices."""

    def row(key: str, title: str = "", hint: str = "") -> str:
        return (
            f'<div class="control" role="group" aria-label="{escape(title or key)}">'
            f"<b>{escape(title)}</b>{widgets[key].text}<small>{escape(hint)}</small></div>"
        )

    choices = read(widgets)
    matrix, method = choices.matrix, METHODS[choices.method]
    if isinstance(matrix, Upload):
        rows = [row("file", "Your own file"), row("variable", "Variable or sheet")]
        rows += [row("columns", "Columns"), row("transpose")]
    else:
        entry = MATRICES[matrix.kind]
        sizes = {"m": "Rows", "n": "Columns"}
        fields = "".join(row(key, sizes[key]) for key in sizes if key in entry["settings"])
        rows = [row("kind", "Matrix", entry["summary"]), row("file", "Or your own file")]
        rows.append(f'<div class="sizes">{fields}</div>')
        if dial := DIALS.get(matrix.kind):
            rows.append(row(matrix.kind, f"Conditioning: {dial.label.format(matrix.level)}"))
    rows.append(row("method", "Method", f"loss of orthogonality: {method['loss']}"))
    if method["works_by"] == "blocks":
        rows += [row("block_size", "Block size"), row("local_qr", "Local QR")]
    rows.append(row("precision", "Precision"))
    if widgets["precision"].value == _ANY_BITS:
        rows.append(row("bits"))
    if widgets["precision"].value == _DECIMAL:
        rows.append(row("digits", "Digits"))
    return mo.Html(f'<div class="controls"><h1>gserr explorer</h1>{"".join(rows)}</div>')
