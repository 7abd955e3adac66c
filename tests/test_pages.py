"""The pages, driven in headless Chromium."""

import shutil

import pytest
from conftest import need
from playwright.sync_api import expect, sync_playwright

ENGLISH, LONG = "examples/english.dcg", "i saw a man in the park with a telescope"
NASTY = ["</script><img/src=x/onerror=alert(1)>", '"&amp;<!--', "=cmd()"]


@pytest.fixture(scope="module")
def browser():
    need(path := shutil.which("chromium") or shutil.which("google-chrome"), "Chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-background-networking"])


@pytest.fixture
def visit(browser, cli, tmp_path):
    """Opens a command's page. In the end it must have made no complaint and no request."""
    page, file, troubles = browser.new_page(), tmp_path / "page.html", []
    page.on("console", lambda message: troubles.append(message.text))
    page.on("pageerror", troubles.append)
    page.on("dialog", troubles.append)
    page.on("request", lambda request: request.url == file.as_uri() or troubles.append(request.url))

    def run(*arguments):
        assert str(file) in cli(*arguments, "--html", file).stderr and file.stat().st_size < 3_000_000
        page.goto(file.as_uri())
        return page

    yield run
    page.close()
    assert troubles == []


def test_a_comparison_sorts_and_every_strategy_can_be_stepped(visit):
    page = visit("compare", ENGLISH, LONG)
    expect(page.locator(".verdict")).to_contain_text("agree: 5 parses")
    names = page.locator(".sortable tbody th")
    page.get_by_role("button", name="steps").press("Enter")
    assert names.all_inner_texts()[0] == "left-corner" and names.all_inner_texts()[-1] in (
        "descent",
        "prolog-topdown",
    )
    page.get_by_role("button", name="steps").click()
    assert names.all_inner_texts()[0] == "shift-reduce"
    options = page.get_by_label("Strategy A").locator("option").all_inner_texts()
    assert len(options) == 11
    for name in options:
        page.get_by_label("Strategy A").select_option(name)
        page.locator("input[type=range]").fill("2")
        assert page.locator(".pane").first.locator(".scene .lit").count(), name
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    light = page.evaluate("getComputedStyle(document.body).backgroundColor")
    page.get_by_role("button", name="Light / dark").click()
    assert page.evaluate("getComputedStyle(document.body).backgroundColor") != light


def test_growth_is_plotted_with_where_a_strategy_gave_up(visit):
    arguments = [
        "--grow",
        "i saw a man {in the park}",
        "-s",
        "shift-reduce",
        "-s",
        "earley",
        "--timeout",
        0.2,
    ]
    page = visit("compare", ENGLISH, *arguments)
    assert page.locator(".plot").count() == 2 and page.locator(".series").count() == 4
    assert "timeout at" in page.locator(".series title").first.text_content()
    expect(page.locator(".sortable").first).to_contain_text("about n^1.")


def test_trees_are_paged_and_their_difference_is_marked(visit):
    page = visit("parse", ENGLISH, "i saw a man in the park")
    viewer = page.locator(".viewer").first
    first = viewer.locator("svg").get_attribute("aria-label")
    viewer.press("ArrowRight")
    assert (
        viewer.locator("input").input_value() == "2"
        and viewer.locator("svg").get_attribute("aria-label") != first
    )
    viewer.get_by_label("Previous tree").click()
    page.get_by_label("Two readings").check()
    marked = [node.get_attribute("data-phrase")[:6] for node in page.locator(".differs").all()]
    assert marked == ["1 7 vp", "2 7 np", "1 7 vp", "1 4 vp"]
    assert page.locator(".forest .packed").count() == 1 and page.locator(".forest circle").count() == 2


def test_the_stepper_follows_keys_and_lights_the_rule(visit):
    page = visit(
        "trace", "examples/postcard.dcg", "i sent a postcard to the man", "-s", "descent", "-s", "tomita"
    )
    stepper, shown = page.locator(".stepper"), page.locator(".search g:not(.future)")
    assert shown.count() == 0
    for _ in range(3):
        stepper.press("ArrowRight")
    stepper.press("ArrowLeft")
    expect(stepper.locator("output")).to_contain_text("step 2 of")
    assert shown.count() == 2 and page.locator(".litA").inner_text() == "np --> [i]."
    assert page.locator(".lr td.lit").inner_text().startswith("re")
    stepper.press(" ")
    expect(page.locator(".search g:not(.future)").nth(3)).to_be_attached()
    stepper.press(" ")
    stepper.press("End")
    assert page.locator(".search .parse").count() == 1 and page.locator(".search .again").count() > 0
    assert 0 < page.locator(".search .dead").count() < shown.count()


def test_a_long_trace_says_that_it_is_cut(visit):
    page = visit("trace", ENGLISH, LONG, "-s", "shift-reduce", "--limit", 50)
    expect(page.locator(".ending")).to_contain_text("cut after 50 steps, of 16,307")


def test_the_table_frames_its_conflicts(visit):
    page = visit("table", "examples/tomita.dcg")
    assert page.locator(".conflict").all_inner_texts() == ["sh6 re6", "sh6 re7"]


@pytest.mark.parametrize("command", ["compare", "parse", "trace", "table"])
def test_words_and_names_stay_text(visit, tmp_path, command):
    quoted = ", ".join(f"'{word}'" for word in NASTY)
    (grammar := tmp_path / "<b>.dcg").write_text(f"'{NASTY[0]}'('<i>') --> [{quoted}].")
    page = visit(
        command,
        grammar,
        *[" ".join(NASTY)] * (command != "table"),
        *["-s", "cky", "-s", "glr"] * (command == "compare"),
    )
    assert page.locator("img, .brand b").count() == 0 and page.locator("script").count() == 1
    assert all(word in page.locator("main").text_content() for word in NASTY)


@pytest.mark.parametrize(
    "command", [["parse"], ["compare", "-s", "left-corner", "-s", "glr", "-s", "earley", "-s", "stack-list"]]
)
def test_thousands_of_parses_make_a_small_page(visit, data, command):
    suite = (data / "grammars/large/atis_sentences.txt").read_text("latin-1").splitlines()
    count, sentence = max(
        (int(line.split(":")[0]), line.split(":")[1]) for line in suite if line[:1].isdigit()
    )
    page = visit(*command, data / "grammars/large/atis.cfg", sentence)
    expect(page.locator("h3").first).to_contain_text(f"{count:,} parses")
