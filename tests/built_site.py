"""The built website, in Chromium and under a sub-path. .ci/run runs this, and the README's test
command does not:

    python workbook.py site && pytest tests/built_site.py

With SAMPLIB_EDITION=student, it tests the site that `--student` builds.
"""

import json
import os
import pkgutil
import re
import unicodedata
import zipfile
from types import FunctionType
from urllib.parse import parse_qs, urlsplit

import pytest
from pages import ROOT, chapters, prose, read, tagged
from playwright.sync_api import expect
from pypdf import PdfReader

from tools.website.book import APPENDICES, PDF
from tools.website.browser import visit
from tools.website.dead_links import read_page, site_pages

STUDENT = os.environ.get("SAMPLIB_EDITION") == "student"
SITE = ROOT / ("_site-student" if STUDENT else "_site")
assert SITE.is_dir(), f"Build {SITE.name} first: see docs/publishing.md."
PHONE, DESKTOP = {"width": 375, "height": 700}, {"width": 1400, "height": 1000}
PLAYABLE = """() => Promise.all([...document.querySelectorAll("audio")].map(async audio => {
    const bytes = await (await fetch(audio.src)).arrayBuffer();
    return (await new OfflineAudioContext(1, 1, 44100).decodeAudioData(bytes)).duration > 0;
}))"""
CUT_OFF = "all => all.filter(tag => tag.scrollWidth > tag.clientWidth + 1).map(tag => tag.id)"
each_chapter = pytest.mark.parametrize("path", chapters(), ids=lambda path: path.stem)


@pytest.fixture(scope="module")
def chromium():
    expect.set_options(timeout=120_000)
    with visit(SITE) as chromium:
        yield chromium


@pytest.fixture
def browser(chromium):
    chromium.outside.clear()
    chromium.missing.clear()
    chromium.page.set_viewport_size(DESKTOP)
    return chromium


@pytest.fixture(scope="module")
def pdf():
    return PdfReader(SITE / PDF)


def numbers(pattern, path):
    return re.findall(pattern, "\n".join(prose(path)), re.M)


@pytest.mark.parametrize("path", site_pages(SITE), ids=lambda path: path.stem)
def test_a_page_renders_on_a_phone_and_asks_no_other_host(browser, path):
    browser.page.set_viewport_size(PHONE)
    browser.open(path.relative_to(SITE).as_posix())
    assert browser.faulty_formulas() == []
    assert browser.page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    assert browser.page.evaluate(PLAYABLE) == [True] * path.read_bytes().count(b"<audio")
    assert (browser.outside, browser.missing) == ([], [])


def test_those_checks_can_fail(browser):
    """The other host is this machine by another name, which the browser does not resolve."""
    other = browser.root.replace("127.0.0.1", "localhost")
    faults = rf'<div class="math">\[\nosuch\]</div><p>$x</p><img src="{other}"><img src="no.png">'
    page = (SITE / "docs/glossary.html").read_text(encoding="utf-8")
    page = page.replace("</article>", f"{faults}</article>")
    browser.page.route("**/faulty.html", lambda r: r.fulfill(body=page, content_type="text/html"))
    browser.open("docs/faulty.html")
    assert browser.faulty_formulas() == [r"Undefined control sequence \nosuch", "$x"]
    assert (browser.outside, browser.missing) == ([other], [f"{browser.root}docs/no.png"])


def test_on_a_phone_the_menu_leads_to_a_chapter(browser):
    browser.page.set_viewport_size(PHONE)
    browser.open("index.html")
    browser.page.locator(".primary-toggle:visible").click()
    link = browser.page.locator(f".bd-docs-nav a[href*='{chapters()[0].stem}']")
    expect(link).to_be_in_viewport()


def test_search_finds_a_theorem(browser):
    browser.open("index.html")
    browser.page.locator(".search-button-field:visible").click()
    box = browser.page.locator("input[type=search]:visible")
    box.fill("Theorem 2.1")
    box.press("Enter")
    browser.page.wait_for_url("**/search.html*")
    browser.page.locator("#search-results ul.search a").first.click()
    expect(browser.page.locator("blockquote:target")).to_contain_text("Theorem 2.1")
    assert browser.outside == []


@pytest.mark.parametrize("name", ["11_esprit_bounds", "14_your_own_data"])
def test_outputs_keep_columns_apart_numbers_whole_and_messages_in_sight(browser, name):
    browser.page.set_viewport_size(PHONE)
    browser.open(f"notebooks/{name}.html")
    gaps = browser.page.locator(".cell_output td").evaluate_all(
        """cells => cells.map(cell => getComputedStyle(cell))
            .map(style => parseFloat(style.paddingLeft) + parseFloat(style.paddingRight))"""
    )
    assert min(gaps) > 5
    lines = browser.page.locator(
        ".cell_output td", has_text=re.compile(r"^[\d.e-]+$")
    ).evaluate_all(
        """cells => cells.map(cell => {
            const text = new Range();
            text.selectNodeContents(cell);
            return text.getClientRects().length;
        })"""
    )
    assert max(lines) == 1
    assert browser.page.locator(".cell_output pre").evaluate_all(CUT_OFF) == []


def test_no_line_starts_with_the_comma_after_a_formula(browser):
    browser.page.set_viewport_size(PHONE)
    browser.open("notebooks/10_esprit.html")
    parted = browser.page.locator("article span.math:visible").evaluate_all(
        """formulas => formulas.filter(formula => {
            if (!/^[,.]/.test(formula.nextSibling?.data)) return false;
            const mark = new Range();
            mark.setStart(formula.nextSibling, 0);
            mark.setEnd(formula.nextSibling, 1);
            return mark.getBoundingClientRect().left < formula.getBoundingClientRect().right - 2;
        }).map(formula => formula.nextSibling.data)"""
    )
    assert parted == []


def test_on_a_laptop_a_wide_equation_shows_its_number(browser):
    browser.page.set_viewport_size({"width": 1280, "height": 700})
    browser.open("notebooks/16_how_close.html")
    assert browser.page.locator("article div.math").evaluate_all(CUT_OFF) == []


@pytest.mark.parametrize("query", ["Theorem 16.2", "Vandermonde", "The first-order error"])
def test_search_quotes_prose_and_no_tex(browser, query):
    browser.open(f"search.html?q={query}")
    expect(browser.page.locator(".search-summary")).to_contain_text("Search finished")
    quotes = browser.page.locator("ul.search .context")
    expect(quotes).to_have_count(browser.page.locator("ul.search li:not(.kind-object)").count())
    assert re.findall(r"\\[(\[]|import |On this page", " ".join(quotes.all_inner_texts())) == []


def test_search_needs_no_accents(browser):
    browser.open("search.html?q=cramer rao")
    expect(browser.page.locator(".search-summary")).to_contain_text("Search finished")
    assert browser.page.locator("ul.search a[href*='04_cramer_rao']").count()


def test_the_workbench_is_marked_as_a_still_picture():
    assert read_page(SITE / "notebooks/14_your_own_data.html").select("#figure-14-1.explorer")


@each_chapter
def test_a_page_has_all_of_its_chapter(path):
    page = read_page(SITE / "notebooks" / f"{path.stem}.html")
    cells = [c for c in read(path).cells if not (STUDENT and tagged(c, "solution"))]
    saved = json.dumps(cells)
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    pictures = [o.metadata["image/png"]["alt"] for o in outputs if "image/png" in o.get("data", {})]
    assert [image["alt"] for image in page.select("article figure img")] == pictures
    assert len(page.select("audio")) == saved.count("<audio")
    assert len(page.select("article details")) == saved.count("<details") + saved.count(
        "source_hidden"
    )
    assert len(page.select(".statement")) == len(numbers(r"^> \*\*\w+ \d+\.\d", path))


@each_chapter
def test_a_page_opens_its_chapter_in_jupyterlite(path):
    button = read_page(SITE / "notebooks" / f"{path.stem}.html").select_one(".launch a")
    (name,) = parse_qs(urlsplit(button["href"]).query)["path"]
    install, *cells = read(SITE / "lite" / "files" / name).cells
    assert "piplite.install" in install.source
    assert cells[0].source.splitlines()[0] == read(path).cells[0].source.splitlines()[0]
    assert any(tagged(cell, "solution") for cell in cells) == (
        not STUDENT and any(tagged(cell, "solution") for cell in read(path).cells)
    )


def test_jupyterlite_has_the_whole_library():
    (wheel,) = (SITE / "lite" / "pypi").glob("samplib-*.whl")
    files = [path for path in (ROOT / "samplib").rglob("*.*") if path.suffix != ".pyc"]
    with zipfile.ZipFile(wheel) as archive:
        assert {path.relative_to(ROOT).as_posix() for path in files} <= set(archive.namelist())


def test_the_reference_has_every_function_and_class_that_the_manual_lists():
    manual = (ROOT / "docs/reference.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| `(samplib\.[\w.]+)` \| (.*) \|$", manual, re.M)
    names = {f"{module}.{name}" for module, row in rows for name in re.findall(r"\w+", row)}
    found = {
        tag["id"] for page in SITE.glob("api/*.html") for tag in read_page(page).select("dt[id]")
    }
    things = {name: pkgutil.resolve_name(name) for name in names}
    assert {name for name, x in things.items() if isinstance(x, type | FunctionType)} <= found
    assert {"samplib.fit", "samplib.Fit.predict"} <= found


def test_the_pdfs_contents_give_the_right_pages(pdf):
    def letters(text):
        return "".join(unicodedata.normalize("NFKC", text).split())

    parts = [entry for entry in pdf.outline if not isinstance(entry, list)]
    pages = [pdf.get_destination_page_number(part) for part in parts]
    contents = letters("".join(page.extract_text() for page in pdf.pages[1 : pages[0]]))
    assert len(parts) == len(chapters()) + len(APPENDICES) + (not STUDENT)
    assert (parts[-1].title == "Solutions") != STUDENT
    for part, page in zip(parts, pages):
        assert f"{letters(part.title)}{page + 1}" in contents
        # A first page has the title twice: as its running head, and as its heading.
        assert letters(pdf.pages[page].extract_text()).count(letters(part.title)) >= 2


def test_the_pdfs_last_trailer_leads_to_its_title(pdf):
    """pypdf also reads the earlier trailers, but Poppler does not."""
    assert pdf.metadata.title.startswith("samplib")
    assert b"/Info" in (SITE / PDF).read_bytes().rpartition(b"/XRef")[2]


def test_the_pdf_has_a_solution_for_each_exercise(pdf):
    exercises = {n for path in chapters() for n in numbers(r"^\*\*(\d+\.\d+) \(", path)}
    solved = {
        name.split("-")[-1] for name in pdf.named_destinations if name.startswith("/solution-")
    }
    assert solved == (set() if STUDENT else exercises)
