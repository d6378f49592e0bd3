import sys
from importlib import import_module

import pytest


@pytest.fixture
def package(tmp_path, monkeypatch):
    (folder := tmp_path / "shelf").mkdir()
    (folder / "__init__.py").write_text(
        "from gserr.lazy import on_first_use\n"
        "__getattr__, __dir__ = on_first_use(__name__, {'top': ['book']}, ['bottom'])\n"
    )
    (folder / "top.py").write_text("book = 1")
    (folder / "bottom.py").write_text("box = 2")
    monkeypatch.syspath_prepend(tmp_path)
    yield import_module("shelf")
    for name in ("shelf", "shelf.top", "shelf.bottom"):
        sys.modules.pop(name, None)


def test_a_module_is_imported_when_its_name_is_used(package):
    assert [name for name in dir(package) if name[0] != "_"] == ["book", "bottom"]
    assert "shelf.top" not in sys.modules
    assert package.book == 1
    assert "shelf.bottom" not in sys.modules
    assert package.bottom.box == 2


def test_another_name_is_an_attribute_error(package):
    with pytest.raises(AttributeError, match="module 'shelf' has no attribute 'lamp'"):
        _ = package.lamp


@pytest.mark.parametrize("name", ["", ".bounds", ".experiments", ".reports.figures"])
def test_every_public_name_is_there_and_listed(name):
    module = import_module(f"gserr{name}")
    assert all(hasattr(module, x) and x in dir(module) for x in module.__all__)
