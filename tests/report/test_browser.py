"""The pages in Chromium, with no network."""

import os
import shutil
from pathlib import Path
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

import pypdfium2
import pytest
from playwright.sync_api import sync_playwright

from labreduce.cli import main

_NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
_OVERFLOWING = """[...document.querySelectorAll("h1, h2, h3, p, li, td, th, dd, figure")]
    .filter(each => each.scrollWidth > each.clientWidth + 1).map(each => each.textContent.slice(0, 60))"""


@pytest.fixture(scope="module")
def browser():
    if not (path := os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, _NAMES)), None)):
        pytest.skip("there is no Chromium on PATH; install one, or name it in the variable CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


def opened(browser, path):
    """The page, once it has passed what every page has to."""
    page, faults = browser.new_page(offline=True, viewport={"width": 1200, "height": 900}), []
    page.on("console", lambda message: faults.append(message.text))
    for event in ("pageerror", "requestfailed", "dialog"):
        page.on(event, lambda fault: faults.append(fault))
    page.on("request", lambda request: request.url == path.as_uri() or faults.append(request.url))
    page.goto(path.as_uri())
    assert faults == []
    assert page.evaluate("[...document.images].every(each => each.naturalWidth > 0) && !document.scripts.length")
    assert page.evaluate("document.documentElement.scrollWidth") <= 1200
    assert page.evaluate(_OVERFLOWING) == []
    ids = page.evaluate("[...document.querySelectorAll('[id]')].map(each => each.id)")
    assert len(set(ids)) == len(ids)
    for link in map(urlsplit, page.evaluate("[...document.links].map(each => each.href)")):
        assert link.scheme == "file" and Path(url2pathname(link.path)).is_file(), link
        assert not link.fragment or unquote(link.fragment) in ids, link
    return page


@pytest.mark.parametrize("fixture", ["example_folder", "twenty_folder"])
def test_a_report_its_cards_and_their_comparison_open_offline(browser, fixture, request, tmp_path):
    folder = request.getfixturevalue(fixture)
    assert main(["compare", str(folder), "--literature", "--out", str(tmp_path)]) == 0
    for path in (folder / "index.html", tmp_path / "comparison/index.html"):
        opened(browser, path).close()
    for path in folder.glob("cards/*.html"):
        page = opened(browser, path)
        assert len(pypdfium2.PdfDocument(page.pdf(prefer_css_page_size=True))) == 1, path.name
        page.close()


def test_a_headline_number_leads_to_its_budget_and_its_data(browser, example_folder):
    page = opened(browser, example_folder / "index.html")
    method, result = page.locator("#membrane-1 + div tbody tr").first.get_by_role("link").all()
    result.click()
    assert "combined.reference.R_m" in page.locator("details:has(:target) > summary").first.inner_text()
    assert page.locator(":target").is_visible()
    method.click()
    assert "film" in page.locator(":target").inner_text()
