import re

import numpy as np
import pandas as pd
import pytest
from browsing import click, commands, download
from fonts import has_a_japanese_font
from playwright.sync_api import expect

import spiketime as st

pytestmark = pytest.mark.browser
VOICE = st.voice([120, 160], duration_s=0.4)


def upload(page, path):
    click(page, "Your sound or spikes")
    page.locator("input[type=file]").set_input_files(path)


def assert_the_commands_repeat_the_page(page, cli):
    tracked_hz = pd.read_csv(download(page, "track.csv")).pitch_hz
    raster, pitch = commands(page)
    cli(*raster, "--format=png")
    assert np.allclose(tracked_hz, np.array(cli.json(*pitch)["pitch_hz"], float), equal_nan=True)
    assert 125 < tracked_hz.median() < 155


def test_a_sound_gets_a_raster_and_a_track(page, cli, tmp_path):
    upload(page, st.write_sound(VOICE, tmp_path / "<b>my $voice$.wav"))
    expect(page.get_by_text("<b>my $voice$.wav: 0.4 s")).to_be_visible()
    expect(page.get_by_alt_text("The raster")).to_be_visible()
    assert_the_commands_repeat_the_page(page, cli)
    assert "&lt;b&gt;my $voice$.wav" in download(page, "track.svg").read_text()


def test_a_pair_has_the_pitch_that_is_in_neither_ear(page, cli, tmp_path):
    upload(page, st.write_sound(st.huggins(600, duration_s=0.6, seed=1), tmp_path / "pair.wav"))
    expect(page.get_by_text("Choose one with “Channel”")).to_be_visible()
    page.get_by_label("Pitch model").select_option("binaural")
    expect(page.get_by_text("--model=binaural")).to_be_visible()
    tracked_hz = pd.read_csv(download(page, "track.csv")).pitch_hz
    assert tracked_hz.median() == pytest.approx(600, rel=0.03)
    again_hz = np.array(cli.json(*commands(page)[1])["pitch_hz"], float)
    assert np.allclose(tracked_hz, again_hz, equal_nan=True)


def test_spikes_are_asked_for_their_unit_and_their_condition(page, cli, tmp_path):
    spikes = st.fire(st.Cochlea(st.erb_space(200, 2000, 20)).drive(VOICE), fibres=20, seed=1)
    rows = pd.DataFrame({"unit": spikes.cells, "time": 1e3 * spikes.times_s})
    pd.concat([rows.assign(level_db=x) for x in (50, 65)]).to_csv(tmp_path / "a.csv", index=False)
    upload(page, tmp_path / "a.csv")
    expect(page.locator(".mistake").filter(visible=True)).to_contain_text("Give “Time unit”")
    page.get_by_label("Time unit").fill("ms")
    page.keyboard.press("Enter")
    page.get_by_label("level_db").select_option(label="65")
    expect(page.get_by_text("--track --time-unit=ms --select=level_db=65")).to_be_visible()
    assert_the_commands_repeat_the_page(page, cli)


def test_a_file_that_is_too_large_or_no_sound_is_refused(page, tmp_path):
    (tmp_path / "large.wav").write_bytes(bytes(50_100_000))
    upload(page, tmp_path / "large.wav")
    expect(page.get_by_text("50.1 MB; the limit is 50 MB")).to_be_visible()
    (tmp_path / "noise.wav").write_bytes(bytes(40_000_000))
    upload(page, tmp_path / "noise.wav")
    expect(page.locator(".mistake").filter(visible=True)).to_contain_text("noise.wav")


def test_an_empty_level_is_refused(page, tmp_path):
    upload(page, st.write_sound(VOICE, tmp_path / "a.wav"))
    download(page, "track.csv")
    page.get_by_label("Level (dB SPL)").fill("")
    page.keyboard.press("Enter")
    expect(page.get_by_text("The level is empty")).to_be_visible()
    expect(page.locator(".command").filter(visible=True)).to_have_count(0)


def test_trials_and_a_japanese_name_are_drawn_as_they_are(page, tmp_path):
    rows = [f"{trial},{0.01 * k + 0.001 * trial}" for trial in range(1, 6) for k in range(20)]
    (tmp_path / "音.csv").write_text("\n".join(["trial,time_s", *rows]))
    upload(page, tmp_path / "音.csv")
    ticks = re.findall(
        r'id="ytick_.*?>([^<>]+)</text>', download(page, "raster.svg").read_text(), re.S
    )
    assert ticks[:5] == list("12345")
    title = re.search("<text[^>]*>音.csv", download(page, "track.svg").read_text(encoding="utf-8"))
    assert not has_a_japanese_font() or re.search("'DejaVu Sans'.*sans-serif, '", title[0])
