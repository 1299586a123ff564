"""Set up the workbook in .venv, then open it, test it, build its website, or run a course.

    python workbook.py [arguments for JupyterLab]
    python workbook.py test [arguments for pytest]
    python workbook.py site [--student] [--no-pdf] [--pyodide FOLDER] [FOLDER]
    python workbook.py labs FOLDER
    python workbook.py grade [--seconds S] FOLDER

A course's FOLDER is relative to where you are, and other paths to the folder of this file.
The last two commands install nbgrader into .venv-marking, apart from what readers use.
"""

# Only the standard library, and only syntax that lets an old Python reach the version check.
from __future__ import annotations

import hashlib
import json
import os
import shutil
import signal
import subprocess
import sys
import venv
from pathlib import Path
from typing import IO, Any

ROOT = Path(__file__).resolve().parent
FIRST_CHAPTER = "notebooks/00_start_here.ipynb"
READER_EXTRAS = ["workbook"]
SITE_EXTRAS = ["workbook", "site"]
ALL_EXTRAS = ["workbook", "site", "test", "dev"]
MARKING_EXTRAS = ["workbook", "marking"]
WINDOWS = os.name == "nt"
RECORD, LOCK = "workbook.json", "workbook.lock"
# The largest file that samplib.read takes. An upload is one message, which also holds some text.
UPLOAD_LIMIT = 64_000_000
TORNADO_SETTINGS = {"websocket_max_message_size": UPLOAD_LIMIT + 1_000_000}


def venv_for(extras: list[str]) -> Path:
    """nbgrader adds its menus to JupyterLab, so it gets an environment of its own."""
    return ROOT / (".venv-marking" if "marking" in extras else ".venv")


def venv_python(folder: Path) -> Path:
    return folder / ("Scripts/python.exe" if WINDOWS else "bin/python")


def fingerprint() -> str:
    """What an install depends on. It points at this folder, so moving the folder outdates it."""
    return hashlib.sha256(os.fsencode(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()


def read_record(folder: Path) -> dict[str, Any]:
    """What the last install left there: nothing, "unfinished", or its fingerprint and extras."""
    try:
        return json.loads((folder / RECORD).read_text(encoding="utf-8"))
    except FileNotFoundError:
        return {}
    except ValueError:
        return {"unfinished": True}


def write_record(folder: Path, record: dict[str, Any]) -> None:
    (folder / RECORD).write_text(json.dumps(record), encoding="utf-8")


def is_installed(extras: list[str]) -> bool:
    record = read_record(venv_for(extras))
    return (
        record.get("fingerprint") == fingerprint()
        and set(extras) <= set(record["extras"])
        and venv_python(venv_for(extras)).exists()
    )


def lock(file: IO[str]) -> None:
    """Hold `file` until it is closed, so that a running install is not taken for a dead one."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        sys.exit("Another workbook.py is installing. Try again when it has finished.")
    except OSError:
        pass  # Some network drives have no locks.


def create_venv(folder: Path) -> None:
    """Make it anew. The record stays, so that an interruption here is noticed too."""
    for path in folder.iterdir():
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path)
        elif path.name not in (RECORD, LOCK):
            path.unlink()
    try:
        venv.create(folder, with_pip=True, symlinks=not WINDOWS)
    except subprocess.CalledProcessError:
        sys.exit("This Python cannot install pip. On Debian or Ubuntu, install python3-venv.")


def pip_install(extras: list[str]) -> int:
    python = venv_python(venv_for(extras))
    command = [str(python), "-m", "pip", "install", "--disable-pip-version-check"]
    return subprocess.call([*command, "--editable", f".[{','.join(extras)}]"], cwd=ROOT)


def install(extras: list[str]) -> None:
    """Bring the environment for these extras up to date, unless it is."""
    if is_installed(extras):
        return
    folder = venv_for(extras)
    folder.mkdir(exist_ok=True)
    with open(folder / LOCK, "a") as file:
        lock(file)
        print(f"Installing into {folder.name}. This takes a few minutes, once.", flush=True)
        record = read_record(folder)
        write_record(folder, {"unfinished": True})
        # pip takes a half-written package for an installed one, so start again after a break.
        anew = record.get("unfinished") or not venv_python(folder).exists()
        if anew:
            create_venv(folder)
        status = pip_install(extras)
        if status == 0:
            write_record(folder, {"fingerprint": fingerprint(), "extras": extras})
            return
        if status > 0 and not anew:  # pip gave up by itself, as it does offline: keep what worked.
            write_record(folder, record)
        sys.exit(
            f"The install failed, as pip says above. Try again, or delete {folder.name} first."
        )


def open_lab(given: list[str]) -> int:
    """Jupyter refuses an option that comes twice, so ours give way to the reader's."""
    names = {argument.split("=")[0] for argument in given}
    ours, variables = [], {}
    if not names & {"--ServerApp.root_dir", "--notebook-dir"}:
        ours.append(f"--ServerApp.root_dir={ROOT}")
    if "--LabApp.default_url" not in names:
        ours.append(f"--LabApp.default_url=/lab/tree/{FIRST_CHAPTER}")
    if "--ServerApp.tornado_settings" not in names:
        ours.append(f"--ServerApp.tornado_settings={TORNADO_SETTINGS}")
        variables["SAMPLIB_UPLOAD_LIMIT"] = str(UPLOAD_LIMIT)  # The workbench reads it.
    if hasattr(os, "geteuid") and os.geteuid() == 0 and "--allow-root" not in names:
        ours.append("--allow-root")  # A container often has no other user.
    return run(["jupyterlab", *ours, *given], **variables)


def run_tests(given: list[str]) -> int:
    """With loadscope, all the cells of a notebook go to one worker, in order."""
    return run(["pytest", "-n", "logical", "--maxprocesses", "4", "--dist", "loadscope", *given])


def build_site(given: list[str]) -> int:
    return run(["tools.website", *given])


def run_course(given: list[str]) -> int:
    """Unlike the others, it stays in the caller's folder, to which FOLDER is relative."""
    path = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    return run_in(venv_for(MARKING_EXTRAS), ["tools.course", *given], PYTHONPATH=path)


def run(arguments: list[str], **variables: str) -> int:
    os.chdir(ROOT)
    return run_in(ROOT / ".venv", arguments, **variables)


def run_in(folder: Path, arguments: list[str], **variables: str) -> int:
    """Hand over to `python -m` in the environment `folder`, as if it had been activated."""
    python = venv_python(folder)
    command = [str(python), "-m", *arguments]
    environment = dict(
        os.environ,
        PATH=os.pathsep.join([str(python.parent), os.environ.get("PATH", os.defpath)]),
        VIRTUAL_ENV=str(folder),
        JUPYTER_PREFER_ENV_PATH="1",  # Or a "python3" kernel installed elsewhere could win.
        **variables,
    )
    if not WINDOWS:
        os.execve(command[0], command, environment)
    # Windows cannot replace a process. Ctrl-C reaches the child too, and is left to it.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command, env=environment)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"The workbook needs Python 3.11 or newer, and this is {sys.version.split()[0]}.")
    if arguments in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    if arguments[:1] in (["site"], ["labs"], ["grade"]) and not (ROOT / "tools").is_dir():
        sys.exit(f"The student edition has no `{arguments[0]}`. Use the full workbook.")
    if arguments[:1] == ["test"]:
        extras, start, given = ALL_EXTRAS, run_tests, arguments[1:]
    elif arguments[:1] == ["site"]:
        extras, start, given = SITE_EXTRAS, build_site, arguments[1:]
    elif arguments[:1] in (["labs"], ["grade"]):
        extras, start, given = MARKING_EXTRAS, run_course, arguments
    else:
        extras, start, given = READER_EXTRAS, open_lab, arguments
    try:
        install(extras)
    except KeyboardInterrupt:
        sys.exit("\nThe install was interrupted. Run the same command to start it again.")
    except OSError as error:
        sys.exit(f"Cannot set up {venv_for(extras).name}: {error}")
    return start(given)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
