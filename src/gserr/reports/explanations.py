"""The paper's equations, lemmas and symbols in plain words, for `gserr explain`.

The words are in topics/*.toml, one table a topic:

    title, meaning   what it is, in a line and in a paragraph
    formula          lines, in which {name} stands for a constant of `gserr.bounds`
    quotes           topics whose formulas come before those lines
    defines          formulas of `gserr.bounds` to spell out, along with their parts
    shown            where gserr shows it: a sentence, or PLACE:what with a key of `_PLACES`
    also, see        other names for it; related topics
"""

from __future__ import annotations

import difflib
import re
import tomllib
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

import sympy

from gserr.bounds import formulas
from gserr.bounds.definitions import DEFINITIONS, as_text, short_form
from gserr.errors import InputError
from gserr.reports.document import Document

_PLACES = {
    "errors": "In the table of errors of `gserr check`. In its JSON: {0}.observed and {0}.bound.",
    "blocks": "In column {0} of the table of blocks of `gserr check`. In its JSON: steps[].{key}.",
    "lemmas": "Under {0} in `gserr check --lemmas`. In its JSON: lemmas[].",
    "bounds": "`gserr bounds --m M --n N` gives the value of {0}.",
    "verdict": "The verdict of `gserr check`, which then exits with status {0}.",
}
_STEP_KEYS = {"(3.3)": "assumption_3_3", "(3.6)": "assumption_3_6", "(3.26)": "recurrence_3_26"}
_NUMBER = re.compile(r"\d+\.\d+")
_GREEK = {0x3B1: "alpha", 0x3B3: "gamma", 0x3B5: "epsilon", 0x3BA: "kappa"}
_SYNONYMS = {
    "": ("equation", "eqn", "eq", "assumption", "inequality"),
    "lemma": ("lem",),
    "theorem": ("thm", "th"),
    "function": ("algorithm", "alg", "func", "fn"),
}


class Explanation(NamedTuple):
    """One topic. `namesakes` are the other topics with its number: Lemma 3.3 for (3.3)."""

    topic: str
    title: str
    formula: list[str]
    definitions: list[str]
    meaning: str
    shown: str
    see: list[str]
    namesakes: list[str]

    def document(self) -> Document:
        document = Document().paragraph(f"{self.topic} - {self.title}")
        for lines in filter(None, (self.formula, self.definitions)):
            document.verbatim("\n".join(f"    {line}" for line in lines))
        document.paragraph(self.meaning)
        if self.shown:
            document.heading("Where to find it").paragraph(self.shown)
        pointers = f"See also {', '.join(self.see)}."
        if self.namesakes:
            pointers += f" Not to be confused with {' or '.join(self.namesakes)}."
        return document.paragraph(pointers, "muted")


@cache
def _entries() -> dict[str, dict[str, Any]]:
    folder = files("gserr.reports") / "topics"
    entries: dict[str, dict[str, Any]] = {}
    for name in ("equations", "statements", "terms"):
        entries |= tomllib.loads((folder / f"{name}.toml").read_text(encoding="utf-8"))
    return entries


def index() -> list[dict[str, Any]]:
    """The topics in the order of the paper, each with its title and its other names."""
    return [
        {"topic": topic, "title": entry["title"], "also": entry.get("also", [])}
        for topic, entry in _entries().items()
    ]


def index_document() -> Document:
    rows = [[entry["topic"], entry["title"]] for entry in index()]
    hint = "Such as: gserr explain 3.3, gserr explain lemma 2.1, gserr explain f_sing."
    return Document().table(["topic", "about"], rows).paragraph(hint, "muted")


def explain(name: str) -> Explanation:
    """The topic of that name, however it is spelt. A bare number means the equation."""
    topic = _find(name)
    entry = _entries()[topic]
    return Explanation(
        topic,
        entry["title"],
        _formula(entry),
        [f"{x} = {as_text(short_form(x))}" for x in _with_parts(entry.get("defines", []))],
        entry["meaning"].format_map(_constants()),
        _shown(entry.get("shown", "")),
        entry["see"],
        [other for other in _numbered_like(topic) if other != topic],
    )


def _key(name: str) -> str:
    """A name without its spelling: "Eq. (3.3)" is "3.3", and "L_F" is "lf"."""
    text = name.lower().translate(_GREEK)
    text = re.sub(r"[\s_\-(){}\\$]|(?<!\d)\.|\.(?!\d)", "", text)
    if numbered := re.fullmatch(r"([a-z]+)(\d+\.\d+)", text):
        for word, synonyms in _SYNONYMS.items():
            if numbered[1] in synonyms:
                return word + numbered[2]
    return text


def _find(name: str) -> str:
    if name.strip() == "U":  # the one name whose case matters
        return "Q_B"
    known = {
        _key(x): (x, entry["topic"]) for entry in index() for x in (entry["topic"], *entry["also"])
    }
    if _key(name) in known:
        return known[_key(name)][1]
    if _NUMBER.search(name):  # 3.15 is no misspelling of 3.5
        near = _numbered_like(name)
    else:
        near = [known[key][0] for key in difflib.get_close_matches(_key(name), known, n=2)]
    hint = " Did you mean " + " or ".join(f'"{other}"' for other in near) + "?" if near else ""
    raise InputError(f'unknown topic "{name}".{hint} `gserr explain` lists the topics.')


def _numbered_like(name: str) -> list[str]:
    """The topics that bear the number, or one of the numbers, in `name`."""
    numbers = set(_NUMBER.findall(name))
    return [topic for topic in _entries() if numbers & set(_NUMBER.findall(topic))]


@cache
def _constants() -> dict[str, str]:
    return {
        "D1": str(formulas.D1),
        "complex_factor": as_text(formulas.complex_factor),
        "overlap_factor": as_text(formulas.overlap_factor),
        "r2_limit": as_text(short_form("r2_limit").subs(*sympy.symbols("gamma_k gamma"))),
    }


def _formula(entry: dict[str, Any]) -> list[str]:
    quoted = [line for topic in entry.get("quotes", ()) for line in _formula(_entries()[topic])]
    return quoted + [line.format_map(_constants()) for line in entry.get("formula", ())]


def _with_parts(wanted: list[str]) -> list[str]:
    """The names and all that they depend on, however indirectly."""
    found = list(wanted)
    for name in found:
        found += [part for part in DEFINITIONS[name].parts if part not in found]
    return found


def _shown(text: str) -> str:
    place, _, what = text.partition(":")
    if place in _PLACES:
        return _PLACES[place].format(what, key=_STEP_KEYS.get(what))
    return text
