"""Show that every constant and operator of `gserr.bounds.formulas` is pinned down.

Each mutant changes one of them in a temporary copy of the package. The derivations run against
it, and the tests of the formulas if those all pass. The exit status is 1 if a mutant survives.
"""

import ast
import contextlib
import io
import multiprocessing
import runpy
import shutil
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import pytest

ROOT = Path(__file__).resolve().parents[2]
FORMULAS = Path("gserr", "bounds", "formulas.py")
TESTS = ROOT / "tests" / "bounds" / "test_formulas.py"
SWAPS = {
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Div,
    ast.Div: ast.Mult,
    ast.Pow: ast.Mult,
}

# The errata are about the paper's text, and have no say in what the formulas are.
DERIVATIONS = [
    path
    for path in sorted((ROOT / "bounds").glob("*.py"), key=lambda path: path.stat().st_size)
    if path.stem not in ("errata", "residual_counterexample")
]


class Mutant(NamedTuple):
    kind: str
    change: str
    source: str


def replacements(node: ast.AST) -> Iterator[tuple[str, ast.expr]]:
    """What a node may turn into: a number grows or shrinks by one, and an operator is swapped."""
    if isinstance(node, ast.Constant) and type(node.value) in (int, float):
        yield "constant", ast.Constant(node.value + 1)
        yield "constant", ast.Constant(node.value - 1)
    elif isinstance(node, ast.BinOp) and type(node.op) in SWAPS:
        yield "operator", ast.BinOp(node.left, SWAPS[type(node.op)](), node.right)
    elif isinstance(node, ast.Call) and ast.unparse(node.func) == "sqrt":
        yield "root", node.args[0]


def mutants(source: str) -> Iterator[Mutant]:
    """Every source that differs from the given one by one replacement, from top to bottom."""
    nodes = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.expr)]
    for node in sorted(nodes, key=lambda node: (node.lineno, node.col_offset)):
        for kind, new in replacements(node):
            lines = source.encode().splitlines(keepends=True)  # ast counts bytes
            head = b"".join(lines[: node.lineno - 1]) + lines[node.lineno - 1][: node.col_offset]
            tail = b"".join(lines[node.end_lineno - 1 :])[node.end_col_offset :]
            change = f"line {node.lineno}: {ast.unparse(node)} -> {ast.unparse(new)}"
            yield Mutant(kind, change, f"{head.decode()}({ast.unparse(new)}){tail.decode()}")


def first_failure(source: str) -> str | None:
    """The name of what fails with `source` as formulas.py. Needs a process without gserr in it."""
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
        shutil.copytree(
            ROOT / "src" / "gserr",
            Path(folder, "gserr"),
            ignore=shutil.ignore_patterns("__pycache__"),
        )
        Path(folder, FORMULAS).write_text(source, encoding="utf-8")
        sys.path[:0] = [folder, str(ROOT / "bounds")]
        from gserr.bounds import formulas

        assert Path(formulas.__file__).is_relative_to(folder)
        for path in DERIVATIONS:
            try:
                runpy.run_path(str(path))
            except Exception:  # a claim fails, or the mutant is not even defined
                return path.name
        failed = pytest.main(["-x", "-p", "no:cacheprovider", str(TESTS)])
        return TESTS.name if failed else None


def main() -> int:
    source = (ROOT / "src" / FORMULAS).read_text(encoding="utf-8")
    forking = "forkserver" in multiprocessing.get_all_start_methods()
    context = multiprocessing.get_context("forkserver" if forking else "spawn")
    if forking:
        context.set_forkserver_preload(["sympy", "pytest"])  # or importing takes most of the time
    kinds, killers = Counter[str](), Counter[str | None]()
    with ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool:
        if failure := pool.submit(first_failure, source).result():
            sys.exit(f"{failure} fails before any mutation.")
        for mutant in mutants(source):
            killer = pool.submit(first_failure, mutant.source).result()
            print(f"{killer or 'SURVIVED':20} {mutant.change}", flush=True)
            kinds[mutant.kind] += 1
            killers[killer] += 1
    survivors, by_tests = killers[None], killers[TESTS.name]
    print(
        f"{kinds.total()} mutants ({', '.join(f'{n} of {kind}s' for kind, n in kinds.items())}): "
        f"{kinds.total() - by_tests - survivors} fail a derivation, {by_tests} only a test, "
        f"{survivors} survive."
    )
    return 1 if survivors else 0


if __name__ == "__main__":
    sys.exit(main())
