import io
import os
import re
import shutil
from pathlib import Path

import pytest
from made_up_files import made_up_wind
from matplotlib import image
from playwright.sync_api import sync_playwright

pytestmark = pytest.mark.long

MARKUP = "<img src=x onerror=alert(1)></td>$\\x{$"
WIDTHS = (1200, 375)
#: The cells that reach past the page's edge, or whose text does not fit in them.
CUT_OFF = """[...document.querySelectorAll("td, th")]
    .filter(cell => cell.getBoundingClientRect().right > innerWidth || cell.scrollWidth > cell.clientWidth + 1)
    .map(cell => cell.textContent)"""


#: The words of headings that lie on more than one line.
BROKEN_HEADINGS = """[...document.querySelectorAll("th")].flatMap(cell => [...cell.textContent.matchAll(/\\w+/g)]
    .filter(word => {
        const range = document.createRange();
        range.setStart(cell.firstChild, word.index);
        range.setEnd(cell.firstChild, word.index + word[0].length);
        return range.getClientRects().length > 1;
    }).map(word => word[0]))"""


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if chromium is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=["--disable-background-networking"])


def text_of_sound_page(browser, path, figures):
    address = Path(path).absolute().as_uri()
    for width in WIDTHS:
        page, faults, requests = browser.new_page(viewport={"width": width, "height": 800}), [], []
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda fault, faults=faults: faults.append(fault))
        page.on("request", lambda request, requests=requests: requests.append(request.url))
        page.goto(address)
        for fold in page.locator("summary").all():
            fold.click()
        assert page.locator("img").count() == figures
        for picture in page.locator("img").all():
            assert picture.evaluate("img => img.naturalWidth") > 0
            assert picture.bounding_box()["width"] > 300
            assert image.imread(io.BytesIO(picture.screenshot()))[..., :3].std() > 0.05
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.evaluate(CUT_OFF) == []
        assert page.evaluate(BROKEN_HEADINGS) == []
        assert faults == []
        assert [url for url in requests if not url.startswith("data:")] == [address]
        text = page.inner_text("body")
        page.close()
    return text


def test_the_comparison_opens_with_its_finding_and_keeps_names_as_text(cli, browser):
    Path("mine.toml").write_text(
        f"base = 'west-texas'\nweeks = 104\nnote = '{MARKUP}'\nconditions = ['{MARKUP}', 'b', 'c']"
    )
    rows = cli("compare", "mine.toml", "--report", "report.html", "--json").json["policies"]
    text = text_of_sound_page(browser, "report.html", figures=6)
    assert f"plan costs ${rows[0]['cost'] / 2:,.0f} a year" in text[:200]
    assert text.count(MARKUP) == 3
    assert "Made with wind-om" in text


def test_the_papers_page(cli, tmp_path, browser):
    cli("paper", "--report", "paper.html")
    assert "36 mean match rates" in text_of_sound_page(browser, tmp_path / "paper.html", figures=4)[:200]


def test_the_farms_page_draws_what_a_crew_is_worth(cli, browser):
    small = ("--set", "weeks=104", "--turbines", 40, "--episodes", 10, "--crews", "3,1,unlimited")
    farm = cli("farm", *small, "--report", "farm.html", "--json").json
    costs = {row["crews"]: row["cost"] for row in farm["policies"] if row["name"] == "crew-aware"}
    assert farm["bound"] == pytest.approx(cli("compare", "--set", "weeks=104", "--json").json["policies"][0]["cost"])
    worth = (costs[1] - costs[3]) * 40 / 2 / 2
    assert farm["crew_values"][0]["value_per_year"] == pytest.approx(worth)
    assert f"{worth:,.0f}" in text_of_sound_page(browser, "farm.html", figures=4)


def test_the_first_screen_has_all_that_a_manager_needs_and_the_page_prints_whole(cli, browser):
    made_up_wind(1).rename(columns=lambda name: name.replace(" at 100 m", "")).to_csv("wind.csv", index=False)
    own = ("west-texas-monitored", "--wind", "wind.csv", "--set", "weeks=156", "--set", "currency=EUR")
    rows = cli("compare", *own, "--report", "report.html", "--json").json["policies"]
    text = text_of_sound_page(browser, "report.html", figures=6)
    assert not re.search(r"--\w|\$", text)
    for name in (row["name"] for row in rows):
        assert re.search(rf"(?<![\w-]){name}\b.", text[text.index("All the policies") :])[0] == f"{name}:"

    page = browser.new_page(viewport={"width": 1280, "height": 800})
    page.goto(Path("report.html").absolute().as_uri())
    box, summary = page.locator("#summary").bounding_box(), page.inner_text("#summary")
    assert box["y"] + box["height"] < 800
    assert all(part in summary for part in ("inspect", "Price of energy", "taken as the hub's"))
    assert page.evaluate("document.documentElement.scrollHeight") < 1200
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 700, "height": 1000})  # An A4 sheet within its margins.
    assert page.evaluate(CUT_OFF) == []
    assert 2 <= len(re.findall(rb"/Type ?/Page\b", page.pdf(format="A4"))) <= 6


def test_a_whole_turbines_plan_fits_its_first_screen_and_folds_the_rest(cli, browser):
    rows = cli("compare", "whole-onshore", "--policy", "dp-optimal", "--report", "plan.html", "--json").json["policies"]
    text = text_of_sound_page(browser, "plan.html", figures=4)
    assert f"best possible plan costs ${rows[0]['cash_per_year']:,.0f}" in text[:300]
    page = browser.new_page(viewport={"width": 1280, "height": 900})
    page.goto(Path("plan.html").absolute().as_uri())
    box, summary = page.locator("#summary").bounding_box(), page.inner_text("#summary")
    assert box["y"] + box["height"] < 900
    assert all(
        part in summary
        for part in (
            "Call the crew",
            "When the crane is there",
            "Inspections are perfect",
            "leave it worn",
            "Illustrative",
        )
    )
    assert "All the policies" not in page.inner_text("body")


def test_the_owners_page_has_the_decision_the_turbines_and_the_budget_on_its_first_screen(cli, browser):
    rows = "".join(f"T{number},damaged\n" for number in range(13))
    Path("register.csv").write_text(f"turbine,gearbox\n<b>x</b>,failed\n{rows}")
    farm = ("campaign-onshore", "--set", "weeks=104", "--set", "site.price=500", "--register", "register.csv")
    cli("advise", *farm, "--date", "2027-01-01", "--ignore-column", "turbine", "--out", "page.html")
    text = text_of_sound_page(browser, "page.html", figures=1)
    assert text.startswith("Maintenance budget for 14 turbines, from 1 Jan 2027\n\nOrder the crane now.")
    assert "<b>x</b>" in text
    page = browser.new_page(viewport={"width": 1200, "height": 800})
    page.goto(Path("page.html").absolute().as_uri())
    box = page.locator("#summary").bounding_box()
    assert box["y"] + box["height"] < 800
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf())) <= 5
