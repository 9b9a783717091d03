"""What a figure shows is all there, under its own name, in any format."""

import shutil
import subprocess

import numpy as np
import pytest
from fonts import has_a_japanese_font
from PIL import Image

import spiketime as st
from spiketime import plot

RANDOM = np.random.default_rng(1)
LONE_S = np.linspace(0.02, 0.98, 100) + RANDOM.uniform(-0.002, 0.002, 100)
LONE_CELLS = 60 + np.arange(100) % 35
BUSY_AND_LONE = st.Spikes(
    np.r_[RANDOM.random(11_000), LONE_S], np.r_[RANDOM.integers(0, 50, 11_000), LONE_CELLS], 100, 1
)
NOTES = st.mix(
    *(st.harmonic_complex(x, range(1, 7), duration_s=0.2, rate_hz=16_000) for x in (120, 190))
)


def drawn(draw, data, **options):
    ax = draw(data, plot.new_figure(3).subplots(), **options)
    ax.figure.draw_without_rendering()
    return ax


def texts(artists):
    return [each.get_text() for each in artists]


def pixels(path):
    with Image.open(path) as image:
        return np.asarray(image.convert("L"), float)


@pytest.mark.parametrize(("panels", "dpi"), [("a", 100), ("abc", 300), ("abcd", 72)])
def test_a_dense_raster_shows_every_lone_spike(tmp_path, panels, dpi):
    figure = plot.raster_figure(dict.fromkeys(panels, BUSY_AND_LONE))
    grey = pixels(plot.save(figure, tmp_path / "a.png", dpi=dpi))[::-1]
    assert figure.axes[0].images
    to_figure = figure.axes[0].transData + figure.transFigure.inverted()
    places = (to_figure.transform(np.c_[1e3 * LONE_S, LONE_CELLS]) * grey.shape[::-1]).astype(int)
    assert max(grey[y - 2 : y + 3, x - 2 : x + 3].min() for x, y in places) < 200


def test_a_tiff_has_the_pngs_pixels_and_no_alpha(tmp_path):
    ax = drawn(plot.raster, BUSY_AND_LONE)
    ax.figure.set_layout_engine("none")
    png, tiff = (plot.save(ax.figure, tmp_path / x, dpi=100) for x in ("a.png", "a.tif"))
    np.testing.assert_array_equal(pixels(tiff), pixels(png))
    with Image.open(tiff) as image:
        assert (image.format, image.mode, image.info["dpi"]) == ("TIFF", "RGB", (100, 100))


@pytest.mark.skipif(not shutil.which("gs"), reason="no Ghostscript")
def test_an_eps_has_as_much_ink_as_a_png(tmp_path):
    figure = plot.raster_figure(BUSY_AND_LONE)
    png, eps = (plot.save(figure, tmp_path / x, dpi=200) for x in ("a.png", "a.eps"))
    options = ["-dEPSCrop", "-r200", "-sDEVICE=png16m", "-o", tmp_path / "b.png"]
    subprocess.run(["gs", "-q", *options, eps], check=True)
    assert pixels(tmp_path / "b.png").mean() == pytest.approx(pixels(png).mean(), rel=0.03)


@pytest.mark.parametrize("kind", ["pdf", "eps", "tiff"])
def test_a_full_disk_is_an_oserror_and_keeps_the_old_file(tmp_path, kind):
    resource = pytest.importorskip("resource")
    figure = plot.raster_figure(BUSY_AND_LONE)
    (path := tmp_path / f"a.{kind}").write_text("old")
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (4096, usual[1]))
    try:
        with pytest.raises(OSError, match="too large"):
            plot.save(figure, path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert path.read_text() == "old"


def test_a_legend_has_names_that_begin_with_an_underscore():
    columns = {"condition": ["_ctrl", "drug"]}
    spikes = st.Spikes(RANDOM.random(200), np.arange(200) % 2, 2, 1, columns=columns)
    ax = drawn(plot.interval_histogram, st.interval_histogram(spikes, by="condition"))
    assert texts(ax.get_legend().get_texts()) == ["_ctrl", "drug"]


@pytest.mark.parametrize(
    ("span_hz", "ticks"),
    [((90, 4000), "100 200 500 1000 2000"), ((810, 1290), "900 1000 1100 1200")],
)
def test_cfs_are_marked_at_round_numbers(span_hz, ticks):
    drive = st.Cochlea(st.erb_space(*span_hz, 30)).drive(st.tone(1000, duration_s=0.03))
    spikes = st.fire(drive, fibres=10, seed=1)
    for labels in (
        drawn(plot.raster, spikes).get_yticklabels(),
        drawn(plot.neurogram, st.neurogram(spikes)).get_yticklabels(),
        drawn(plot.phase_locking, st.phase_locking(spikes, 1000, by="cf_hz")).get_xticklabels(),
    ):
        assert texts(labels) == ticks.split()


def test_a_raster_has_the_trials_own_numbers():
    spikes = st.Spikes(RANDOM.random(50), np.arange(50) % 5, 5, 1, columns={"trial": range(1, 6)})
    assert texts(drawn(plot.raster, spikes).get_yticklabels()) == list("12345")


@pytest.mark.parametrize(
    ("draw", "make"),
    [
        (plot.separation_figure, st.separate),
        (plot.streams_figure, st.streams),
        (plot.track_figure, lambda sound: st.pitch_track(sound, "spinet")),
        (plot.pitch_figure, lambda sound: st.pitch(sound, "spinet")),
    ],
)
def test_a_figure_takes_what_its_model_returns_and_names_that_model(draw, make):
    assert draw(make(NOTES)).axes[0].has_data()
    with pytest.raises(st.InputError, match="Give a result of"):
        draw(NOTES)


@pytest.mark.skipif(not has_a_japanese_font(), reason="no Japanese font")
def test_japanese_is_drawn_in_a_font_that_has_it(tmp_path):
    def title(text):
        figure = plot.new_figure(1)
        figure.suptitle(text)
        return pixels(plot.save(figure, tmp_path / "a.png"))

    assert (title("音") != title("声")).any()  # their boxes would be alike


def test_a_character_that_no_font_has_is_named(tmp_path):
    figure = plot.new_figure(1)
    figure.suptitle("\N{TANGUT COMPONENT-001}")
    with pytest.warns(st.SpiketimeWarning, match="No installed font"):
        plot.save(figure, tmp_path / "a.png")
