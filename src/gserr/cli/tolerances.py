"""--tolerance: an exit status from the certified errors."""

from contextlib import suppress
from decimal import Decimal, InvalidOperation
from typing import Annotated

from typer import Option

from gserr.errors import InputError
from gserr.magnitude import decimal
from gserr.reports.document import Document
from gserr.results import Certificate

Tolerance = Annotated[
    str | None,
    Option(
        metavar="T", help="Exit with 0 exactly when the proved bounds on both errors are at most T."
    ),
]


def parse(text: str | None) -> Decimal | None:
    """As a decimal, which also holds a tolerance such as 1e-400."""
    if text is None:
        return None
    with suppress(InvalidOperation):
        if (limit := Decimal(text)) >= 0:
            return limit
    raise InputError(f'--tolerance takes a number of at least 0, such as 1e-12, not "{text}".')


def judge(certificate: Certificate | None, limit: Decimal, document: Document) -> bool:
    """Whether the tolerance is met, which is also added to the document."""
    c = certificate
    met = c is not None and decimal(max(c.orthogonality, c.residual)) <= limit
    text = f"The tolerance of {limit:g} is {'met' if met else 'not met'}."
    document.paragraph(text, "good" if met else "bad")
    return met
