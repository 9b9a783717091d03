import math
import re
from pathlib import Path

import pytest
from browsing import LAST_SOUND, assert_played, click, commands, download, heard
from playwright.sync_api import expect

import spiketime as st

pytestmark = pytest.mark.browser
LABEL = "<i>=A$1$"


def press(page, key):
    return heard(page, lambda: page.keyboard.press(key))


def showing(page, title):
    expect(page.get_by_text(title, exact=True)).to_be_visible()
    expect(page.locator(".keys > .keys")).to_be_attached()


def match(page, wanted_hz):
    """Tune the tone by its sound alone, as a listener would."""
    tone_hz = press(page, "Space")["tone_hz"]
    for lower, higher, step in (("ArrowDown", "ArrowUp", 0.01), ("ArrowLeft", "ArrowRight", 0.001)):
        while abs(math.log(tone_hz / wanted_hz)) > 0.6 * step:
            tone_hz = press(page, lower if tone_hz > wanted_hz else higher)["tone_hz"]
    page.keyboard.press("Enter")


def run_of(page):
    return Path("results/app/listening", re.search("session=([^&]+)", page.url)[1])


def one_trial_in(page, listener):
    """Begin a run 6 dB up, and answer its first trial. Return its file and the sound's peak."""
    click(page, "Listen")
    page.get_by_label("Listener").fill(listener)
    page.keyboard.press("Tab")
    click(page, "Check the volume")
    showing(page, "Set the volume")
    peak = [press(page, "ArrowUp")["peak"] for _ in range(2)][-1]
    page.keyboard.press("Enter")
    answer(page, "Practice 1 of 2")
    showing(page, "Practice 2 of 2")
    return run_of(page) / "matches.nc", peak


def answer(page, title):
    showing(page, title)
    press(page, "Space")
    page.keyboard.press("Enter")


def reopen(page, listener):
    runs = page.locator("select").filter(visible=True)
    runs.select_option(runs.locator("option").filter(has_text=f", {listener}:").inner_text())
    click(page, "Open")
    showing(page, "Set the volume")


def test_an_experiment_survives_a_reload_and_gives_points(page, cli):
    click(page, "Listen")
    fields = {
        "Listener": LABEL,
        "Mistunings": "-4, 4",
        "Repeats": "2",
        "Practice": "1",
        "Seed": "7",
    }
    for label, value in fields.items():
        page.get_by_label(label).fill(value)
        page.keyboard.press("Tab")
    click(page, "Check the volume")
    showing(page, "Set the volume")
    expect(page.get_by_text("uncalibrated")).to_be_visible()
    quiet = press(page, "Space")["peak"]
    assert 0 < quiet < 0.01
    assert press(page, "ArrowUp")["peak"] == pytest.approx(quiet * 10 ** (3 / 20))
    page.keyboard.press("Enter")

    trials = st.PitchMatching(mistuning_pct=[-4, 4], repeats=2, practice=1, seed=7).trials()
    wanted_hz = (trials.partial_hz + 4 * trials.f0_hz * trials.mistuning_pct / 400).values
    showing(page, "Practice 1 of 1")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Listen first")).to_be_visible()
    press(page, "Space")
    page.keyboard.press("n")
    for trial in range(1, 5):
        showing(page, f"Trial {trial} of 4")
        if trial == 3:
            sent = []
            page.on(
                "websocket", lambda x, sent=sent: x.on("framereceived", lambda y: sent.append(y))
            )
            page.reload()
            showing(page, "Trial 3 of 4")
            assert press(page, "Space")["tone_hz"] == pytest.approx(
                trials.start_hz.values[3], rel=1e-4
            )
            held = page.content() + str(sent)
            assert "Trial 3 of 4" in held
            for secret in (trials.partial_hz[3], trials.start_hz[3]):
                assert not re.search(rf"\b{int(secret)}\.{int(100 * secret) % 100:02}", held)
        match(page, wanted_hz[trial])

    expect(page.get_by_alt_text("Your shifts")).to_be_visible()
    saved = run_of(page) / "points.csv"
    points = st.read_points(saved)
    assert points.mistuning_pct.values.tolist() == [-4, 4]
    assert points.shift_pct.values == pytest.approx([-1, 1], abs=0.07)  # the finest step is 0.1
    assert "Listener &lt;i&gt;=A$1$" in download(page, "figure.svg").read_text()
    curve = cli.json(*commands(page)[0])
    assert curve["settings"]["listener_rms_pct"] > 0
    assert repr(curve["shift_pct"][0]) in download(page, "model.csv").read_text()

    click(page, "Start another run")
    expect(page.locator("option").filter(has_text=f"{LABEL}: 5 of 5 trials")).to_be_attached()


def test_a_trial_plays_the_experiments_own_samples(page):
    file, _ = one_trial_in(page, "samples")
    experiment = st.PitchMatching(seed=int(st.load(file).attrs["seed"]))
    start_hz = experiment.trials().start_hz.values[1]
    for key, tone_hz in (("Space", start_hz), ("ArrowUp", 1.01 * start_hz)):
        press(page, key)
        wanted = [experiment.sound(1, tone_hz)]
        assert_played(page.evaluate(LAST_SOUND), wanted, experiment.peak_pa, volume_db=-36)


def test_enter_presses_a_button_that_the_keyboard_reached(page):
    file, _ = one_trial_in(page, "keys")
    heard(page, lambda: click(page, "Much lower"))
    page.keyboard.press("Enter")  # a click does not take the key away
    showing(page, "Trial 1 of 18")
    press(page, "Space")
    page.get_by_role("button", name="Stop for now").focus()
    page.keyboard.press("Enter")
    expect(page.get_by_text("Measure your own pitch shift")).to_be_visible()
    assert st.load(file).attrs["answered"] == 2


def test_beginning_in_a_second_tab_keeps_the_matches(page, server):
    file, _ = one_trial_in(page, "two tabs")
    second = page.context.new_page()
    second.goto(f"{server.url}?view=listen")
    reopen(second, "two tabs")
    answer(page, "Practice 2 of 2")
    showing(page, "Trial 1 of 18")
    click(second, "Begin")
    showing(second, "Trial 1 of 18")
    assert st.load(file).match_hz.count() == 2


def test_an_old_run_is_listed_and_keeps_its_volume(page, server):
    file, peak = one_trial_in(page, "oldest")
    for newer in range(31):
        copy = st.load(file).assign_attrs(listener=f"newer {newer}")
        st.save(copy, file.parent.with_name(f"2999-{newer}") / file.name)
    click(page, "Stop for now")
    reopen(page, "oldest")
    assert press(page, "Space")["peak"] == pytest.approx(peak)
    press(page, "ArrowDown")
    page.keyboard.press("Enter")
    answer(page, "Practice 2 of 2")
    showing(page, "Trial 1 of 18")
    assert st.load(file).attrs["volume_db"] == -36
    assert st.load(file).trial_volume_db[:2].values.tolist() == [-36, -39]


def test_a_decimal_comma_is_refused(page):
    click(page, "Listen")
    page.get_by_label("Mistunings").fill("-2,5 3,5")
    page.keyboard.press("Tab")
    click(page, "Check the volume")
    expect(page.get_by_text("2,5, which may be one number or two")).to_be_visible()
