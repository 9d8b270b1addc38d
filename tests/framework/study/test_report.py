"""In a real browser, the report's plots draw, with no error and no request beyond the page."""

import shutil

import pytest

from skyopt.study.publishing import publish
from tests.framework.study.test_scores import crash, run, stored

HOSTILE = "<img src=x onerror=console.error(1)>"
LINES_DRAWN = """[...document.querySelectorAll('.plot')].map(
    plot => plot.querySelectorAll('.scatterlayer .js-line[d], .heatmaplayer image').length)"""


@pytest.fixture(scope="module")
def visit():
    playwright = pytest.importorskip("playwright.sync_api")
    program = next(filter(None, map(shutil.which, ("chromium", "google-chrome"))), None)
    if program is None:
        pytest.skip("Chromium is not installed")
    with playwright.sync_playwright() as driver:
        flags = ["--host-resolver-rules=MAP * ~NOTFOUND", "--disable-gpu", "--disable-quic"]
        browser = driver.chromium.launch(executable_path=program, args=flags)

        def open_page(path):
            page, errors, requests = browser.new_page(), [], []
            page.on("console", lambda x: errors.append(x.text) if x.type == "error" else None)
            page.on("pageerror", lambda error: errors.append(str(error)))
            page.on("request", lambda request: requests.append(request.url))
            page.goto(path.as_uri(), wait_until="networkidle", timeout=120_000)
            return page, errors, [x for x in requests[1:] if not x.startswith(("data:", "blob:"))]

        yield open_page
        browser.close()


def test_the_browser_would_notice_an_error_or_a_request(visit, tmp_path):
    (tmp_path / "page.html").write_text(HOSTILE)
    _, errors, requests = visit(tmp_path / "page.html")
    assert ("1" in errors, requests) == (True, [(tmp_path / "x").as_uri()])


def test_every_plot_draws(visit, tmp_path):
    runs = [
        each
        for instance in ("one", HOSTILE)
        for each in (
            run("exact", (1, [9]), (2, [5]), status="optimal", seconds=4, instance=instance),
            run(HOSTILE, (0.1, [6]), instance=instance),
            crash("fragile", instance=instance),
        )
    ]
    publish(stored(tmp_path, *runs))
    page, errors, requests = visit(tmp_path / "report.html")
    assert (errors, requests) == ([], [])
    # Three profiles, two of runs solved, three of convergence, and two maps of wins.
    assert page.evaluate(LINES_DRAWN) == [3] * 8 + [1] * 2
    assert HOSTILE in page.locator(".legendtext").all_text_contents()
