"""The page loses none of the user's work, and shows nothing old as new."""

import re

import pytest
from browsing import click, download, drawn_curves, nudge, type_at_the_end
from playwright.sync_api import expect

import spiketime as st

pytestmark = pytest.mark.browser


def answered(page, words):
    expect(page.locator(".command").first).to_contain_text(words)
    expect(page.get_by_role("button", name="Pin this curve")).to_be_enabled()


def pick(page, name):
    page.locator("select").first.select_option(name)


def test_the_exported_circuit_has_the_sliders_values(page):
    pick(page, "unreliable")
    answered(page, "--circuit=unreliable")
    nudge(page, "window0")
    nudge(page, "failure")
    answered(page, re.compile("window0=60us.*failure|failure.*window0=60us"))
    exported = st.parse_circuit(download(page, "circuit.toml").read_text())
    assert exported.defaults["window0"] == pytest.approx(60e-6)
    again = st.mistuned(exported, engine="event", compare=False)
    assert again.shift_pct.values.tolist() == drawn_curves(page)[0]


def test_an_emptied_editor_is_an_error_that_undo_mends(page):
    type_at_the_end(page, "# mine")
    answered(page, "edited-")
    page.keyboard.press("Control+A")
    page.keyboard.press("Delete")
    expect(page.get_by_text("The text is empty")).to_be_visible()
    expect(page.get_by_text("Out of date")).to_be_visible()
    page.keyboard.press("Control+Z")
    answered(page, "edited-")
    expect(page.locator(".ace_content")).to_contain_text("# mine")


def test_editing_a_shipped_circuit_keeps_ones_own(page):
    type_at_the_end(page, "# first")
    answered(page, "edited-")
    pick(page, "cancellation")
    answered(page, "--circuit=cancellation")
    type_at_the_end(page, "# second")
    answered(page, "edited-")
    page.reload()
    answered(page, "edited-")
    for name, mark in (("your own", "# first"), ("your own 2", "# second")):
        pick(page, name)
        expect(page.locator(".ace_content")).to_contain_text(mark)


@pytest.mark.parametrize("is_noticed", [True, False])
def test_sliders_outlast_a_typo(page, is_noticed):
    nudge(page, "window0")
    answered(page, "window0=60us")
    type_at_the_end(page, "x")
    if is_noticed:
        expect(page.get_by_text("not valid TOML")).to_be_visible()
    page.keyboard.press("Backspace")
    page.wait_for_timeout(1000)
    nudge(page, "Fundamental")
    answered(page, "--circuit=three-pathway --engine=event --set=window0=60us --f0=210")


def test_sliders_and_pins_outlast_a_reload_and_a_way_back(page):
    nudge(page, "window0")
    answered(page, "window0=60us")
    click(page, "Pin this curve")
    expect(page.get_by_text("Pin 1:")).to_be_visible()
    nudge(page, "Fundamental")
    page.locator(".noUi-handle").first.press("ArrowRight")
    answered(page, "--f0=210 --trials=10 --close-up=8")
    before = drawn_curves(page)
    assert before[0] != before[1] != []

    for leave in (page.reload, lambda: (page.goto("about:blank"), page.go_back())):
        leave()
        answered(page, "window0=60us --f0=210 --trials=10 --close-up=8")
        expect(page.get_by_text("Pin 1: paper, three-pathway, window0=60us")).to_be_visible()
        assert drawn_curves(page) == before


@pytest.mark.parametrize("kept", ["[", "[]", '{"now": 1, "drafts": {}, "pins": []}'])
def test_a_damaged_memory_is_ignored(page, kept):
    page.evaluate("(x) => sessionStorage.setItem('spiketime', x)", kept)
    page.reload()
    answered(page, "--circuit=three-pathway")


def test_warnings_still_come_once_brian2_is_loaded(own_server, browser):
    page = browser.new_page()
    page.goto(f"{own_server.url}?circuit=membrane")
    answered(page, "--circuit=membrane")
    page.locator(".ace_content").click()
    page.keyboard.press("Control+A")
    page.keyboard.insert_text(st.load_circuit("membrane").text.replace("= 0.31", "= 0.1"))
    expect(page.locator(".remarks").first).to_contain_text("far from its working range")
    page.locator(".noUi-handle").first.press("ArrowRight")  # the mistuning: no new curve
    answered(page, "--close-up=8")
    expect(page.locator(".remarks").first).to_contain_text("far from its working range")
    page.close()


def test_an_old_result_is_marked_during_a_slow_run(page):
    shifts = page.get_by_role("button", name="shifts.csv")
    expect(shifts).to_be_enabled()
    click(page, "Population")
    expect(page.get_by_text("Out of date")).to_be_visible()
    expect(shifts).to_be_disabled()
    assert not page.get_by_text("is shifted by").count()
    answered(page, "--model=population")
    expect(page.get_by_text("Out of date")).to_have_count(0)
    expect(shifts).to_be_enabled()


def test_tab_leaves_the_editor(page):
    page.locator(".ace_content").click()
    expect(page.locator(".ace_text-input")).to_be_focused()
    page.keyboard.press("Tab")
    expect(page.locator(".ace_text-input")).not_to_be_focused()
    page.wait_for_timeout(1000)
    answered(page, "--circuit=three-pathway")


def test_pins_have_their_colours_in_the_export(page):
    for count in range(1, 5):
        click(page, "Pin this curve")
        expect(page.get_by_text(f"Pin {count}:")).to_be_visible()
    on_screen = page.evaluate(
        """Bokeh.documents[0].get_model_by_name("Pitch shift").renderers
           .filter((x) => x.glyph.type == "Line").map((x) => x.glyph.line_color.value)"""
    )
    legend = download(page, "figure.svg").read_text().rpartition('id="legend_')[2]
    exported = dict.fromkeys(re.findall("stroke: (#[0-9a-f]{6})", legend))
    assert list(exported) == [colour.lower() for colour in on_screen]


def test_a_shipped_matrix_is_no_mistake(page):
    pick(page, "matrix")
    expect(page.get_by_text("matrix is for learning templates")).to_be_visible()
    expect(page.locator(".mistake").filter(visible=True)).to_have_count(0)
