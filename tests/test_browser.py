"""The workbook as a reader meets it: `python workbook.py`, JupyterLab and a browser.

Every wait is for a condition, with a long limit, since other tests keep the machine busy.
"""

import os
import re
import secrets
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from urllib.parse import urlsplit

import jupytext
import numpy as np
import psutil
import pytest
from pages import ROOT, content, read
from playwright.sync_api import expect, sync_playwright
from scipy.io import wavfile

import workbook

PATIENCE = 300  # seconds
NOTEBOOK = "window.jupyterapp.shell.currentWidget"
BROWSERS = ["chromium", "chromium-browser", "google-chrome"]


def unavailable(reason):
    if os.environ.get("CI"):
        pytest.fail(f"CI must run the browser tests, but {reason}.")
    pytest.skip(reason)


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def jupyterlab(folder):
    """Start the README's command on a copy of the chapters, and give the address to open."""
    shutil.copytree(ROOT / "notebooks", folder / "book" / "notebooks")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    # Keep the reader's own Jupyter settings out of the test, and the test out of them.
    private = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"]
    environment = os.environ | {name: str(folder / name) for name in private}
    environment["JUPYTER_TOKEN"] = token = secrets.token_hex()
    environment.pop("SAMPLIB_TEST", None)
    options = [
        f"--ServerApp.root_dir={folder / 'book'}",
        "--no-browser",
        "--ip=127.0.0.1",
        f"--port={port}",
        "--ServerApp.port_retries=0",
        "--expose-app-in-browser",
        # Nothing is to be asked of the internet.
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    settings = folder / "JUPYTER_CONFIG_DIR/lab/user-settings/@jupyterlab/apputils-extension"
    settings.mkdir(parents=True)
    (settings / "notification.jupyterlab-settings").write_text('{"fetchNews": "false"}')
    log = folder / "server.log"
    with log.open("w") as output:
        server = psutil.Popen(
            [sys.executable, ROOT / "workbook.py", *options],
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
        )
    try:
        deadline = time.monotonic() + PATIENCE
        while not is_listening(port):
            assert server.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.2)
        yield f"http://127.0.0.1:{port}/?token={token}"
    finally:
        print(log.read_text(errors="replace"))
        if server.poll() is None:
            family = [server, *server.children(recursive=True)]
            server.terminate()
            for survivor in psutil.wait_procs(family, timeout=20)[1]:
                survivor.kill()


@contextmanager
def browser_page(executable, address):
    """A page of headless Chromium that shows `address`, and can reach no other host."""
    expect.set_options(timeout=PATIENCE * 1000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=executable,
            args=["--disable-gpu", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
            timeout=PATIENCE * 1000,
        )
        page = browser.new_page(viewport={"width": 1400, "height": 1400})
        page.set_default_timeout(PATIENCE * 1000)
        page.goto(address)
        yield page
        browser.close()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("lab")


@pytest.fixture(scope="module")
def page(folder):
    names = [os.environ["SAMPLIB_BROWSER"]] if "SAMPLIB_BROWSER" in os.environ else BROWSERS
    executable = next(filter(None, map(shutil.which, names)), None)
    if not executable:
        unavailable("no Chromium was found; install it, or set SAMPLIB_BROWSER to its path")
    if not workbook.is_installed(workbook.ALL_EXTRAS):
        unavailable(".venv is not set up; run the tests with `python workbook.py test`")
    with jupyterlab(folder) as address, browser_page(executable, address) as page:
        wait_for_chapter(page, "00_start_here")
        yield page


def wait_for_chapter(page, name):
    page.wait_for_function(
        f"""() => {{
            const panel = window.jupyterapp && {NOTEBOOK};
            const kernel = panel?.sessionContext?.session?.kernel;
            return kernel?.connectionStatus === "connected" && kernel.status === "idle"
                && panel.context.isReady && panel.context.path === "notebooks/{name}.ipynb";
        }}""",
        polling=250,
    )


def command(page, name, **arguments):
    page.evaluate(
        "async ([n, a]) => { await window.jupyterapp.commands.execute(n, a) }", [name, arguments]
    )


def open_chapter(page, name):
    command(page, "docmanager:open", path=f"notebooks/{name}.ipynb")
    wait_for_chapter(page, name)


def run_all(page):
    """Choose Run All Cells from the menu, and wait until every cell has run without an error."""
    cells = f"{NOTEBOOK}.model.toJSON().cells.filter(cell => cell.cell_type === 'code')"
    errors = f"{cells}.flatMap(cell => cell.outputs).filter(o => o.output_type === 'error')"
    command(page, "notebook:clear-all-cell-outputs")
    assert page.evaluate(f"{cells}.every(cell => !cell.execution_count)")
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu [data-command='runmenu:run-all']").click()
    page.wait_for_function(
        f"{errors}.length || {cells}.every(cell => cell.execution_count)", polling=1000
    )
    assert page.evaluate(errors) == []


def live_widget(page):
    """Scroll to the chapter's first widget: JupyterLab draws only the cells in view."""
    index = page.evaluate(
        f"""async () => {{
            const index = {NOTEBOOK}.model.toJSON().cells.findIndex(cell =>
                cell.outputs?.some(o => o.data?.["application/vnd.jupyter.widget-view+json"]));
            {NOTEBOOK}.content.activeCellIndex = index;
            await {NOTEBOOK}.content.scrollToItem(index, "start");
            return index;
        }}"""
    )
    assert index >= 0, "no cell shows a widget"
    panel = page.evaluate(f"{NOTEBOOK}.id")
    return page.locator(f"#{panel} .jp-Cell.jp-mod-active .jp-Cell-outputArea")


def test_it_opens_at_chapter_00_whose_links_lead_on(page):
    assert urlsplit(page.url).path.endswith("/notebooks/00_start_here.ipynb")
    page.locator(".jp-NotebookPanel:visible a[href*='01_exponential_sums']").first.click()
    wait_for_chapter(page, "01_exponential_sums")


def test_a_slider_redraws_the_figure_and_saving_keeps_the_pair_equal(page, folder):
    open_chapter(page, "02_matrix_pencil")
    run_all(page)
    explorer = live_widget(page)
    figure = explorer.locator("img.widget-image")

    def picture():
        return figure.evaluate(
            "async image => { await image.decode(); return (await fetch(image.src)).text() }"
        )

    before, source = picture(), figure.get_attribute("src")
    explorer.locator(".noUi-handle").first.press("End")
    expect(explorer.locator(".widget-readout").first).to_have_text("23")
    expect(figure).not_to_have_attribute("src", source)
    assert picture() != before

    page.evaluate(f"{NOTEBOOK}.model.cells.get(0).sharedModel.setSource('# My notes')")
    command(page, "docmanager:save")
    page.wait_for_function(f"!{NOTEBOOK}.model.dirty", polling=250)
    saved = read(folder / "book/notebooks/02_matrix_pencil.ipynb")
    assert saved.cells[0].source == "# My notes"
    assert content(saved) == content(
        jupytext.read(folder / "book/notebooks/text/02_matrix_pencil.md")
    )
    assert "widgets" not in saved.metadata


# The workbench. Each test opens a source of its own, which clears what the one before has left.

T = np.arange(400) / 1000
RINGING = np.exp(-5 * T) * np.cos(2 * np.pi * 61.25 * T)
RINGING += np.exp(-9 * T) * np.sin(2 * np.pi * 237.75 * T)
BOTH_MODES = re.compile(r"61\.2[45].*237\.7[45]", re.DOTALL)


def write_csv(path, y, padding=0):
    """Noisy samples at 1 kHz, after `padding` bytes of comments."""
    y = y + 1e-4 * np.random.default_rng(0).standard_normal(len(y))
    rows = "".join(f"{n / 1000},{value}\n" for n, value in enumerate(y))
    path.write_text(f"#{'-' * 998}\n" * (padding // 1000) + "time (s),voltage (V)\n" + rows)
    return path


@pytest.fixture(scope="module")
def bench(page):
    open_chapter(page, "14_your_own_data")
    run_all(page)
    return live_widget(page)


def upload(bench, path):
    with bench.page.expect_file_chooser() as chooser:
        bench.locator(".widget-upload").click()
    chooser.value.set_files(path)


def enter(box, text):
    box.fill(text)
    box.press("Enter")


def expect_both_modes(bench, name):
    expect(bench.locator("pre")).to_contain_text(name)
    expect(bench.locator("table").first).to_contain_text(BOTH_MODES)


def test_an_upload_shows_its_modes_and_can_be_repeated(bench, tmp_path):
    upload(bench, path := write_csv(tmp_path / "ringing.csv", RINGING))
    expect_both_modes(bench, "ringing.csv")
    enter(bench.get_by_label("Band from"), "100")
    expect(bench.locator("pre")).to_contain_text("band=(100.0, 500.0)")
    enter(bench.get_by_label("to", exact=True).last, "90")
    expect(bench).to_contain_text("Now type its other end")
    expect(bench).not_to_contain_text("Error")
    upload(bench, path)
    expect_both_modes(bench, "ringing.csv")


def test_too_large_an_upload_is_named_and_the_next_arrives(bench, tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(workbook.TORNADO_SETTINGS["websocket_max_message_size"] + 1)
    with bench.page.expect_websocket():  # The server drops the connection, and a new one is made.
        upload(bench, tmp_path / "huge.csv")
    expect(bench).to_contain_text("huge.csv (65.0 MB) was not opened")
    wait_for_chapter(bench.page, "14_your_own_data")
    # This one is still above the limit that Jupyter has by itself.
    upload(bench, write_csv(tmp_path / "large.csv", RINGING, padding=11_000_000))
    expect_both_modes(bench, "large.csv")
    expect(bench).not_to_contain_text("huge.csv")


def test_enter_tries_a_path_again(bench, folder):
    enter(box := bench.get_by_label("or a path"), "later.csv")
    expect(bench).to_contain_text("There is no file")
    write_csv(folder / "book/notebooks/later.csv", RINGING)
    box.press("Enter")
    expect_both_modes(bench, "later.csv")


def test_a_doubt_stands_above_the_table_and_one_click_mends_it(bench, tmp_path):
    upload(bench, write_csv(tmp_path / "late.csv", np.r_[np.zeros(100), RINGING]))
    remedy = bench.get_by_role("button", name="Start there")
    expect(remedy).to_be_visible()
    parts = remedy, bench.locator("table").first, bench.locator("img.widget-image")
    heights = [part.bounding_box()["y"] for part in parts]
    assert heights == sorted(heights)
    remedy.dblclick()
    expect_both_modes(bench, "record = record[100:]")
    expect(bench).not_to_contain_text("Warning (")
    bench.get_by_role("button", name="Undo").click()
    expect(remedy).to_be_visible()
    expect(bench.locator("pre")).not_to_contain_text("record[")


def test_channels_and_options_and_a_sound_that_plays(bench, tmp_path):
    noise = 1e-4 * np.random.default_rng(0).standard_normal((400, 2))
    wavfile.write(tmp_path / "stereo.wav", 1000, np.outer(RINGING, [0.4, -0.2]) + noise)
    upload(bench, tmp_path / "stereo.wav")
    expect(bench).to_contain_text("Several columns")
    bench.get_by_label("Column", exact=True).select_option(label="several, as channels")
    expect_both_modes(bench, "channels='all'")
    expect(bench.get_by_text("Mode shapes", exact=True)).to_be_visible()

    expect(players := bench.locator("audio")).to_have_count(3)
    expect(players.nth(1)).to_have_js_property("readyState", 4)  # It is decoded, and can play.
    assert players.nth(1).evaluate("audio => audio.duration") == pytest.approx(0.4, abs=0.01)

    expect(baseline := bench.get_by_label("Baseline")).to_be_hidden()
    bench.get_by_text("More options").click()
    baseline.select_option(label="constant")
    expect(bench.locator("pre")).to_contain_text("baseline='constant'")
