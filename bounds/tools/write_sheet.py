"""Write bounds/FORMULAS.md from `gserr.bounds`."""

from pathlib import Path

from gserr.files import write_text
from gserr.reports.formula_sheet import markdown

write_text(Path(__file__).parents[1] / "FORMULAS.md", markdown())
