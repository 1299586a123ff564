"""Break each formula in turn, and list the breaks that go unnoticed.

python tools/mutate.py [crb isr ...]               against the unit tests
python tools/mutate.py --chapters [crb order ...]  against the chapters that import the module

The breaks are a changed sign, a dropped conjugate or square root, a factor of 2, and L off by one.
Input checks are left alone. It works on a copy, and needs fork, so not Windows.
"""

import argparse
import importlib
import json
import os
import re
import shutil
import sys
import tempfile
import tomllib
from collections import Counter
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

from mutation.breaks import Break, watched_breaks

ROOT = Path(__file__).resolve().parents[1]
HARMLESS = ROOT / "tools/mutation/harmless"
THEORY = sorted({path.stem for path in (ROOT / "samplib/theory").glob("*.py")} - {"__init__"})
METHODS = sorted(path.stem for path in (ROOT / "samplib/methods").glob("[!_]*.py"))
# A module with no chapter or test file of its own name is tried through these.
STAND_INS = {"_modes": ["crb", "perturbation"]}
TEST_FILES = STAND_INS | {
    "pencil": ["estimators"],
    "polynomial": ["estimators"],
    "filters": ["zoom"],
}
COLUMNS = ["breaks", "caught", "stored only", "harmless", "unexplained"]

Judge = Callable[[str, Break], str]  # "caught", "stored only", "survived" or "never run"


def unit_test_judge() -> Judge:
    import pytest
    from hypothesis import Phase, settings
    from mutation.chapter import in_fork

    settings.register_profile("no shrinking", phases=[Phase.explicit, Phase.generate])
    settings.load_profile("no shrinking")

    def run_tests(module: str, wrong: Break | None) -> int:
        if wrong:
            wrong.apply()
        files = [f"tests/test_{name}.py" for name in TEST_FILES.get(module, [module])]
        return pytest.main(["-x", "--tb=no", "--assert=plain", "-p", "no:cacheprovider", *files])

    @cache
    def passes(module: str, wrong: Break | None) -> bool:
        return in_fork(partial(run_tests, module, wrong), patience=120) == 0

    def judge(module: str, wrong: Break) -> str:
        if not passes(module, None):
            sys.exit(f"The tests of {module} fail before anything is broken.")
        return "survived" if passes(module, wrong) else "caught"

    return judge


def chapter_judge(only: list[str] | None) -> Judge:
    from mutation.chapter import CAUGHT, STORED, Chapter

    os.chdir("notebooks")
    texts = {text.name[:2]: text for text in sorted(Path("text").glob("*.md"))}

    @cache
    def importers(module: str) -> list[str]:
        names = "|".join(STAND_INS.get(module, [module]))
        statement = re.compile(rf"samplib\.(theory|methods)(\.| import .*\b)({names})\b")
        return [n for n, text in texts.items() if statement.search(text.read_text("utf-8"))]

    @cache
    def chapter(number: str) -> Chapter:
        try:
            return Chapter(texts[number])
        except Exception as error:
            sys.exit(f"Chapter {number} fails before anything is broken: {error!r}")

    def judge(module: str, wrong: Break) -> str:
        # The chapter that the docstrings name is the likeliest to notice.
        about = f"{wrong.function.__doc__} {wrong.function.__globals__['__doc__']}"
        verdicts = []
        for number in sorted(only or importers(module), key=lambda number: number not in about):
            verdicts.append(chapter(number).verdict(wrong))
            if verdicts[-1] == CAUGHT:
                return "caught"
        if STORED in verdicts:
            return "stored only"
        return "never run" if set(verdicts) <= {None} else "survived"

    return judge


def remembering(judge: Judge, log: Path) -> Judge:
    """A judge that notes in `log` each break that is caught, and does not try it again."""
    log.touch()
    known = dict(line.split("\t") for line in log.read_text("utf-8").splitlines())

    def remembered(module: str, wrong: Break) -> str:
        entry = f"{module}.{wrong.function.__name__}, {wrong.name}"
        outcome = known.get(entry) or judge(module, wrong)
        if entry not in known and outcome in ("caught", "stored only"):
            with log.open("a", encoding="utf-8") as lines:
                print(entry, outcome, sep="\t", file=lines)
        return outcome

    return remembered


def try_module(
    module: str, breaks: list[Break], judge: Judge, recheck: bool, chapters: bool = True
) -> Counter[str]:
    """Count the outcomes, and print those that need a look as lines for the module's TOML file."""
    file = HARMLESS / f"{module}.toml"
    tables = tomllib.loads(file.read_text("utf-8")) if file.exists() else {}
    explained = {(table, name) for table in tables for name, why in tables[table].items() if why}
    counts, heading, unused = Counter(breaks=len(breaks)), "", set(explained)
    for wrong in breaks:
        function = wrong.function.__name__
        reasons = explained & {(function, wrong.name), (function, "*")}
        # A reason says why a chapter need not notice. The unit tests are still asked.
        outcome = "survived" if reasons and chapters and not recheck else judge(module, wrong)
        if outcome == "caught":
            counts["caught"] += 1
            continue
        if outcome == "stored only":
            counts.update(["caught", "stored only"])
            line = f"# {wrong.name}"
        elif reasons:
            counts["harmless"] += 1
            unused -= reasons
            continue
        else:
            counts["unexplained"] += 1
            line = f'{json.dumps(wrong.name, ensure_ascii=False)} = ""'
        if heading != function:
            print(f"\n[{(heading := function)}]  # in {file.name}")
        print(f"{line}  # line {wrong.node.lineno}, {outcome}", flush=True)
    for function, name in sorted(unused if chapters else []):
        print(f"# {file.name} has an entry that explains no survivor: [{function}] {name}")
    return counts


def work_on_a_copy(folder: Path) -> None:
    """Nothing is written to the project, and it may be edited meanwhile."""
    for name in "samplib", "tests", "notebooks/text":
        shutil.copytree(ROOT / name, folder / name)
    for name in "conftest.py", "pyproject.toml":
        shutil.copy(ROOT / name, folder)
    os.chdir(folder)
    sys.path.insert(0, str(folder))
    os.environ.pop("SAMPLIB_STORE", None)
    os.environ["OMP_NUM_THREADS"] = "1"  # Threads do not survive a fork.


def main() -> None:
    parser = argparse.ArgumentParser(description="Show that a wrong formula would be noticed.")
    parser.add_argument("modules", nargs="*", help=f"some of {', '.join(THEORY + METHODS)}")
    parser.add_argument("--chapters", action="store_true", help="run chapters, not unit tests")
    parser.add_argument("--only", nargs="+", metavar="NN", help="run these chapters, such as 07")
    parser.add_argument(
        "--log", type=Path, help="note what is caught here, and do not try it again"
    )
    parser.add_argument("--recheck", action="store_true", help="also try those listed as harmless")
    arguments = parser.parse_args()
    chapters = arguments.chapters or bool(arguments.only)
    chosen = dict.fromkeys(arguments.modules or THEORY + (METHODS if chapters else []))
    if unknown := set(chosen) - {*THEORY, *METHODS}:
        parser.error(f"there is no module {unknown.pop()}")
    numbers = {text.name[:2] for text in (ROOT / "notebooks/text").glob("*.md")}
    if unknown := set(arguments.only or []) - numbers:
        parser.error(f"there is no chapter {unknown.pop()}")

    with tempfile.TemporaryDirectory() as scratch:
        log = (arguments.log or Path(scratch, "log")).resolve()
        work_on_a_copy(Path(scratch))
        breaks = {}
        for module in chosen:
            package = "theory" if module in THEORY else "methods"
            breaks[module] = watched_breaks(importlib.import_module(f"samplib.{package}.{module}"))
        judge = chapter_judge(arguments.only) if chapters else unit_test_judge()
        judge = remembering(judge, log)
        counts = {
            name: try_module(name, breaks[name], judge, arguments.recheck, chapters)
            for name in chosen
        }

    counts["all"] = sum(counts.values(), Counter())
    print(f"\n| module | {' | '.join(COLUMNS)} |\n|---|{'--:|' * len(COLUMNS)}")
    for module, count in counts.items():
        print(f"| {module} | {' | '.join(str(count[column]) for column in COLUMNS)} |")
    sys.exit(counts["all"]["unexplained"] > 0)


if __name__ == "__main__":
    main()
