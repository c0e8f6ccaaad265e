"""The report in a headless browser. Without Chromium on the path, these are skipped."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

import scorevol as sv

CHROMIUM = shutil.which("chromium")
HOSTILE = '<img src=x onerror="document.title=1">' + "W" * 60
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]

pytestmark = [
    pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed"),
    pytest.mark.filterwarnings("ignore::scorevol.FitWarning"),
]


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=OFFLINE)


@pytest.fixture(scope="module")
def reports(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages")
    returns = sv.log_returns(sv.samples.ecb()).dropna().iloc[:1500]
    random = np.random.default_rng(1)
    strength = np.where(np.arange(500) // 100 % 2, 1.2, 0.4)[:, None]
    shared = strength * random.standard_normal((500, 1))
    many = pd.DataFrame(shared + random.standard_normal((500, 63)), returns.index[:500])
    many = many.add_prefix("stock ").rename(columns={"stock 1": HOSTILE})
    groups = {name: ["energy", "<b>", "finance"][i % 3] for i, name in enumerate(many)}
    fits = {
        "one": sv.Gjr().fit(returns["USD"].rename(HOSTILE)),
        "level": sv.BetaTEgarch(mean="level").fit(sv.samples.us_macro().iloc[:, 0].dropna()),
        "three": sv.Dcc().fit(returns[["USD", "JPY", "GBP"]]),
        "many": sv.Rsdc(groups=groups).fit(many),
    }
    validated = {"window": 1000, "models": ["garch"], "historical": True}
    for name, fit in fits.items():
        fit.report(folder / f"{name}.html", **(validated if name == "one" else {}))
    return {name: (fit, (folder / f"{name}.html").as_uri()) for name, fit in fits.items()}


def pointed_at(page, title, across, down=0.5, part=".plot"):
    section = page.locator("section", has=page.get_by_role("heading", name=title, exact=True))
    area = section.locator(part)
    area.scroll_into_view_if_needed()
    box = area.bounding_box()
    page.mouse.move(box["x"] + across * box["width"], box["y"] + down * box["height"])
    return area.locator("b:visible").inner_text().split(" · ")


@pytest.mark.parametrize(("width", "media"), [(1200, "screen"), (360, "screen"), (720, "print")])
@pytest.mark.parametrize("name", ["one", "level", "three", "many"])
def test_a_page_is_offline_quiet_and_within_its_width(browser, reports, name, width, media):
    page, trouble = browser.new_page(viewport={"width": width, "height": 800}), []
    page.on("console", trouble.append)
    page.on("pageerror", trouble.append)
    page.on("request", lambda sent: sent.url == reports[name][1] or trouble.append(sent.url))
    page.emulate_media(media=media)
    page.goto(reports[name][1])
    assert trouble == [] and page.locator("img, script").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    boxes = page.evaluate(
        "[...document.querySelectorAll('text')].map(text => text.getBoundingClientRect())"
        ".filter(box => box.width).map(box => [box.left, box.right, box.height])"
    )
    assert boxes and all(0 <= left and right <= width and high > 10 for left, right, high in boxes)


def test_the_pointer_reads_the_date_and_the_value(browser, reports):
    fit, address = reports["one"]
    page = browser.new_page()
    page.goto(address)
    for across in (0.01, 0.37, 0.99):
        date, value = pointed_at(page, "Volatility", across)
        assert float(value) == pytest.approx(fit.volatility[date], rel=1e-3)
        assert fit.volatility.index.get_loc(date) / 1500 == pytest.approx(across, abs=0.005)
    ticks = page.locator("section", has_text="standard deviation, predicted").locator("text.x")
    assert all(re.fullmatch(r"\d{4}", text) for text in ticks.all_text_contents())
    assert "historical simulation" in page.locator("section", has_text="Comparison").inner_text()


def test_many_series_have_a_heat_map_groups_regimes_and_a_row_each(browser, reports):
    fit, address = reports["many"]
    page = browser.new_page()
    page.goto(address)
    row, column, value = pointed_at(page, "Next period's correlations", 0.5, 0.99, ".cells")
    covariance = fit.live().covariance
    spread = np.sqrt(covariance.loc[row, row] * covariance.loc[column, column])
    assert (row, column) == ("stock 62", "stock 31")
    assert float(value) == pytest.approx(covariance.loc[row, column] / spread, abs=0.006)
    date, regime, energy, *_ = pointed_at(page, "Mean correlation", 0.3)
    within = fit.correlations[fit.volatility.index.get_loc(date)][::3, ::3]
    assert regime == "regime 2" and energy.startswith("within energy")
    assert float(energy.split()[-1]) == pytest.approx((within.sum() - 21) / 420, abs=1e-3)
    assert page.locator("section", has_text="Each series").locator("tbody tr").count() == 63
