"""The HTML pages, in a real headless Chromium."""

import json
import os
import shlex
import shutil
import xml.etree.ElementTree as ET

import pytest
from playwright.sync_api import expect, sync_playwright

HOSTILE = [
    '<img src="x" onerror="console.error(1)">',
    "</script><script>console.error(2)</script>",
    "<!-- {{ 7*7 }} &amp;",
]
FILE = '<b onclick="x">trace&amp;.jsonl'


@pytest.fixture(scope="module")
def browser():
    path = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        (pytest.fail if os.environ.get("BELADY_REQUIRE_BROWSER") else pytest.skip)("no chromium on PATH or in CHROMIUM")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic", "--disable-sync"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=quiet)


@pytest.fixture
def open_page(browser, command, tmp_path):
    """Runs a command on a trace with markup in its keys and name, and returns the page and the JSON."""
    rounds = [[*HOSTILE, *(f"k{(lap * lap + step) % 60}" for step in range(12))] for lap in range(40)]
    lines = [json.dumps({"key": key, "size": len(key) * 10}) for keys in rounds for key in keys]
    (tmp_path / FILE).write_text("\n".join(lines))
    context, complaints = browser.new_context(offline=True), []

    def run(name, *flags, width=1100, scheme="light"):
        document = json.loads(command(name, FILE, *flags, "--html", "page.html", "--output", "json").stdout)
        page, address = context.new_page(), (tmp_path / "page.html").as_uri()
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", lambda error: complaints.append(str(error)))
        page.on("request", lambda request: request.url == address or complaints.append(request.url))
        page.set_viewport_size({"width": width, "height": 900})
        page.emulate_media(color_scheme=scheme)
        page.goto(address)
        return page, document

    yield run
    context.close()
    assert complaints == []


def cells(table):
    return table.evaluate(
        "table => [...table.tBodies[0].rows].map(row => [...row.cells].map(cell => cell.textContent))"
    )


def hover(page, share):
    area = page.locator(".curves .u-over")
    area.hover(position={"x": area.bounding_box()["width"] * share, "y": 60})
    tooltip = page.locator(".curves .tooltip")
    expect(tooltip).to_be_visible()
    values = {row.locator("span").first.inner_text(): row.inner_text() for row in tooltip.locator("div").all()}
    return tooltip.locator("b").inner_text(), values


def drawing(page):
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return page.locator(".curves canvas").evaluate("canvas => canvas.toDataURL()")


def test_the_figures_equal_the_json_at_every_size(open_page):
    page, document = open_page("compare", "-s", "5,12,30")
    for summary in document["summary"]:
        page.locator(".answer").get_by_role("button", name=str(summary["size"]), exact=True).click()
        expect(page.locator("h1:visible")).to_have_text(summary["sentences"][0])
        shown = [(row[0], row[2], row[3]) for row in cells(page.locator(".ranking:visible"))]
        rows = sorted((row for row in document["results"] if row["size"] == summary["size"]), key=lambda r: r["misses"])
        assert shown == [(row["label"], f"{row['misses']:,}", f"{row['miss_ratio']:.2%}") for row in rows]
        expect(page.locator(".key:visible")).to_contain_text(f"Avoidable {summary['avoidable_misses']:,}")
        windows = json.loads(page.locator(".timeline:visible script").text_content())["windows"]
        assert round(sum(ratios[0] * 6 for _, ratios in windows)) == summary["misses"]
        expect(page.locator(".timeline:visible canvas")).to_be_visible()


def test_hovering_gives_exact_values_and_switches_hide_lines(open_page, command):
    page, _ = open_page("compare", "-p", "lru,fifo", "-s", "12")
    title, values = hover(page, 0.5)
    size = title.removesuffix(" objects")
    for row in json.loads(command("compare", FILE, "-p", "lru,fifo", "-s", size, "--output", "json").stdout)["results"]:
        assert f"{row['miss_ratio']:.2%} ({row['misses']:,})" in values[row["label"]]
    before = drawing(page)
    page.locator(".curves").get_by_label("fifo").uncheck()
    assert drawing(page) != before
    assert set(hover(page, 0.5)[1]) == {"opt", "lru"}
    page.locator(".curves").get_by_label("fifo").check()
    assert drawing(page) == before


def test_keys_and_file_names_stay_text(open_page):
    page, _ = open_page("compare", "-p", "lru", "-s", "12")
    assert {row[0] for row in cells(page.locator(".keys"))[:3]} == set(HOSTILE)
    assert FILE in page.title()
    expect(page.locator("header span")).to_have_text(FILE)
    assert page.locator("img, [onclick]").count() == 0


def test_the_command_on_the_page_makes_the_same_page(open_page, command, tmp_path):
    page, _ = open_page("compare", "-s", "12", "-p", "random")
    before = (tmp_path / "page.html").read_text()
    (tmp_path / "page.html").unlink()
    command(*shlex.split(page.locator("#command").inner_text())[1:])
    assert (tmp_path / "page.html").read_text() == before


def test_the_lines_shown_at_first_differ_in_colour(open_page):
    # One more policy than there are colours, with the baseline and the best at either end.
    policies = ["lru", *(f"s3fifo:ghost=0.{tenths}:small=0.9" for tenths in range(1, 7)), "gdsf"]
    page, document = open_page("compare", "-s", "1500B", "-p", ",".join(policies))
    assert document["summary"][0]["best_policies"] == ["gdsf"]
    shown = page.locator(".curves label:has(input:checked) path")
    strokes = shown.evaluate_all("paths => paths.map(path => getComputedStyle(path).stroke)")
    assert len(strokes) == 4
    assert len(set(strokes)) == 3, "the two bounds share one"


def test_in_bytes_the_optimum_is_a_band(open_page):
    page, document = open_page("compare", "-s", "1500B", "-p", "lru")
    bounds = document["bounds"][0]["misses"]
    shown = [(row[0], row[2]) for row in cells(page.locator(".ranking"))[:2]]
    assert shown == [("optimum ≥", f"{bounds['lower']:,}"), ("optimum ≤", f"{bounds['upper']:,}")]
    assert set(hover(page, 0.4)[1]) == {"optimum ≥", "optimum ≤", "lru"}


def test_the_curve_page_equals_the_json(open_page):
    page, document = open_page("curve", "--target-miss-ratio", "0.5")
    expect(page.locator("h1")).to_contain_text(f"OPT needs {document['target']['opt_size']} objects")
    title, values = hover(page, 0.6)
    assert f"({document['curve'][int(title.split()[0]) - 1]['opt_misses']:,})" in values["opt"]


@pytest.mark.parametrize("arguments", [["compare"], ["curve"], ["explain", "-s", "3"]])
def test_pages_fit_a_phone_and_follow_the_theme(open_page, arguments):
    page, _ = open_page(*arguments, width=360, scheme="dark")
    expect(page.locator("canvas, .grid").first).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    expect(page.locator("body")).to_have_css("background-color", "rgb(21, 24, 29)")
    page.get_by_role("button", name="Light theme").click()
    expect(page.locator("body")).to_have_css("background-color", "rgb(255, 255, 255)")


def test_explain_steps_by_keyboard_and_shows_next_uses(open_page):
    page, document = open_page("explain", "-s", "3", "-p", "opt,lru", "--to", "20")
    steps = document["policies"][0]["steps"]
    expect(page.locator(".grid").first.locator(".now").nth(2)).to_have_text(f"[{HOSTILE[0]}]→ 16")
    for key, position in [("ArrowLeft", 1), ("End", 20), ("ArrowRight", 20), ("ArrowLeft", 19)]:
        page.keyboard.press(key)
        expect(page.locator("#position")).to_have_text(f"Request {position}")
    expect(page.locator(".reason").first).to_have_text(steps[18]["reason"])
    assert page.locator("img").count() == 0


def test_the_figure_is_well_formed_svg_with_a_line_for_each_policy(command, tmp_path):
    command("compare", "--keys", "a b c a b c d a", "-p", "lru,fifo", "--plot", "figure.svg")
    figure = ET.parse(tmp_path / "figure.svg")
    assert len(figure.findall(".//{*}polyline")) == 3
    assert {"opt", "lru", "fifo", "Miss ratio (%)"} <= {text.text for text in figure.findall(".//{*}text")}
