"""Break each formula of the theory modules in turn, and list the breaks that no test notices.

python tools/mutate.py [crb isr ...]

It works on a copy, and needs fork, so not Windows. The breaks are a changed sign, a dropped
conjugate, a factor of 2, and L off by one. Input checks are left alone.
"""

import argparse
import ast
import copy
import multiprocessing
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

# Imported once here, so that each forked run starts at once.
import matplotlib.pyplot  # noqa: F401
import pandas  # noqa: F401
import pytest
import scipy.signal  # noqa: F401
from hypothesis import Phase, settings

ROOT = Path(__file__).resolve().parents[1]
SHARED_TESTS = {"_modes": ["crb", "perturbation"]}
PATIENCE = 120  # seconds


def broken_forms(node: ast.AST) -> Iterator[tuple[str, ast.AST]]:
    """Each way to break one node."""
    match node:
        case ast.BinOp(left, ast.Add() | ast.Sub() as op, right):
            yield (
                "sign",
                ast.BinOp(left, ast.Sub() if isinstance(op, ast.Add) else ast.Add(), right),
            )
        case ast.UnaryOp(ast.USub(), operand) if not isinstance(operand, ast.Constant):
            yield "sign", operand
        case ast.Constant(complex() as value):
            yield "sign", ast.Constant(-value)
        case ast.Call(ast.Attribute(value, "conj")):
            yield "conjugate", value
        case ast.BinOp(op=ast.Mult() | ast.Div() | ast.MatMult() | ast.Pow()):
            yield "factor 2", ast.BinOp(ast.Constant(2), ast.Mult(), node)
        case ast.Name("L", ast.Load()):
            yield "L + 1", ast.BinOp(node, ast.Add(), ast.Constant(1))


def formula_nodes(node: ast.AST) -> Iterator[ast.AST]:
    """The nodes of a module, without its annotations and its checks of the input."""
    if isinstance(node, ast.If) and isinstance(node.body[0], ast.Raise):
        return
    yield node
    is_function = isinstance(node, ast.FunctionDef)
    for child in node.body if is_function else ast.iter_child_nodes(node):  # type: ignore[attr-defined]
        yield from formula_nodes(child)


def mutants(source: str) -> Iterator[tuple[str, str]]:
    """A description and the source of each broken module."""
    tree = ast.parse(source)
    for node in formula_nodes(tree):
        for kind, broken in broken_forms(node):
            # A deep copy takes the entry of its memo in place of the node.
            mutant = copy.deepcopy(tree, {id(node): broken})
            line = getattr(node, "lineno", 0)
            yield f"line {line}, {kind}: {ast.unparse(node)}", ast.unparse(mutant)


def run_tests(folder: Path, names: list[str]) -> None:
    os.chdir(folder)
    sys.path.insert(0, str(folder))
    sys.stdout = sys.stderr = open(os.devnull, "w")  # noqa: SIM115
    files = [f"tests/test_{name}.py" for name in names]
    os._exit(pytest.main(["-x", "--tb=no", "--assert=plain", "-p", "no:cacheprovider", *files]))


def tests_pass(folder: Path, module: str) -> bool:
    process = multiprocessing.get_context("fork").Process(
        target=run_tests, args=(folder, SHARED_TESTS.get(module, [module]))
    )
    process.start()
    process.join(PATIENCE)
    process.kill()
    return process.exitcode == 0


def main() -> None:
    modules = sorted(path.stem for path in (ROOT / "samplib/theory").glob("*.py"))
    modules.remove("__init__")
    parser = argparse.ArgumentParser(description="Show that the theory's tests have teeth.")
    parser.add_argument("modules", nargs="*", help=f"some of {', '.join(modules)} (default: all)")
    chosen = parser.parse_args().modules or modules
    if unknown := set(chosen) - set(modules):
        parser.error(f"there is no module {unknown.pop()}")
    sys.dont_write_bytecode = True
    settings.register_profile("no shrinking", phases=[Phase.explicit, Phase.generate])
    settings.load_profile("no shrinking")

    total = survivors = 0
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for name in "samplib", "tests":
            shutil.copytree(ROOT / name, folder / name)
        for name in "conftest.py", "pyproject.toml":
            shutil.copy(ROOT / name, folder)
        for module in chosen:
            if not tests_pass(folder, module):
                sys.exit(f"The tests of {module} fail before anything is broken.")
            path = folder / "samplib/theory" / f"{module}.py"
            source = path.read_text(encoding="utf-8")
            for description, mutant in mutants(source):
                path.write_text(mutant, encoding="utf-8")
                total += 1
                if tests_pass(folder, module):
                    survivors += 1
                    print(f"{module}, {description}", flush=True)
            path.write_text(source, encoding="utf-8")
    print(f"The tests noticed {total - survivors} of {total} breaks.")


if __name__ == "__main__":
    main()
