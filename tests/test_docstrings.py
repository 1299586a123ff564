"""What Shift-Tab shows of the library is complete and short, and its examples are true."""

import doctest
import importlib
import inspect
import pkgutil
import re

import numpy as np
import pytest

import samplib

MODULES = [
    importlib.import_module(info.name)
    for info in pkgutil.walk_packages(samplib.__path__, "samplib.")
]
MATHEMATICS = [
    thing
    for module in MODULES
    if re.fullmatch(r"samplib\.(algebra|methods|theory)\.[a-z]\w*", module.__name__)
    for name, thing in vars(module).items()
    if getattr(thing, "__module__", "") == module.__name__ and not name.startswith("_")
    if inspect.isfunction(thing) or inspect.isclass(thing)
]
ENTRY_POINTS = [samplib.fit, samplib.Fit, samplib.read, samplib.Record, samplib.datasets.load]
PUBLIC = MATHEMATICS + ENTRY_POINTS
EXAMPLES = [
    test
    for module in [samplib, *MODULES]
    for test in doctest.DocTestFinder().find(module)
    if test.examples
]


def each(things):
    return pytest.mark.parametrize("thing", list(things), ids=lambda thing: thing.__name__)


def sections(thing):
    _, *parts = re.split(r"^(\w.*)\n-{3,}\n", inspect.getdoc(thing), flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2]))


def described(section):
    """The names of the entries that have both a type and a description."""
    heads = re.findall(r"^(\w[\w, ]*) : \S.*\n    \S", section, re.MULTILINE)
    return [name for head in heads for name in head.split(", ")]


@each(PUBLIC)
def test_the_first_line_stands_alone(thing):
    assert re.match(r".+\.\n\n", inspect.getdoc(thing))


@each(filter(inspect.isfunction, PUBLIC))
def test_a_function_describes_exactly_its_parameters_and_its_result(thing):
    found = sections(thing)
    assert described(found["Parameters"]) == list(inspect.signature(thing).parameters)
    assert re.match(r"\S.*\n    \S", found["Returns"])


@each(filter(inspect.isclass, PUBLIC))
def test_a_class_describes_its_fields(thing):
    found = sections(thing)
    names = described(found.get("Parameters") or found["Attributes"])
    if thing is samplib.Fit:  # Only `fit` makes one, so its signature is empty.
        result = samplib.fit([8.0, 4.0, 2.0, 1.0, 0.5])
        assert names and [name for name in names if not hasattr(result, name)] == []
    else:
        assert names == list(inspect.signature(thing).parameters)


@each(filter(inspect.isfunction, MATHEMATICS))
def test_a_formula_names_its_chapter(thing):
    assert re.search(r"[Cc]hapter\s\d\d", sections(thing)["References"])


def test_each_estimator_and_bound_has_an_example():
    verbs = ("Estimate", "Denoise", "Choose")
    wanted = [f for f in MATHEMATICS if f.__doc__.startswith(verbs) or "bound" in f.__name__]
    assert {samplib.matrix_pencil, samplib.cramer_rao_bound} < set(wanted)
    assert [f.__name__ for f in wanted if ">>>" not in sections(f).get("Examples", "")] == []


@each(PUBLIC)
def test_a_signature_is_short_and_shows_nothing_private(thing):
    # ArrayLike fills a page once it is evaluated, so modules postpone their annotations. One that
    # defines a NamedTuple quotes ArrayLike instead, or each field would show as a ForwardRef.
    signature = inspect.signature(thing)
    assert [name for name in signature.parameters if name.startswith("_")] == []
    assert [str(p) for p in signature.parameters.values() if len(str(p)) > 120] == []
    assert not re.search(r"ForwardRef|numpy\._", str(signature))


@pytest.mark.parametrize("test", EXAMPLES, ids=lambda test: test.name)
def test_an_example_gives_what_it_shows(test):
    # A reader has NumPy and the module's own names, but not whatever else it imports.
    module = test.globs["__name__"]
    own = {n: x for n, x in test.globs.items() if getattr(x, "__module__", "") == module}
    test.globs = {"np": np, **own}
    report = []
    assert doctest.DocTestRunner(verbose=False).run(test, out=report.append).failed == 0, report


def test_the_papers_algorithms_are_one_import_away_and_hide_no_module():
    homes = {
        "matrix_pencil": samplib.methods.pencil,
        "esprit": samplib.methods.esprit,
        "prony": samplib.methods.polynomial,
        "samp": samplib.methods.samp,
        "shift_and_zoom": samplib.methods.zoom,
        "cramer_rao_bound": samplib.theory.crb,
    }
    for name, home in homes.items():
        assert inspect.ismodule(home) and name in samplib.__all__
        assert getattr(samplib, name) is getattr(home, name)


def test_the_reading_order_names_files_that_exist():
    paths = re.findall(r"`(\w+)/(\w*)(?:\.py)?`", samplib.__doc__)
    assert paths[0] == ("methods", "pencil")
    modules = {module.__name__ for module in MODULES}
    assert {f"samplib.{package}.{name}".rstrip(".") for package, name in paths} <= modules
