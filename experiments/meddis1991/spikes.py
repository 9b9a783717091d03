"""Beyond the paper: how many fibres make its probabilities?

The paper computes with firing probabilities, as if each channel had endless fibres. Here the same
model runs on drawn spikes, ten times for each number. (a) The correlation between the two summaries
over lags of 1-16.7 ms. (b) How often both give the same pitch, within 1 %. A human nerve has some
30,000 fibres, or 234 for each of the 128 channels (dotted). The last claim runs the same sounds
through the spiking coincidence detectors, which sum over the whole sound.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

import spiketime as st
from spiketime import plot

from ..kit import GREY, MARKERS, Claim, Control, Outcome, judge, listed
from .fig13 import TRIAD_HZ
from .findings import ENOUGH_FIBRES
from .summaries import cosines, pitch_of, summary

STIMULI: dict[str, ArrayLike] = {
    "harmonics 1-10": 200 * np.arange(1, 11),
    "harmonics 3-5": [600, 800, 1000],
    "harmonics 14-16": [2800, 3000, 3200],
    "triad": TRIAD_HZ,
}
FIBRES = [1, 3, 10, 30, 100, 234, 1000]
TRIALS = 10
HUMAN = 234


def measure(seed: int) -> xr.Dataset:
    alike, same = np.empty((2, len(STIMULI), len(FIBRES), TRIALS))
    pitches_hz = []
    for i, hz in enumerate(STIMULI.values()):
        sound = cosines(hz)
        exact = summary(sound)
        heard = st.pitch(sound, "coincidence", high_hz=1000, seed=seed)
        pitches_hz.append([pitch_of(exact), heard.candidates["pitch_hz"].values[0]])
        for j, trial in np.ndindex(len(FIBRES), TRIALS):
            drawn = summary(sound, fibres=FIBRES[j], seed=seed * TRIALS + trial)
            alike[i, j, trial] = np.corrcoef(exact[19:], drawn[19:])[0, 1]
            same[i, j, trial] = abs(pitch_of(drawn) / pitches_hz[-1][0] - 1) < 0.01
    dims = ("stimulus", "fibres")
    return xr.Dataset(
        {
            "correlation": (dims, alike.mean(axis=-1)),
            "same_pitch": (dims, same.mean(axis=-1)),
            "pitch_hz": (("stimulus", "model"), pitches_hz),
        },
        {"stimulus": list(STIMULI), "fibres": FIBRES, "model": ["probabilities", "coincidence"]},
    )


def _smooth(correlation: xr.DataArray) -> Outcome:
    return Outcome(f"r = {listed(correlation, 3)}", correlation >= 0.99, partly=correlation > 0.9)


def _same_pitch(share: xr.DataArray) -> Outcome:
    value = f"in {listed(100 * share, 0, '%')} of trials"
    return Outcome(value, share >= 0.9, partly=share.median() >= 0.9, cases=share >= 0.5)


def _agree(pitch_hz: xr.DataArray) -> Outcome:
    from_probabilities, spiking = pitch_hz.values.T
    close = abs(spiking / from_probabilities - 1) < 0.01
    return Outcome(listed(spiking, 1, "Hz"), close, partly=close.mean() > 0.5)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    human, one = (data.sel(fibres=count) for count in (HUMAN, 1))
    yield judge(
        "A human number of fibres brings the correlation to 0.99, for all four sounds",
        ENOUGH_FIBRES,
        _smooth,
        human["correlation"],
        Control("One fibre", one["correlation"]),
        why="With few channels driven, most fibres add only noise.",
    )
    yield judge(
        "A human number of fibres gives the same pitch in nine trials of ten",
        ENOUGH_FIBRES,
        _same_pitch,
        human["same_pitch"],
        Control("One fibre", one["same_pitch"]),
        why="Where peaks are nearly equal, the noise of 7.5 ms of spikes chooses among them.",
    )
    yield judge(
        "The best candidate of spiking coincidence detectors is the same, within 1 %",
        "Delay lines and coincidences could compute the autocorrelation.",
        _agree,
        data["pitch_hz"],
        departure="sums over the whole sound, and our own rule for the pitch",
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.6)
    axes = figure.subplots(1, 2)
    titles = {
        "correlation": "Correlation with probabilities",
        "same_pitch": "Share with the same pitch",
    }
    for ax, (name, title) in zip(axes, titles.items(), strict=True):
        ax.axvline(HUMAN, color=GREY, linestyle=":", linewidth=0.8)
        for stimulus, marker in zip(STIMULI, MARKERS, strict=False):
            ax.plot(FIBRES, data[name].sel(stimulus=stimulus), marker=marker, label=stimulus)
        plot.log_axis(ax.xaxis, [1, 10, 100, 1000])
        ax.set(xlabel="Fibres a channel", ylabel=title, ylim=(-0.04, 1.04))
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    plot.letter(axes)
    return figure
