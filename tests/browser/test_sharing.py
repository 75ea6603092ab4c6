"""Two users of one server, and text that must stay text."""

import io
import re

import openpyxl
from playwright.sync_api import expect

from tests.browser.dash_client import DashClient

HOSTILE = "=1+1<img src=x onerror=alert(1)></script><a href='//x.test'>%{y}</a>**b**"


def test_a_second_browser_cannot_see_the_first_ones_project_or_download(new_tab, sample_server):
    first = new_tab(sample_server).open().set("sample.name", "confidential")
    project_id = first.page.evaluate("sessionStorage.project")
    address = sample_server.url + first.card("Few").get_by_text("CSV").get_attribute("href")
    second = new_tab(sample_server).open()
    second.page.evaluate("id => sessionStorage.project = id", project_id)
    assert "confidential" not in second.open().page.content()
    expect(second.go("Projects").page.locator(".project")).to_have_count(1)
    assert "confidential" in first.page.request.get(address).text()
    assert second.page.request.get(address).status == 404


def test_another_users_keys_sent_to_a_callback_reach_nothing(sample_server):
    owner, other = DashClient(sample_server.url), DashClient(sample_server.url)
    owner.open()
    owner.set({"sample.name": "confidential"})
    other.handle, other.page_token = dict(owner.handle), owner.page_token

    assert "does not exist" in str(other.set({"sample.name": "changed"}))
    assert "does not exist" in other.result("/")
    chosen = [owner.handle, owner.handle]
    assert "does not exist" in str(other.call("projects-delete-yes.n_clicks", [1, None], chosen))
    renaming = other.call("projects-rename-yes.n_clicks", [1, None], ["Mine", *chosen])
    assert "does not exist" in str(renaming)

    keys = owner.start("/")
    assert "confidential" not in other.collect(keys)
    other.call("result-cancel.n_clicks", [1], cancelJob=keys["job"])
    assert "confidential" in owner.collect(keys)


def test_hostile_text_stays_text_in_page_chart_spreadsheets_and_report(
    new_tab, sample_server, tmp_path
):
    tab = new_tab(sample_server).new_project(HOSTILE).go("Overview").set("sample.name", HOSTILE)

    def check(page):
        for place in (".headline p + p", ".notice.warning p", ".legendtext", "th", "td"):
            expect(page.locator(place, has_text=HOSTILE).first).to_be_visible()
        assert page.locator("img[src=x], a[href*='x.test'], .js-plotly-plot a[target]").count() == 0

    check(tab.page)
    expect(tab.click("Long").page.locator(".ag-cell").first).to_have_text(HOSTILE)
    csv = tab.download(tab.card("Many").get_by_text("CSV")).decode("utf-8-sig")
    assert csv.splitlines()[1].startswith("'=1+1")
    book = openpyxl.load_workbook(io.BytesIO(tab.download(tab.card("Many").get_by_text("xlsx"))))
    assert (book.active["A2"].value, book.active["A2"].data_type) == (HOSTILE, "s")

    report = tmp_path / "report.html"
    report.write_bytes(tab.download(tab.page.locator("#report")))
    tab.page.context.set_offline(True)
    tab.page.goto(report.as_uri())
    check(tab.page)
    expect(tab.page.locator("h1")).to_have_text(HOSTILE)
    expect(tab.page.locator("h2")).to_have_text(
        ["Overview", "Warnings", "Assumptions", "Inputs and versions"]
    )
    assert re.search(rb"^%PDF", tab.page.pdf())
