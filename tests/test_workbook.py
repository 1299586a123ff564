"""workbook.py decides rightly when to install, and what to start. test_browser.py starts it."""

import ast
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from jupyter_server.serverapp import ServerApp

import workbook
from samplib.reading._source import MAX_BYTES

READER, ALL = workbook.READER_EXTRAS, workbook.ALL_EXTRAS


class Checkout:
    """A folder in which venv and pip only note that they were called."""

    def __init__(self, root):
        self.root, self.calls, self.pip_outcome = root, [], 0

    def create(self, folder, **options):
        self.calls.append("venv")
        workbook.venv_python(folder).parent.mkdir()
        workbook.venv_python(folder).touch()

    def pip(self, extras):
        self.calls.append(extras)
        if self.pip_outcome is KeyboardInterrupt:
            raise KeyboardInterrupt
        return self.pip_outcome

    def start(self, *arguments):
        """Run the command, and return the steps of the set-up that it took."""
        self.calls = []
        workbook.main(list(arguments))
        return self.calls

    def run(self, arguments, **variables):
        self.started, self.variables = arguments, variables

    def run_in(self, folder, arguments, **variables):
        self.folder, self.started = folder, arguments


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    checkout = Checkout(tmp_path / "a folder with späces")
    checkout.root.mkdir()
    (checkout.root / "tools").mkdir()
    (checkout.root / "pyproject.toml").write_text("[project]\n")
    monkeypatch.setattr(workbook, "ROOT", checkout.root)
    monkeypatch.setattr(workbook.venv, "create", checkout.create)
    monkeypatch.setattr(workbook, "pip_install", checkout.pip)
    monkeypatch.setattr(workbook, "run", checkout.run)
    return checkout


def test_each_command_installs_what_it_needs_once(checkout):
    assert checkout.start() == ["venv", ["workbook"]]
    assert checkout.start() == []
    assert checkout.start("site") == [["workbook", "site"]]
    assert checkout.start("test") == [["workbook", "site", "test", "dev"]]
    assert checkout.start("test") == checkout.start("site") == checkout.start() == []


def test_nbgrader_stays_out_of_the_readers_environment(checkout, monkeypatch):
    monkeypatch.setattr(workbook, "run_in", checkout.run_in)
    assert checkout.start("labs", "course") == ["venv", ["workbook", "marking"]]
    assert checkout.start("grade", "course") == []
    assert checkout.started == ["tools.course", "grade", "course"]
    assert checkout.folder == checkout.root / ".venv-marking"
    assert not (checkout.root / ".venv").exists()


@pytest.mark.parametrize("command", ["site", "labs", "grade"])
def test_the_student_edition_says_which_commands_it_lacks(checkout, command):
    (checkout.root / "tools").rmdir()
    with pytest.raises(SystemExit, match="full workbook"):
        checkout.start(command)
    assert checkout.calls == []


def test_a_changed_pyproject_reinstalls(checkout):
    checkout.start("test")
    (checkout.root / "pyproject.toml").write_text("[project]\ndependencies = ['numpy']\n")
    assert checkout.start() == [READER]
    assert checkout.start("test") == [ALL]


def test_a_moved_folder_reinstalls(checkout, monkeypatch, tmp_path):
    checkout.start()
    monkeypatch.setattr(workbook, "ROOT", checkout.root.rename(tmp_path / "moved"))
    assert checkout.start() == [READER]


def test_a_venv_that_lost_its_python_is_made_anew(checkout):
    checkout.start()
    workbook.venv_python(workbook.venv_for([])).unlink()
    assert checkout.start() == ["venv", READER]


@pytest.mark.parametrize("outcome", [KeyboardInterrupt, -9], ids=["ctrl-c", "killed"])
def test_an_interrupted_install_starts_again_from_nothing(checkout, outcome):
    checkout.start()
    checkout.pip_outcome = outcome
    with pytest.raises(SystemExit, match="again"):
        checkout.start("test")
    half_written = checkout.root / ".venv" / "lib" / "numpy"
    half_written.mkdir(parents=True)
    checkout.pip_outcome = 0
    assert checkout.start() == ["venv", READER]
    assert not half_written.exists()


def test_a_half_written_record_counts_as_an_interruption(checkout):
    checkout.start()
    (checkout.root / ".venv" / workbook.RECORD).write_text('{"finger')
    assert checkout.start() == ["venv", READER]


def test_failing_to_add_the_test_tools_leaves_the_workbook_usable(checkout):
    checkout.start()
    checkout.pip_outcome = 1
    with pytest.raises(SystemExit, match="The install failed"):
        checkout.start("test")
    assert checkout.start() == []


def test_a_venv_that_the_reader_made_is_kept(checkout):
    workbook.venv_python(workbook.venv_for([])).parent.mkdir(parents=True)
    workbook.venv_python(workbook.venv_for([])).touch()
    checkout.pip_outcome = 1
    with pytest.raises(SystemExit):
        checkout.start()
    checkout.pip_outcome = 0
    assert checkout.start() == [READER]


def test_a_running_install_is_left_alone(checkout):
    checkout.start()
    with open(checkout.root / ".venv" / workbook.LOCK, "a") as file:
        workbook.lock(file)
        with pytest.raises(SystemExit, match="Another workbook.py"):
            checkout.start("test")
    assert checkout.calls == []


def test_arguments_are_passed_on(checkout):
    checkout.start("test", "-k", "pencil or prony")
    assert checkout.started[0] == "pytest"
    assert checkout.started[-4:] == ["--dist", "loadscope", "-k", "pencil or prony"]
    checkout.start("site", "--student")
    assert checkout.started == ["tools.website", "--student"]
    checkout.start("--port", "9999")
    assert checkout.started[:3] == [
        "jupyterlab",
        f"--ServerApp.root_dir={checkout.root}",
        "--LabApp.default_url=/lab/tree/notebooks/00_start_here.ipynb",
    ]
    assert checkout.started[-2:] == ["--port", "9999"]


@pytest.mark.parametrize("given", [["--notebook-dir", "x"], ["--ServerApp.root_dir=x"]])
def test_the_readers_root_replaces_ours(checkout, given):
    checkout.start(*given)
    assert [a for a in checkout.started if "dir" in a] == given[:1]


def test_jupyter_takes_an_upload_as_large_as_the_library_reads(checkout):
    checkout.start()
    server = ServerApp()
    server.parse_command_line([a for a in checkout.started if a.startswith("--ServerApp")])
    assert server.tornado_settings["websocket_max_message_size"] > MAX_BYTES
    assert checkout.variables == {"SAMPLIB_UPLOAD_LIMIT": str(MAX_BYTES)}


def test_the_readers_tornado_settings_replace_ours(checkout):
    theirs = "--ServerApp.tornado_settings={'compress_response': True}"
    checkout.start(theirs)
    assert [a for a in checkout.started if ".tornado_settings" in a] == [theirs]
    assert checkout.variables == {}


def test_windows_runs_the_venvs_python_and_returns_its_status(monkeypatch, tmp_path):
    calls = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(workbook, "WINDOWS", True)
    monkeypatch.setattr(workbook.signal, "signal", lambda *_: None)
    monkeypatch.setattr(workbook.subprocess, "call", lambda c, env: calls.append(c) or 3)
    assert workbook.run(["pytest"]) == 3
    assert calls == [[str(workbook.ROOT / ".venv" / "Scripts" / "python.exe"), "-m", "pytest"]]
    assert Path.cwd() == workbook.ROOT


def test_an_old_python_is_told_so(checkout, monkeypatch):
    monkeypatch.setattr(sys, "version_info", (3, 10, 13))
    with pytest.raises(SystemExit, match="3.11 or newer"):
        checkout.start()
    ast.parse(Path(workbook.__file__).read_text(encoding="utf-8"), feature_version=(3, 7))


def test_the_workflow_runs_the_readmes_command_on_three_systems():
    text = (workbook.ROOT / ".github/workflows/tests.yml").read_text(encoding="utf-8")
    job = yaml.safe_load(text)["jobs"]["test"]
    systems = {entry["os"].split("-")[0] for entry in job["strategy"]["matrix"]["include"]}
    assert systems == {"ubuntu", "windows", "macos"}
    assert f"\n{job['steps'][-1]['run']} " in (workbook.ROOT / "README.md").read_text("utf-8")


def test_help_needs_no_package_and_installs_nothing(tmp_path):
    script = shutil.copy(workbook.__file__, tmp_path)
    text = subprocess.check_output([sys.executable, "-I", "-S", script, "--help"], text=True)
    assert "workbook.py test" in text
    assert not (tmp_path / ".venv").exists()
