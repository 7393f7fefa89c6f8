"""The page in headless Chromium, with clicks and keys."""

import os

import pytest

from aliasflow import analyze, load
from aliasflow.report.explorer import chains
from tests.support.browser import HAS_BROWSER, chromium
from tests.support.command_line import aliasflow
from tests.support.random_programs import random_program
from tests.support.views import AWKWARD_NAMES, awkward_program

pytestmark = pytest.mark.skipif(not HAS_BROWSER, reason="Chromium or Playwright is not installed")

PROGRAM = """\
global g
proc main()
  local x, y
  def x, y
  call p(x, y)
  call p(x, x)
  call set()
  use g, x, y
end
proc p(a, b)
  b = b + 1
  a = 2
  use b
end
proc set()
  def g
end
"""
UNALIASED, MAY_BE_ALIASED, CALL_APART, CALL_ALIASED = "0123"


@pytest.fixture(scope="module")
def tab():
    with chromium() as browser:
        yield browser.new_page()


@pytest.fixture
def opened(tab, tmp_path):
    """Opens the report of a program. It must raise no error and ask for nothing but itself."""
    faults, page = [], tmp_path / "report.html"

    def on_request(request):
        faults.extend([request.url] * (not request.url.startswith(page.as_uri())))

    def open_report(text=PROGRAM, address="", *options, name="p.flow"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        assert aliasflow("report", tmp_path / name, "-o", page, *options).exit_code == 0
        tab.goto(page.as_uri() + address)
        return tab

    listeners = {"pageerror": lambda error: faults.append(error), "request": on_request}
    for event, listener in listeners.items():
        tab.on(event, listener)
    tab.set_viewport_size({"width": 1280, "height": 720})
    tab.emulate_media(color_scheme="light")
    yield open_report
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert faults == []


def token(page, line, text):
    return page.locator(f"[data-line='{line}'] .token", has_text=text)


def marks(page, selector):
    """The line and the text of each mark of a kind."""
    spelt = "marks => marks.map(at => `${at.closest('.line').dataset.line} ${at.textContent}`)"
    return page.locator(f"#source button{selector}").evaluate_all(spelt)


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def wait_for_procedure(page, name):
    page.locator("#signature", has_text=f"{name}(").wait_for()


def test_a_use_shows_its_definitions_and_the_selector_changes_them(opened):
    page = opened(PROGRAM, "#proc=p")
    token(page, 13, "b").click()
    assert marks(page, ".definition") == ["11 b"]
    page.select_option("#aliasing", MAY_BE_ALIASED)
    assert (marks(page, ".gained"), marks(page, ".lost")) == (["12 a"], [])
    page.select_option("#aliasing", CALL_APART)
    assert (marks(page, ".definition"), marks(page, ".gained")) == (["11 b"], [])
    page.select_option("#aliasing", CALL_ALIASED)
    assert (marks(page, ".gained"), marks(page, ".lost")) == (["12 a"], ["11 b"])
    assert page.locator("#source .sign:not(:empty)").all_inner_texts()[:2] == ["−def", "+def"]
    assert page.inner_text("#condition") == "E({a, b})"


def test_a_definition_shows_its_uses(opened):
    page = opened(PROGRAM, "#proc=p")
    token(page, 11, "b").first.click()
    assert marks(page, ".use") == ["13 b", "end b"]
    token(page, 11, "b").last.click()
    assert (marks(page, ".use"), marks(page, ".definition")) == ([], ["10 b"])


def test_a_definition_made_in_a_callee_is_marked_at_the_call(opened):
    page = opened(PROGRAM, "#proc=main")
    token(page, 8, "g").click()
    assert marks(page, ".definition") == ["7 g in set"]
    page.click("#source .tag")
    assert marks(page, ".use") == ["8 g"]


def test_a_call_lists_its_effects_and_opens_its_callee_as_it_sees_it(opened):
    page = opened(PROGRAM, "#proc=main")
    token(page, 6, "p").click()
    assert page.locator("#selection h3").all_inner_texts()[:2] == ["Reads: 1", "Writes: 1"]
    page.click("#selection a")
    wait_for_procedure(page, "p")
    assert page.input_value("#aliasing") == CALL_ALIASED
    page.go_back()
    wait_for_procedure(page, "main")


def values(definitions):
    return {None if definition.block == "entry" else definition for definition in definitions}


@pytest.mark.parametrize("seed", [1, 2, 5])
def test_the_uses_that_stand_out_at_a_call_are_those_of_tailoring(opened, tmp_path, seed):
    page, compared = opened(random_program(seed), "#proc=p1"), 0
    analysis = analyze(load(tmp_path / "p.flow"))
    calls = [(flow, at) for flow in analysis for at in flow.procedure.calls if "p1" in at.callees]
    for number, (flow, call) in enumerate(calls, start=2):
        page.select_option("#aliasing", str(number))
        tailored, exits = flow.tailor(call.label), analysis["p1"].exits
        found = {" ".join(mark.split()[:2]) for mark in marks(page, ".changed")}
        # What happens within a further call is marked on that callee's page.
        uses = [
            it.use
            for it in tailored.differences
            if it.use.block in exits
            or values(tailored.reach(it.use.variable, before=it.use.block)) != values(it.unaliased)
        ]
        expected = {f"{use.position.line} {use.variable}" for use in uses if use.block not in exits}
        assert {mark for mark in found if not mark.startswith("end")} == expected
        assert {f"end {use.variable}" for use in uses if use.block in exits} <= found
        compared += len(expected)
    assert compared


def test_a_trace_leads_into_the_callee_under_the_calls_condition(opened):
    page = opened()
    assert "alias-hazard" in page.inner_text("#source .remark.error")
    page.click("#all-findings")
    page.locator("#overview .finding", has_text="alias-hazard").locator("a").last.click()
    wait_for_procedure(page, "p")
    assert page.input_value("#aliasing") == CALL_ALIASED
    assert page.locator(".line.visited").count() == 1


def test_the_summary_follows_the_selector_and_the_matrix_gives_reasons(opened):
    page = opened(PROGRAM, "#proc=p")
    row = page.locator("#summary tbody tr").first
    assert row.locator("td").all_inner_texts() == ["formal", "yes", "no", "no"]
    page.select_option("#aliasing", CALL_ALIASED)
    assert row.locator(".differs").all_inner_texts() == ["+ yes"]
    page.locator("#matrix button").first.click()
    assert page.inner_text("#matrix .reason").startswith("a and b: not safe. ")


def test_everything_can_be_done_by_keyboard(opened):
    page = opened()
    press(page, "/", "z")
    assert page.is_visible("#no-match")
    press(page, "Backspace", "P")
    assert page.locator("#procedures a").all_inner_texts() == ["p"]
    press(page, "Enter")
    wait_for_procedure(page, "p")
    press(page, "Tab", "Tab", "ArrowDown", "ArrowDown", "ArrowDown", "Enter")
    assert marks(page, ".selected") == ["13 b"]
    assert page.evaluate("getComputedStyle(document.activeElement).outlineStyle") == "solid"
    press(page, "[", "p")
    assert marks(page, ":focus.gained") == ["12 a"]
    press(page, "Escape")
    assert (marks(page, ".selected"), marks(page, ".changed")) == ([], ["13 b", "end b"])


def test_the_theme_follows_the_system_and_the_button(opened):
    def background():
        return page.evaluate("getComputedStyle(document.body).backgroundColor")

    page = opened()
    light = background()
    page.emulate_media(color_scheme="dark")
    page.locator("#theme", has_text="Light").wait_for()
    assert background() != light
    page.click("#theme")
    assert background() == light


def test_a_narrow_window_does_not_scroll_sideways(opened):
    page = opened(PROGRAM.replace("use g, x, y", "use g, x, y  # " + "long " * 40))
    for width in (360, 800):
        page.set_viewport_size({"width": width, "height": 640})
        assert page.evaluate("document.documentElement.scrollWidth") == width


def test_folded_lines_open_and_the_page_says_what_it_covers(opened):
    page = opened(PROGRAM, "", "--proc", "set")
    assert "1 of 3 procedures" in page.inner_text("#coverage")
    page.click("#source .gap")
    assert "call p(x, x)" in page.inner_text("#source")


def test_a_procedure_with_no_marks_says_so(opened, monkeypatch):
    monkeypatch.setattr(chains, "MOST_LINKS", 1)
    page = opened(PROGRAM, "#proc=p")
    token(page, 13, "b").click()
    assert "no marks" in page.inner_text("#selection")


@pytest.mark.parametrize("name", AWKWARD_NAMES)
def test_names_and_source_text_stay_text(opened, name):
    file = "p.flow" if os.name == "nt" else name.replace("/", "") + ".flow"
    page = opened(awkward_program(name), name=file)
    assert page.title() == f"{file} · aliasflow"
    assert f"# {name}" in page.inner_text("#source") and name in page.inner_text("#findings")
    page.locator("#procedures a").last.click()
    wait_for_procedure(page, name)
    page.locator("[data-line='8'] .token").first.click()
    assert page.inner_text("#selection .name") == name
    assert (page.locator("script").count(), page.locator("#made").count()) == (2, 0)
