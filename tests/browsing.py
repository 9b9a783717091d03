"""What a user does on the page of `spiketime app`."""

import shlex

import numpy as np

# Keeps the samples, the peak and the last tone of every sound that the page starts.
EAVESDROP = """
window.played = [];
const start = AudioBufferSourceNode.prototype.start;
AudioBufferSourceNode.prototype.start = function (...when) {
  const samples = this.buffer.getChannelData(0), rate = this.buffer.sampleRate;
  const tail = samples.slice(-0.35 * rate, -0.05 * rate), rises = [];
  tail.forEach((x, i) => { if (tail[i - 1] < 0 && x >= 0) rises.push(i - x / (x - tail[i - 1])); });
  window.lastBuffer = this.buffer;
  window.played.push({
    peak: samples.reduce((most, x) => Math.max(most, Math.abs(x)), 0),
    tone_hz: rate * (rises.length - 1) / (rises.at(-1) - rises[0]),
  });
  return start.apply(this, when);
};
"""
LAST_SOUND = """[lastBuffer.sampleRate,
  Array.from({ length: lastBuffer.numberOfChannels }, (_, k) => [...lastBuffer.getChannelData(k)])]
"""


def click(page, name):
    page.get_by_role("button", name=name).filter(visible=True).click()


def nudge(page, label):
    sliders = page.locator(".bk-input-group").filter(has_text=label).locator(".noUi-handle")
    sliders.filter(visible=True).first.press("ArrowRight")


def type_at_the_end(page, text):
    page.locator(".ace_content").click()
    page.keyboard.press("Control+End")
    page.keyboard.insert_text(text)


def drawn_curves(page):
    """Return the shifts that the browser's own chart holds."""
    return page.evaluate(
        """Bokeh.documents[0].get_model_by_name("Pitch shift").renderers
           .filter((x) => x.glyph.type == "Line").map((x) => [...x.data_source.data.y])"""
    )


def commands(page):
    lines = page.locator(".command > div").filter(visible=True).inner_text().splitlines()
    return [shlex.split(line)[1:] for line in lines]


def download(page, name):
    with page.expect_download() as arrival:
        page.get_by_text(f"\N{DOWNWARDS ARROW} {name}").filter(visible=True).click()
    return arrival.value.path()


def heard(page, action):
    """Do something, and return the sound that it plays."""
    before = page.evaluate("played.length")
    action()
    page.wait_for_function(f"played.length > {before}")
    return page.evaluate("played.at(-1)")


def assert_played(last_sound, ears, full_scale_pa, volume_db):
    """Check what `LAST_SOUND` gave, to the precision of its 32-bit floats."""
    rate_hz, samples = last_sound
    wanted = [ear.pascals / full_scale_pa * 10 ** (volume_db / 20) for ear in ears]
    assert rate_hz == ears[0].rate_hz
    assert np.any(wanted)
    np.testing.assert_allclose(samples, wanted, rtol=1e-6, atol=1e-12)
