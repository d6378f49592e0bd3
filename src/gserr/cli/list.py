"""`gserr list`."""

from typing import Annotated

from typer import Argument

from gserr.cli import output
from gserr.errors import unknown_name
from gserr.reports import listings
from gserr.reports.document import Document

_FAMILIES = {
    "blocks": "By blocks (syncs are for each block)",
    "columns": "By columns, also as --local-qr (syncs are for each column)",
    "whole": "On the whole matrix, also as --local-qr",
}


def _experiments() -> listings.Listing:
    from gserr.experiments.spec.shipped import SHIPPED

    return [{"name": name, "title": title} for name, title in SHIPPED.items()]


_KINDS = {**listings.KINDS, "experiments": _experiments}


def command(
    kind: Annotated[str, Argument(metavar="|".join(_KINDS))], as_json: output.Json = False
) -> None:
    """List the names that gserr knows. Settings follow a name, as in hilbert:m=100,n=12."""
    if kind not in _KINDS:
        raise unknown_name("kind", kind, _KINDS)
    listing, document = _KINDS[kind](), Document()
    if as_json:
        return output.show_json(listing)
    if kind == "matrices":
        for name, defaults, summary in listings.as_table(listing).rows:
            document.heading(f"{name}:{defaults}".rstrip(":")).paragraph(str(summary))
        return output.show(document)
    if kind != "methods":
        return output.show(Document([listings.as_table(listing)]))
    for works_by, title in _FAMILIES.items():
        family = [entry for entry in listing if entry["works_by"] == works_by]
        document.heading(title).parts.append(
            listings.as_table(family, "name", "aliases", "syncs", "loss")
        )
    return output.show(document.paragraph("--json adds a summary of each.", "muted"))
