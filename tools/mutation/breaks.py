"""The ways to break a formula, and how to put a broken one into a function that is in use."""

import ast
import copy
import inspect
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

# The expressions that have been evaluated, in the functions that are watched.
reached: set[ast.expr] = set()


def broken_forms(node: ast.AST) -> Iterator[tuple[str, ast.expr]]:
    """Each way to break one node."""
    match node:
        case ast.BinOp(left, ast.Add(), right):
            yield "sign", ast.BinOp(left, ast.Sub(), right)
        case ast.BinOp(left, ast.Sub(), right):
            yield "sign", ast.BinOp(left, ast.Add(), right)
        case ast.UnaryOp(ast.USub(), operand) if not isinstance(operand, ast.Constant):
            yield "sign", operand
        case ast.Constant(complex() as value):
            yield "sign", ast.Constant(-value)
        case ast.Call(ast.Attribute(attr="conj" | "conjugate"), [inner]):
            yield "conjugate", inner
        case ast.Call(ast.Attribute(inner, "conj" | "conjugate")):
            yield "conjugate", inner
        case ast.Call(ast.Attribute(attr="sqrt") | ast.Name("sqrt"), [inner]):
            yield "no root", inner
        case ast.Call(ast.Attribute(attr="hypot")):
            yield "no root", ast.BinOp(node, ast.Pow(), ast.Constant(2))
        case ast.BinOp(op=ast.Mult() | ast.Div() | ast.MatMult() | ast.Pow()):
            yield "factor 2", ast.BinOp(ast.Constant(2), ast.Mult(), node)
            if isinstance(node.op, ast.Pow) and ast.unparse(node.right) == "0.5":
                yield "no root", node.left
        case ast.Name("L", ast.Load()):
            yield "L + 1", ast.BinOp(node, ast.Add(), ast.Constant(1))


def formula_nodes(node: ast.AST) -> Iterator[ast.expr]:
    """The expressions of a function, without its annotations and its checks of the input."""
    if isinstance(node, ast.If) and isinstance(node.body[0], ast.Raise):
        return
    if isinstance(node, ast.expr):
        yield node
    for child in node.body if isinstance(node, ast.FunctionDef) else ast.iter_child_nodes(node):
        yield from formula_nodes(child)


def _replace_code(function: Any, definition: ast.AST) -> None:
    """Whoever has imported the function already gets the new code too."""
    code = compile(ast.unparse(definition), "<mutant>", "exec")
    (function.__code__,) = [
        c for c in code.co_consts if isinstance(c, CodeType) and c.co_name == function.__name__
    ]


class Break(NamedTuple):
    """One wrong formula. Its `name` holds no line number, and so outlasts edits around it."""

    function: Callable[..., Any]
    name: str
    definition: ast.FunctionDef
    node: ast.expr
    broken: ast.expr

    def apply(self) -> None:
        # A deep copy takes the entry of its memo in place of the node.
        _replace_code(self.function, copy.deepcopy(self.definition, {id(self.node): self.broken}))


def _functions(
    owner: object, body: list[ast.stmt]
) -> Iterator[tuple[FunctionType, ast.FunctionDef]]:
    for node in body:
        if isinstance(node, ast.ClassDef):
            yield from _functions(getattr(owner, node.name), node.body)
        elif isinstance(node, ast.FunctionDef):
            found = getattr(owner, node.name)
            yield inspect.unwrap(getattr(found, "fget", found)), node


def watched_breaks(module: ModuleType) -> list[Break]:
    """Every break of a module. From now on, its functions note in `reached` what they evaluate."""
    breaks: list[Break] = []

    class Watch(ast.NodeTransformer):
        def visit(self, node: ast.AST) -> ast.AST:
            self.generic_visit(node)
            if (number := getattr(node, "number", None)) is None:
                return node
            return ast.parse(f"(_reach({number}) or ({ast.unparse(node)}))", mode="eval").body

    tree = ast.parse(Path(inspect.getfile(module)).read_text(encoding="utf-8"))
    for function, definition in _functions(module, tree.body):
        seen: Counter[str] = Counter()
        for node in formula_nodes(definition):
            for kind, broken in broken_forms(node):
                name = f"{kind}: {ast.unparse(node)}"
                seen[name] += 1
                name += f" #{seen[name]}" if seen[name] > 1 else ""
                vars(node)["number"] = len(breaks)
                breaks.append(Break(function, name, definition, node, broken))
        _replace_code(function, Watch().visit(copy.deepcopy(definition)))
    vars(module)["_reach"] = lambda number: reached.add(breaks[number].node)
    return breaks
