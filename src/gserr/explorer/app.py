# /// script
# [tool.marimo.display]
# theme = "light"
# ///
"""The marimo app. Its cells only wire up `controls` and `page`, which marimo runs in turn."""

from typing import Any

import marimo

app = marimo.App(width="full", app_title="gserr explorer", css_file="page.css")

with app.setup:
    import marimo as mo

    from gserr.explorer import controls, page


@app.cell
def _() -> tuple[Any]:
    widgets = controls.create()
    return (widgets,)


@app.cell
def _(widgets: Any) -> None:
    mo.sidebar(controls.arrange(widgets), width="290px")


@app.cell
def _(widgets: Any) -> None:
    mo.Html(page.render(controls.read(widgets)))
