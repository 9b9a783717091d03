from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from browsing import click, commands, download, drawn_curves, heard, nudge, type_at_the_end
from playwright.sync_api import expect

import spiketime as st

pytestmark = pytest.mark.browser


def assert_the_command_repeats_the_page(page, cli):
    shifts_pct = cli.json(*commands(page)[0])["shift_pct"]
    # On some processors a pitch's last bit differs between two processes: 2e-14 of a per cent.
    assert drawn_curves(page)[0] == pytest.approx(shifts_pct, rel=0, abs=1e-12)
    assert pd.read_csv(download(page, "shifts.csv")).shift_pct.tolist() == pytest.approx(shifts_pct)
    trial = st.load("results/close-up.nc")
    assert np.allclose(pd.read_csv(download(page, "output.csv")).output, trial.output)
    spikes = pd.read_csv(download(page, "spikes.csv"))
    assert np.allclose(spikes.time_s, trial.time_s)
    assert spikes.passed.tolist() == trial.passed.values.tolist()


def test_sliders_move_the_curve_from_a_pinned_one_as_the_command_does(page, cli):
    click(page, "Pin this curve")
    expect(page.get_by_text("Pin 1: paper, three-pathway")).to_be_visible()
    usual = drawn_curves(page)[0]
    nudge(page, "window0")
    nudge(page, "Fundamental")
    expect(page.locator(".command").first).to_contain_text("window0=60us --f0=210")
    now, pinned, *_ = drawn_curves(page)
    assert pinned == usual != now
    assert_the_command_repeats_the_page(page, cli)
    assert download(page, "figure.pdf").read_bytes().startswith(b"%PDF")
    assert "Pin 1: paper" in download(page, "figure.svg").read_text()


def test_a_circuit_is_broken_mended_and_kept(page, cli):
    usual = drawn_curves(page)[0]
    type_at_the_end(page, 'require = [{ from = "nerve", delay = "T0", widow = "1 ms" }]')
    expect(page.get_by_text("Line 15: gates.out.require[0].widow: unknown key")).to_be_visible()
    expect(page.locator(".ace_gutter-cell.ace_error")).to_have_text("15")
    for _ in 'dow = "1 ms" }]':
        page.keyboard.press("ArrowLeft")
    page.keyboard.type("n")
    expect(page.locator(".command").first).to_contain_text("edited-")
    expect(page.get_by_text("Line 15")).to_have_count(0)
    mended = drawn_curves(page)[0]
    assert mended != usual
    assert 'window = "1 ms"' in download(page, "circuit.toml").read_text()
    assert_the_command_repeats_the_page(page, cli)

    page.reload()
    expect(page.locator(".command").first).to_contain_text("edited-")
    assert drawn_curves(page)[0] == mended


def test_a_look_at_another_circuit_does_not_lose_ones_own(page):
    type_at_the_end(page, "# mine")
    expect(page.locator(".command").first).to_contain_text("edited-")
    page.locator("select").first.select_option("membrane")
    expect(page.locator(".command").first).to_contain_text("--circuit=membrane")
    expect(page.get_by_text("E_rest (mV)")).to_be_visible()
    page.locator("select").first.select_option("your own")
    expect(page.locator(".ace_content")).to_contain_text("# mine")


def test_the_page_answers_while_the_population_works(page, cli):
    click(page, "Population")
    expect(page.get_by_text("Measuring the curve")).to_be_visible()
    assert 0 < heard(page, lambda: click(page, "Play the sound"))["peak"] < 0.1
    expect(page.locator(".command").first).to_contain_text("--model=population")
    assert_the_command_repeats_the_page(page, cli)


def test_a_circuit_stays_text_and_runs_no_code(page):
    markup = "<img src=x onerror=alert(1)>$x^2$"
    page.locator(".ace_content").click()
    page.keyboard.press("Control+A")
    text = st.load_circuit("three-pathway").text.replace("Three pathways", markup)
    page.keyboard.insert_text(text)
    expect(page.locator(".note").filter(has_text=markup)).to_be_visible()
    page.keyboard.press("Control+A")
    code = "open('made', 'w') > V_t"
    page.keyboard.insert_text(st.load_circuit("membrane").text.replace("v > V_t", code))
    expect(page.get_by_text("Line 35: neurons.cell.threshold")).to_be_visible()
    assert not Path("made").exists()


def test_the_address_cannot_name_a_file_outside_the_folder(page, server):
    (server.folder / "outside.toml").write_text(st.load_circuit("cascade").text)
    (server.folder / "results/app/circuits").mkdir(parents=True, exist_ok=True)
    page.goto(f"{server.url}?circuit=../../../outside")
    expect(page.locator(".command").first).to_contain_text("--circuit=three-pathway")
