"""The pages, driven in headless Chromium."""

import re
import shutil
from itertools import pairwise

import pytest
from classroom import BELLS, FILES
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


@pytest.fixture
def lesson(visit, tmp_path):
    """The same, for a grammar of classroom.py."""

    def run(command, name, *arguments):
        (tmp_path / name).write_text(FILES[name], "utf-8")
        return visit(command, tmp_path / name, *arguments)

    return run


def move_to(page, move):
    page.locator("input[type=range]").fill(str(move))


def all_in_view(page, selector):
    """Within the window, and within the box that scrolls it."""
    return page.locator(selector).evaluate_all(
        """parts => parts.every(part => {
            const [own, box] = [part, part.closest(".scroll")].map(e => e.getBoundingClientRect());
            return own.left >= box.left && own.right <= box.right + 1
                && own.top >= box.top && own.bottom <= Math.min(box.bottom, innerHeight);
        })"""
    )


def test_a_comparison_sorts_and_every_strategy_can_be_stepped(visit):
    page = visit("compare", ENGLISH, LONG)
    expect(page.locator(".verdict")).to_contain_text("agree: 5 parses")
    names = page.locator(".sortable").first.locator("tbody th")
    page.get_by_role("button", name="steps").press("Enter")
    assert names.all_inner_texts()[0] == "left-corner" and names.all_inner_texts()[-1] in (
        "descent",
        "prolog-topdown",
    )
    page.get_by_role("button", name="steps").click()
    assert names.all_inner_texts()[0] == "shift-reduce"
    options = page.get_by_label("Strategy A").locator("option").all_inner_texts()
    assert len(options) == 12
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
    expect(stepper.locator("output")).to_contain_text("move 2 of")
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
    expect(page.locator(".ending")).to_contain_text("cut after 50 moves, of ")
    expect(page.locator(".ending")).to_contain_text("at a cost of 16,307 steps")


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


@pytest.mark.parametrize(
    ("name", "arguments", "marks"),
    [
        ("sr.dcg", ["x y", "-s", "shift-reduce", "--limit", 7], ["… still open", "✕ dead end", "✓ a parse"]),
        ("sr.dcg", ["x y", "-s", "shift-reduce", "--first"], ["… still open", "✕ dead end", "✓ a parse"]),
        ("pp.dcg", ["kim saw kim", "-s", "descent"], ["✓ a parse", *["✕ dead end"] * 3, "∞ loops"]),
    ],
)
def test_a_search_tree_says_how_each_branch_ends(lesson, name, arguments, marks):
    page = lesson("trace", name, *arguments)
    assert list(filter(None, page.locator(".search .mark").all_text_contents())) == marks
    page.locator(".stepper").press("End")
    assert all_in_view(page, ".search .lit text")


def test_a_strategy_that_cannot_run_says_why(lesson):
    page = lesson("trace", "pp.dcg", "kim saw dogs", "-s", "descent", "-s", "shift-reduce")
    expect(page.locator(".pane").last).to_contain_text("unsupported: cannot run the empty rule")


def test_all_that_a_move_lights_is_in_view_on_a_laptop(lesson):
    page = lesson("trace", "pp.dcg", BELLS, "-s", "stack-list", "-s", "glr")
    page.set_viewport_size({"width": 1366, "height": 768})
    for move in range(1, 29):
        move_to(page, move)
        lit = f'.pinned text, td.lit, .rules .lit, .litA, .litB, .stacks [data-step="{move}"] circle'
        assert all_in_view(page, lit), move
        tops = sorted(line.bounding_box()["y"] for line in page.locator(".litA, .litB").all())
        assert all(lower - upper > 18 for upper, lower in pairwise(tops)), move
        for pane in page.locator(".pane").all():
            for rule in pane.locator(".rules .lit").all():
                assert f"reduce {rule.inner_text()}" in pane.locator(".moves").inner_text()
                assert f"re{rule.get_attribute('value')}" in pane.locator("td.lit").inner_text().split()
    expect(page.locator(".ending").last).to_contain_text("19 moves, at a cost of 41 steps")


def test_a_comparison_does_not_rank_figures_that_leave_out_sentences(lesson):
    sentences = ["dog", "kim saw dogs", BELLS, "kim saw kim", "kim saw bells"]
    page = lesson("compare", "pp.dcg", *sentences, "-s", "descent", "-s", "earley", "-s", "glr")
    table = page.locator(".sortable").first
    for column in ("time", "time", "steps"):
        table.get_by_role("button", name=column).click()
        assert table.locator("tbody th").last.inner_text().startswith("descent")
    assert table.locator(".bar").count() == 2
    expect(page.locator("main")).to_contain_text(
        "descent did not finish 4 sentences, which its figures leave"
    )
    expect(page.locator("main")).to_contain_text("The trees of 2 more sentences are left out")
    assert page.locator("section").last.locator("h3").inner_text() == "dog"


def test_growth_fits_a_phone(lesson):
    page = lesson(
        "compare", "pp.dcg", "--grow", "kim saw dogs {with bells}", "--upto", 4, "-s", "left-corner"
    )
    page.set_viewport_size({"width": 375, "height": 2000})
    assert all_in_view(page, ".series text")
    assert page.locator(".sortable").first.locator("tbody tr").bounding_box()["height"] < 40


def test_predictions_at_the_end_are_within_the_chart(lesson):
    chart = lesson("trace", "pp.dcg", "kim saw", "-s", "earley").locator(".chart")
    dots = [float(dot.get_attribute("cx")) for dot in chart.locator(".active circle").all()]
    assert max(dots) + 3 < float(chart.get_attribute("width"))


@pytest.mark.parametrize(
    ("name", "sentence"),
    [
        ("ee.dcg", "a"),
        ("un.dcg", "dog"),
        ("fo.dcg", "sheep put"),
        ("pp.dcg", f"{BELLS} with the dogs with kim"),
    ],
)
def test_no_edge_of_a_forest_passes_behind_a_phrase(lesson, name, sentence):
    assert (
        lesson("parse", name, sentence)
        .locator(".forest")
        .evaluate(
            """forest => {
            const boxes = [...forest.querySelectorAll("rect")].map(rect => rect.getBBox());
            const isFree = ({x, y}) =>
                !boxes.some(b => x > b.x && x < b.x + b.width && y > b.y + 1 && y < b.y + b.height - 1);
            return [...forest.querySelectorAll("path")].every(path =>
                Array.from({length: path.getTotalLength() / 4}, (_, at) => path.getPointAtLength(4 * at)).every(isFree));
        }"""
        )
    )


def test_readings_that_differ_in_arguments_are_marked(lesson):
    page = lesson("parse", "fo.dcg", "sheep put")
    page.get_by_label("Two readings").check()
    assert sorted(page.locator(".tree .otherwise").all_text_contents()) == [
        "n(pl)",
        "n(sg)",
        "v(pl)",
        "v(sg)",
    ]


def test_words_in_capitals_do_not_overlap(lesson):
    words = lesson("parse", "any.dcg", "MAXIMUM MOMENTUM WOMAN ШИШ").locator(".tree .word").all()
    boxes = [word.bounding_box() for word in words]
    assert len(boxes) == 4 and all(a["x"] + a["width"] < b["x"] for a, b in pairwise(boxes))


def test_a_hebrew_word_leaves_the_count_in_its_place(lesson):
    page = lesson("parse", "any.dcg", "a b c שלום")
    sentence, count = (page.locator(f"h3 {part}").bounding_box() for part in (".sentence", "small"))
    assert sentence["x"] + sentence["width"] <= count["x"]


def test_characters_are_not_shown_as_codes(lesson):
    page = lesson("trace", "sum.dcg", "1 + 2", "--chars", "-s", "glr", "-s", "descent")
    text = page.locator(".columns").text_content()
    assert "[+]" in text and "[' ']" in text and "[1]" in text and not re.search(r"\[(32|43|49)", text)


def test_a_repaired_sentence_is_drawn(lesson, tmp_path):
    page = lesson("parse", "pp.dcg", "kim saw dgos", "--repair", "--export", tmp_path / "tree.svg")
    expect(page.locator(".trouble")).to_contain_text("replace 'dgos' (word 3) with 'dogs'")
    assert page.locator(".tree").count() == 1 and ">dogs<" in (tmp_path / "tree.svg").read_text("utf-8")


def test_no_path_reaches_a_page(lesson, tmp_path):
    (lattice := tmp_path / "words.fst").write_text("0 1 kim\n1 2 saw\n2 3 dogs\n2 3 kim\n3\n")
    page = lesson("parse", "pp.dcg", "--tagged", "kim saw z/noun", "--lattice", lattice)
    expect(page.locator(".rejection")).to_contain_text("pp.dcg: the grammar has no category noun")
    expect(page.locator(".readings").first).to_contain_text("not drawn: a lattice")
    assert tmp_path.name not in page.content()
