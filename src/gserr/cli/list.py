"""`gserr list`."""

from typing import Annotated

from typer import Argument

from gserr.algorithms.method import GROUPS
from gserr.cli import output
from gserr.errors import unknown_name
from gserr.reports import listings
from gserr.reports.document import Document

_LEGEND = (
    "Syncs are counted for each column or block, or in all for a method on the whole matrix. "
    "Loss is the known size of ||I - Q'Q||. Any method that does not work by blocks can also be "
    "the --local-qr. `gserr explain NAME` gives a method's recipe."
)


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
    for group, title in GROUPS.items():
        family = [entry for entry in listing if entry["group"] == group]
        document.heading(title.capitalize()).parts.append(
            listings.as_table(family, "name", "aliases", "syncs", "loss")
        )
    return output.show(document.paragraph(_LEGEND, "muted"))
