"""The HTML pages, in a real headless Chromium."""

import functools
import io
import json
import os
import shlex
import shutil
import xml.etree.ElementTree as ET

import numpy as np
import pytest
from matplotlib.image import imread
from playwright.sync_api import expect, sync_playwright

HOSTILE = [
    '<img src="x" onerror="console.error(1)">',
    "</script><script>console.error(2)</script>",
    "<!-- {{ 7*7 }} &amp;",
]
FILE = '<b onclick="x">trace&amp;.jsonl'
REDIS, DOUBTFUL = "monitor.log", "urls.txt"
BLUE = (0, 0x72, 0xB2)

# A run for each kind of page, and its trace.
PAGES = [
    (["compare"], FILE),
    (["compare", "-s", "1500B"], FILE),
    (["compare", "--system", "redis", "-s", "10,30"], REDIS),
    (["curve"], FILE),
    (["explain", "-s", "3", "-p", "opt,lru"], FILE),
    (["explain", "-s", "3", "--ttl", "trace"], REDIS),
    (["info"], FILE),
    (["info"], REDIS),
    (["compare", "--prefix"], "prompts.jsonl"),
]
each_page = pytest.mark.parametrize(("arguments", "trace"), PAGES, ids=[" ".join(run[0]) for run in PAGES])


@pytest.fixture(scope="module")
def browser():
    path = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        (pytest.fail if os.environ.get("BELADY_REQUIRE_BROWSER") else pytest.skip)("no chromium on PATH or in CHROMIUM")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic", "--disable-sync"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=quiet)


def write_traces(folder):
    rounds = [[*HOSTILE, *(f"k{(lap * lap + step) % 60}" for step in range(12))] for lap in range(40)]
    keys = [key for lap in rounds for key in lap]
    commands = []
    for at, key in enumerate(key for key in keys if key not in HOSTILE):
        commands += [f'"GET" "{key}"', f'"DEL" "{key}"' if at % 9 == 0 else f'"SET" "{key}" "v" "EX" "30"']
    prompts = [[100 * (turn % 7) + block for block in range(2 + turn // 7)] for turn in range(50)]
    traces = {
        FILE: [json.dumps({"key": key, "size": len(key) * 10}) for key in keys],
        REDIS: [f"{1_700_000_000 + at / 4:.6f} [0 client:1] {command}" for at, command in enumerate(commands)],
        DOUBTFUL: [f"/page/{at % 20}?session={at}" for at in range(2000)],
        "prompts.jsonl": [json.dumps({"input_length": 512 * len(ids), "hash_ids": ids}) for ids in prompts],
        "statuses.csv": ["key,cache_status", *(f"k{at * at % 50},{'HIT' if at % 4 else 'MISS'}" for at in range(400))],
    }
    for name, lines in traces.items():
        (folder / name).write_text("\n".join(lines) + "\n")


@pytest.fixture(scope="module")
def tab(browser):
    """Gives the tab that runs scripts, or the one that does not. A tab costs more than most tests, so they share."""
    return functools.cache(lambda scripts: browser.new_page(offline=True, java_script_enabled=scripts))


@pytest.fixture
def open_page(tab, command, tmp_path):
    """Runs a command, by default on a trace with markup in its keys and name, and returns the page and the JSON."""
    write_traces(tmp_path)
    address, pages, complaints = (tmp_path / "page.html").as_uri(), set(), []
    listeners = {
        "console": lambda message: complaints.append(message.text),
        "pageerror": lambda error: complaints.append(str(error)),
        "request": lambda request: request.url == address or complaints.append(request.url),
    }

    def run(name, *flags, trace=FILE, width=1100, scheme="light", scripts=True):
        document = json.loads(command(name, trace, *flags, "--html", "page.html", "--output", "json").stdout)
        page = tab(scripts)
        if page not in pages:
            pages.add(page)
            for event, listener in listeners.items():
                page.on(event, listener)
        page.mouse.move(0, 0)
        page.emulate_media(media="screen", color_scheme=scheme)
        page.set_viewport_size({"width": width, "height": 900})
        page.goto(address)
        return page, document

    yield run
    for page in pages:
        for event, listener in listeners.items():
            page.remove_listener(event, listener)
    assert complaints == []


def cells(table):
    return table.evaluate(
        "table => [...table.tBodies[0].rows].map(row => [...row.cells].map(cell => cell.textContent))"
    )


def curves(page):
    return page.locator("section > .curves")


def hover(page, share):
    area = curves(page).locator(".frame")
    area.hover(position={"x": area.bounding_box()["width"] * share, "y": 60})
    tooltip = curves(page).locator(".tooltip")
    expect(tooltip).to_be_visible()
    values = {row.locator("span").first.inner_text(): row.inner_text() for row in tooltip.locator("div").all()}
    return tooltip.locator("b").inner_text(), values


def blue_pixels(page, selector):
    """How many pixels have about the colour of the first series, in the first element that matches."""
    box = page.locator(selector).first.bounding_box()
    picture = imread(io.BytesIO(page.screenshot(clip=box, full_page=True)))[:, :, :3] * 255
    return int((np.abs(picture - BLUE).max(axis=2) < 70).sum())


def out_of_sight(page):
    """The charts, lines, tables and paragraphs that are not shown, but for copies of those that are."""
    return page.evaluate(
        """[...document.querySelectorAll("figure, polyline, table, td, li, h2, p")]
            .filter(node => !node.closest(".answer [hidden], .recap[hidden], .stepper, .narrow > svg, td.bar"))
            .filter(node => !node.checkVisibility({visibilityProperty: true})
                || getComputedStyle(node).color === "rgba(0, 0, 0, 0)")
            .map(node => node.outerHTML.slice(0, 80))"""
    )


def assert_is_drawn(page):
    assert blue_pixels(page, ".frame, .hit-rates, .steps:has(.hit)") > 20


@each_page
def test_without_scripts_all_is_there_and_no_control_is_dead(open_page, arguments, trace):
    page, _ = open_page(*arguments, trace=trace, scripts=False)
    assert_is_drawn(page)
    assert page.locator("button:visible, input:visible").count() == 0
    page.evaluate("document.querySelectorAll('details').forEach(details => details.open = true)")
    assert out_of_sight(page) == []


@each_page
def test_paper_has_everything_on_white_whatever_was_chosen_on_screen(open_page, arguments, trace):
    page, _ = open_page(*arguments, trace=trace, width=700)
    page.get_by_role("button", name="Dark theme").click()
    for control in [".plot input:visible", "[data-choose]:visible", "#forward"]:
        if page.locator(control).count():
            page.locator(control).first.click()
    page.emulate_media(media="print")
    assert out_of_sight(page) == []
    assert page.locator("button:visible, input:visible").count() == 0
    expect(page.locator("body")).to_have_css("background-color", "rgb(255, 255, 255)")
    assert page.evaluate("document.documentElement.scrollWidth") <= 700
    assert_is_drawn(page)


@pytest.mark.parametrize("scripts", [False, True])
def test_each_size_has_its_answer_once_without_scripts_and_on_paper(open_page, scripts):
    page, document = open_page("compare", "-s", "5,12,30", scripts=scripts)
    if scripts:
        page.locator(".answer").get_by_role("button", name="30", exact=True).click()
        page.emulate_media(media="print")
    headlines = page.locator("h1:visible, .recap:visible h2").all_inner_texts()
    assert sorted(headlines) == sorted(summary["sentences"][0] for summary in document["summary"])


def test_charts_need_no_style_sheet_either(open_page):
    page, _ = open_page("curve", scripts=False)
    page.evaluate("document.querySelectorAll('style').forEach(style => style.remove())")
    assert_is_drawn(page)


def test_a_drawn_line_passes_through_the_simulated_ratio(open_page):
    page, document = open_page("compare", "-p", "lru,fifo", "-s", "10", scripts=False)
    labels = {text.text_content(): text for text in curves(page).locator("text").all()}
    x, y_of_40 = labels["10"].get_attribute("x"), float(labels["40%"].get_attribute("y").rstrip("%"))
    y = float(curves(page).locator(f'.series-1 circle[cx="{x}"]').get_attribute("cy").rstrip("%"))
    fifo = next(row for row in document["results"] if row["policy"] == "fifo")
    assert 0.4 * (100 - y) / (100 - y_of_40) == pytest.approx(fifo["miss_ratio"], abs=1e-3)


def test_the_figures_equal_the_json_at_every_size(open_page):
    page, document = open_page("compare", "-s", "5,12,30")
    for summary in document["summary"]:
        page.locator(".answer").get_by_role("button", name=str(summary["size"]), exact=True).click()
        expect(page.locator("h1:visible")).to_have_text(summary["sentences"][0])
        shown = [(row[0], row[2], row[3]) for row in cells(page.locator(".ranking:visible"))]
        rows = sorted((row for row in document["results"] if row["size"] == summary["size"]), key=lambda r: r["misses"])
        assert shown == [(row["label"], f"{row['misses']:,}", f"{row['miss_ratio']:.2%}") for row in rows]
        expect(page.locator(".key:visible")).to_contain_text(f"Avoidable {summary['avoidable_misses']:,}")
        windows = cells(page.locator(".size:visible .figures table"))
        assert round(sum(float(row[1].rstrip("%")) / 100 * 6 for row in windows)) == summary["misses"]
        assert page.locator(".timeline:visible polyline").count() == 2


def test_hovering_gives_exact_values_and_switches_hide_lines(open_page, command):
    page, _ = open_page("compare", "-p", "lru,fifo", "-s", "12")
    title, values = hover(page, 0.5)
    size = title.removesuffix(" objects")
    for row in json.loads(command("compare", FILE, "-p", "lru,fifo", "-s", size, "--output", "json").stdout)["results"]:
        assert f"{row['miss_ratio']:.2%} ({row['misses']:,})" in values[row["label"]]
    fifo = curves(page).locator(".series-1 polyline")
    curves(page).get_by_label("fifo").uncheck()
    expect(fifo).to_be_hidden()
    assert set(hover(page, 0.5)[1]) == {"opt", "lru"}
    curves(page).get_by_label("fifo").check()
    expect(fifo).to_be_visible()


@pytest.mark.parametrize("arguments", [["compare", "-p", "lru", "-s", "12"], ["info"]])
def test_keys_and_file_names_stay_text(open_page, arguments):
    page, _ = open_page(*arguments)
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
    shown = curves(page).locator("label:has(input:checked) path")
    strokes = shown.evaluate_all("paths => paths.map(path => getComputedStyle(path).stroke)")
    assert len(strokes) == 4
    assert len(set(strokes)) == 3, "the two bounds share one"


@pytest.mark.parametrize("flags", [["-s", "1500B"], ["-s", "12", "--ttl", "1m", "--rate", "1"]])
def test_in_bytes_and_with_a_lifetime_from_each_load_the_optimum_is_a_band(open_page, flags):
    page, document = open_page("compare", *flags, "-p", "lru")
    assert curves(page).locator(".band").count() == 1
    bounds = document["bounds"][0]["misses"]
    shown = [(row[0], row[2]) for row in cells(page.locator(".ranking"))[:2]]
    assert shown == [("optimum ≥", f"{bounds['lower']:,}"), ("optimum ≤", f"{bounds['upper']:,}")]
    assert set(hover(page, 0.4)[1]) == {"optimum ≥", "optimum ≤", "lru"}


def test_a_system_shows_expired_and_invalidated_misses_and_its_conditions(open_page):
    page, document = open_page("compare", "--system", "redis", "-s", "30", trace=REDIS)
    summary = document["summary"][0]
    assert page.locator(".answer h1, .answer p:not(.key)").all_inner_texts() == summary["sentences"]
    for part in ["Expired", "Invalidated"]:
        expect(page.locator(".key")).to_contain_text(f"{part} {summary[f'{part.lower()}_misses']:,}")
    expect(page.locator(".conditions")).to_contain_text("System Redis")


def test_the_recorded_miss_ratio_is_drawn_unless_a_cache_is_in_front(open_page):
    page, _ = open_page("compare", "-s", "5", trace="statuses.csv")
    expect(curves(page).locator(".recorded")).to_have_text("recorded in the log, 25.00%")
    page, _ = open_page("compare", "-s", "5", "--behind", "lru@2", trace="statuses.csv")
    assert page.locator(".level").count() == 0
    expect(page.locator("main")).to_contain_text("of the requests that reach this cache")


@pytest.mark.parametrize("arguments", [["compare"], ["compare", "-s", "1500B"], ["curve"]])
def test_only_exact_lines_are_called_bounds(open_page, arguments):
    page, _ = open_page(*arguments)
    expect(page.locator("main")).to_contain_text("reaches the shaded area")
    page, _ = open_page(*arguments, "--sample", "0.5")
    text = page.locator("main").text_content()
    assert "Estimated miss ratio" in text
    assert [claim for claim in ["shaded", "≥", "≤", "no policy beats"] if claim in text] == []
    assert page.locator(".shade").count() == 0


def test_a_doubt_about_the_reading_comes_first_and_withholds_the_bar(open_page):
    page, document = open_page("compare", trace=DOUBTFUL, width=360)
    assert document["summary"][0]["doubt"] == "reading"
    expect(page.locator(".caution li")).to_have_text(document["trace"]["doubts"])
    assert page.locator(".caution").bounding_box()["y"] < page.locator("h1:visible").bounding_box()["y"]
    assert page.locator(".split, .key").count() == 0


def test_the_info_page_equals_the_json(open_page):
    page, document = open_page("info", trace=REDIS)
    reuse, windows = document["reuse"]["in_requests"], document["timeline"]["windows"]
    quantiles = [f"{reuse[name]:,}" for name in ["min", "p10", "median", "p90", "p99", "max"]]
    assert cells(page.locator(".quantiles"))[0] == ["Reuse in requests", *quantiles]
    working_sets = cells(page.locator("table", has_text="working set"))
    assert [int(row[1]) for row in working_sets] == [window["keys"] for window in windows if window["complete"]]


def test_the_curve_page_equals_the_json(open_page):
    page, document = open_page("curve", "--target-miss-ratio", "0.5")
    expect(page.locator("h1")).to_contain_text(f"OPT needs {document['target']['opt_size']} objects")
    title, values = hover(page, 0.6)
    assert f"({document['curve'][int(title.split()[0]) - 1]['opt_misses']:,})" in values["opt"]


@each_page
def test_pages_fit_a_phone_and_follow_the_theme(open_page, arguments, trace):
    page, _ = open_page(*arguments, trace=trace, width=360, scheme="dark")
    clashing_labels = page.evaluate(
        """[...document.querySelectorAll(".frame")].filter(frame => frame.checkVisibility()).flatMap(frame => {
            const boxes = [...frame.querySelectorAll("text")]
                .map(text => [text.textContent, text.getBoundingClientRect()]).filter(([, box]) => box.width);
            const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
            const isCut = box => box.left < 0 || box.right > innerWidth;
            return boxes.filter(([, a]) => isCut(a) || boxes.some(([, b]) => a !== b && overlap(a, b)));
        }).map(([text]) => text)"""
    )
    assert clashing_labels == []
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    expect(page.locator("body")).to_have_css("background-color", "rgb(21, 24, 29)")
    page.get_by_role("button", name="Light theme").click()
    expect(page.locator("body")).to_have_css("background-color", "rgb(255, 255, 255)")


def test_explain_steps_by_keyboard_and_shows_next_uses(open_page):
    page, document = open_page("explain", "-s", "3", "-p", "opt,lru", "--to", "20")
    steps = document["policies"][0]["steps"]
    expect(page.locator("#position")).to_have_text("All requests")
    page.keyboard.press("ArrowRight")
    expect(page.locator(".now").nth(1)).to_have_text(HOSTILE[0])
    expect(page.locator(".now small").first).to_have_text("→16")
    expect(page.locator(".now + .ahead").first).to_have_css("color", "rgba(0, 0, 0, 0)")
    for key, position in [("End", 20), ("ArrowRight", 20), ("ArrowLeft", 19)]:
        page.keyboard.press(key)
        expect(page.locator("#position")).to_have_text(f"Request {position}")
    expect(page.locator("#reason p").first).to_have_text(f"At 19, opt: {steps[18]['reason']}")
    expect(page.locator(".now").first).to_be_in_viewport()
    assert page.locator("img").count() == 0


def test_the_grid_without_scripts_has_every_outcome_and_departure(open_page):
    page, document = open_page("explain", "-s", "40", "--ttl", "trace", "--to", "200", trace=REDIS, scripts=False)
    steps = document["policies"][0]["steps"]

    def row(label):
        return [text for text in page.locator(f'tr:has(th:text-is("{label}")) td').all_text_contents() if text]

    assert row("opt") == [step["outcome"] for step in steps]
    for label in ["Expired", "Deleted"]:
        assert row(label) == [" ".join(step[label.lower()]) for step in steps if label.lower() in step] != []


def test_the_figure_is_well_formed_svg_with_a_line_for_each_policy(command, tmp_path):
    command("compare", "--keys", "a b c a b c d a", "-p", "lru,fifo", "--plot", "figure.svg")
    figure = ET.parse(tmp_path / "figure.svg")
    assert len(figure.findall(".//{*}polyline")) == 3
    assert {"opt", "lru", "fifo", "Miss ratio (%)"} <= {text.text for text in figure.findall(".//{*}text")}
