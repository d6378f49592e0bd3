import json

import pytest

from gserr.cli import run_command


@pytest.fixture
def explain(capsys):
    def run(*arguments):
        return run_command(["explain", *arguments]), *capsys.readouterr()

    return run


def test_an_equation_has_its_formula_meaning_and_place(explain):
    status, out, err = explain("3.3")
    assert (status, err) == (0, "")
    assert "u f_sing ||B|| ||R_B^-1|| <= gamma" in out
    assert "L_F = L1 + L2 + L3" in out
    assert "steps[].assumption_3_3" in out
    assert "Theorem 3.3" in out


def test_the_recurrence_points_to_the_assumptions(explain):
    out = explain("3.26")[1]
    assert "(3.30)" in out
    assert "(3.31)" in out


def test_a_topic_of_two_words_needs_no_quotes(explain):
    found = json.loads(explain("lemma", "2.1", "--json")[1])
    assert (found["schema_version"], found["topic"]) == (1, "Lemma 2.1")
    assert len(found["formula"]) == 4


def test_without_a_topic_it_lists_them(explain):
    topics = [entry["topic"] for entry in json.loads(explain("--json")[1])["topics"]]
    assert {"(3.3)", "Theorem 3.4", "d1", "vacuous"} <= set(topics)
    listing = explain()[1]
    assert all(f"\n{topic}  " in listing for topic in topics)


def test_an_unknown_topic_is_one_line_and_status_2(explain):
    status, out, err = explain("lemma", "9.9")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert 'unknown topic "lemma 9.9"' in err
