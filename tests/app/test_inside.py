import io
import runpy
import subprocess
import sys
import zipfile
from base64 import b64decode
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from browsing import LAST_SOUND, assert_played, click, download, heard, nudge
from matplotlib.image import imread
from playwright.sync_api import expect

import spiketime as st

pytestmark = pytest.mark.browser


def inside(page, server, circuit):
    page.goto(f"{server.url}?view=inside&network={circuit}")
    return counts(page)


def counts(page, unlike=None):
    """Wait for an answer, or for another than the last; return each group's spikes."""
    reading = page.locator(".reading").filter(visible=True)
    expect(reading).to_contain_text("The nerve fired")
    if unlike:
        expect(reading).not_to_contain_text(said_of(unlike))
        expect(reading).to_contain_text("The nerve fired")
    table = pd.read_csv(download(page, "counts.csv"))
    found = dict(zip(table.group, table.spikes, strict=True))
    expect(reading).to_have_text(said_of(found))
    return found


def said_of(found):
    return f"The nerve fired {found['nerve']:,} spikes, and out {found['out']:,}."


def test_a_lesion_takes_one_click_and_is_in_every_export(page, server, tmp_path):
    intact = inside(page, server, "lso")
    click(page, "veto from nerve to out")
    lesioned = counts(page, unlike=intact)
    assert lesioned["nerve"] == intact["nerve"]
    assert lesioned["out"] > intact["out"]
    nudge(page, "excitatory")
    expect(page.get_by_text("excitatory: 35")).to_be_visible()
    page.get_by_label("Duration").fill("70")
    page.keyboard.press("Enter")
    shown = counts(page, unlike=lesioned)

    circuit = st.parse_circuit(download(page, "circuit.toml").read_text())
    assert circuit.defaults["excitatory"] == 35
    assert circuit.gates["out"].pathways[0].weight.text == "0"
    svg = download(page, "figure.svg").read_text()
    assert "lso, without veto from nerve to out" in svg
    assert f"out: 1 cell, {shown['out']} spikes" in svg
    assert "out: total and spikes" in svg  # the probe

    seen = runpy.run_path(str(download(page, "script.py")))["seen"]
    assert Path("figure.pdf").is_file()
    on_screen = page.get_by_alt_text("Each group's spikes").get_attribute("src")
    again = st.plot.save(st.plot.overview_figure(seen), tmp_path / "again.png", dpi=220)
    assert np.array_equal(imread(again), imread(io.BytesIO(b64decode(on_screen.split(",")[1]))))

    zipfile.ZipFile(download(page, "brian2.zip")).extractall(tmp_path)
    printed = subprocess.check_output([sys.executable, "run.py"], cwd=tmp_path, text=True)
    assert printed.split()[-1] == str(shown["out"])


def test_each_ear_of_a_file_is_heard_and_played(page, server, tmp_path):
    alike = inside(page, server, "lso")
    tone = st.tone(7000, duration_s=0.05, rate_hz=48_000)
    path = st.write_sound(st.interaural(tone, ild_db=-40), tmp_path / "left.wav")
    page.locator("input[type=file]").set_input_files(path)
    from_the_left = counts(page, unlike=alike)
    heard(page, lambda: click(page, "Play the sound"))
    pair = st.read_sound(path, channel="both")
    peak_pa = abs(pair.left.pascals).max()
    assert_played(page.evaluate(LAST_SOUND), [pair.left, pair.right], peak_pa, volume_db=-24)

    path = st.write_sound(st.interaural(tone, ild_db=40), tmp_path / "right.wav")
    page.locator("input[type=file]").set_input_files(path)
    assert counts(page, unlike=from_the_left)["out"] < from_the_left["out"] / 2

    page.get_by_label("Start in the file").fill("900")
    page.keyboard.press("Enter")
    expect(page.get_by_text("The file lasts 50 ms")).to_be_visible()


def test_the_whole_network_can_be_cancelled_and_run_again(page):
    click(page, "Inside a network")
    expect(page.get_by_text("Running…")).to_be_visible()
    click(page, "Cancel")
    expect(page.get_by_text("Cancelled.")).to_be_visible()
    click(page, "Explore")
    expect(page.get_by_text("Pin this curve")).to_be_visible()
    nudge(page, "window0")  # which must wait for the one thread that runs the models
    expect(page.locator(".command").first).to_contain_text("window0=60us")
    click(page, "Inside a network")
    expect(page.get_by_text("Cancelled.")).to_be_visible()
    expect(page.get_by_text("The nerve fired")).to_have_count(0)

    click(page, "Run again")
    found = counts(page)
    assert list(found) == ["nerve", *st.load_circuit("network").gates]
    assert min(found.values()) > 0
    expect(page.get_by_alt_text("The circuit's diagram").filter(visible=True)).to_be_visible()


def test_a_large_diagram_is_enlarged_over_the_page_and_put_back(page, server):
    inside(page, server, "brainstem")
    diagram = page.get_by_alt_text("The circuit's diagram").filter(visible=True)
    whole = f"{diagram.bounding_box()['width']:g}px"
    expect(diagram).to_have_css("width", whole)
    page.get_by_text("Enlarge the diagram").click()
    expect(diagram).not_to_have_css("width", whole, timeout=10_000)
    assert diagram.bounding_box()["width"] > float(whole.removesuffix("px"))
    expect(diagram).to_be_in_viewport(ratio=1)
    click(page, "Back to the page")
    expect(diagram).to_have_css("width", whole)
    click(page, "counts.csv")  # which nothing covers now
