import json
from itertools import groupby

from gserr.algorithms.catalogue import BUILT_IN
from gserr.algorithms.method import CLASSICS, GROUPS


def test_the_classics_come_first_and_the_rest_in_groups(gserr_command):
    listed = json.loads(gserr_command("list", "methods", "--json")[1])
    names = [entry["name"] for entry in listed]
    assert tuple(names[: len(CLASSICS)]) == CLASSICS
    assert sorted(names) == sorted(method.name for method in BUILT_IN)
    assert [group for group, _ in groupby(entry["group"] for entry in listed)] == list(GROUPS)
    firsts = [line.split(" ")[0] for line in gserr_command("list", "methods")[1].splitlines()]
    assert [word for word in firsts if word in names] == names


def test_an_unknown_name_gets_the_same_groups(gserr_command):
    status, _, err = gserr_command("check", "normal", "--method", "mgss")
    assert status == 2 and 'Did you mean "mgs"? The classics: cgs, mgs, cgs2, bcgs,' in err
    assert "Others by blocks: " in err
    assert "bcgs" not in gserr_command("check", "normal", "--local-qr", "mgss")[2]
