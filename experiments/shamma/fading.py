"""Section 4: what the templates depend on.

Five seconds of white noise a point, by our reading of the formula. Human filters at 100-400 Hz have
a Q of 3 to 6. The hair cell's rectification is tested on the filters' outputs alone, without
inhibition or sharpening.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import MARKERS, Claim, Control, Outcome, judge, listed
from .findings import OUR_READING, PHASE_LOCKING, RIDGE_PCT, has_no_ridge

JITTERS_MS = [0, 0.1, 0.25, 0.5, 1]
QS = [4, 6, 8, 12]
SHARPENINGS = ["peaks", "rectified", "none"]
FRAME_S = 0.1


def _filters_ridges(seed: int, rectified: bool) -> xr.DataArray:
    stage = st.EarlyStage()
    noise = st.noise(duration_s=5, rate_hz=stage.rate_hz, seed=seed)
    motion = stage.cochlea(stage.cf_hz).motion(noise).values
    signals = np.maximum(motion, 0) if rectified else motion
    frames = np.split(signals, round(noise.duration_s / FRAME_S), axis=1)
    total = np.sum([abs(np.cov(frame)) for frame in frames], axis=0)
    scaled = total / np.sqrt(np.outer(total.diagonal(), total.diagonal()))
    matrix = xr.DataArray(scaled, {"cf_hz": stage.cf_hz, "other_cf_hz": stage.cf_hz})
    return st.Template(matrix).ridges_pct[:5]


def measure(seed: int) -> xr.Dataset:
    def ridges(
        stage: st.EarlyStage | None = None, ms: float = 0, spiking: bool = False
    ) -> xr.DataArray:
        template = st.learn_template(
            stage, spiking=spiking, duration_s=5, jitter_s=ms / 1e3, seed=seed
        )
        return template.ridges_pct[:5]

    return xr.Dataset(
        {
            "jittered": xr.concat([ridges(ms=ms) for ms in JITTERS_MS], "jitter_ms"),
            "spiking": xr.concat([ridges(ms=ms, spiking=True) for ms in JITTERS_MS], "jitter_ms"),
            "tuned": xr.concat([ridges(st.EarlyStage(q=q)) for q in QS], "q"),
            "linear": _filters_ridges(seed, rectified=False),
            "rectified": _filters_ridges(seed, rectified=True),
            "sharpened": xr.concat(
                [ridges(st.EarlyStage(sharpening=x)) for x in SHARPENINGS], "sharpening"
            ),
        },
        {"jitter_ms": JITTERS_MS, "q": QS, "sharpening": SHARPENINGS},
    )


def _fades(means: xr.DataArray) -> Outcome:
    ridges = means.values
    steps = (np.diff(ridges) < 0) | (ridges[1:] < RIDGE_PCT)
    value = f"means of ratios 2 to 4: {listed(ridges, 0, '%')}"
    faded = ridges[-1] < RIDGE_PCT < ridges[0]
    return Outcome(value, [steps, faded], partly=ridges[-1] < ridges[0] / 2)


def _all_lower(pair: xr.DataArray) -> Outcome:
    sharp, soft = pair.values
    value = f"{listed(soft, 0, '%')} against {listed(sharp, 0, '%')}"
    return Outcome(value, soft < sharp, partly=soft[2:] < sharp[2:])


def claims(data: xr.Dataset) -> Iterator[Claim]:
    means = data.sel(harmonic=[2, 3, 4]).mean("harmonic")
    yield judge(
        "Jitter fades the ridges step by step, until none is left",
        PHASE_LOCKING,
        _fades,
        means["jittered"],
        variants={"From spikes": means["spiking"]},
        departure=OUR_READING,
    )
    yield judge(
        "So do broader filters, from Q = 12 to 4",
        "Broadening gradually abolishes the peaks.",
        _fades,
        means["tuned"][::-1],
        departure=OUR_READING,
    )
    yield judge(
        "Without temporal sharpening every ridge is lower",
        "Less synchrony gradually abolishes the peaks.",
        _all_lower,
        data["sharpened"][:2],
        departure=OUR_READING,
        why="The high ridges go, but the octave's grows: a half-wave has a strong second harmonic.",
    )
    yield judge(
        "Without rectification there is no ridge at ratios 2 to 6",
        "The templates need the hair cell's nonlinearity, since sinusoids are orthogonal.",
        has_no_ridge,
        data["linear"],
        Control("With it", data["rectified"]),
        departure=OUR_READING,
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.4)
    axes = figure.subplots(1, 3, sharey=True)
    panels = {
        "jittered": ("Signals", "jitter_ms", "Jitter (ms)"),
        "spiking": ("Spikes", "jitter_ms", "Jitter (ms)"),
        "tuned": ("Signals", "q", "Q (CF / bandwidth)"),
    }
    for ax, (name, (title, across, label)) in zip(axes, panels.items(), strict=True):
        for rank, marker in zip(data["harmonic"].values, MARKERS, strict=False):
            ax.plot(
                data[across], data[name].sel(harmonic=rank), marker=marker, label=f"ratio {rank}"
            )
        ax.set(title=title, xlabel=label, ylabel="Ridge (%)")
        ax.label_outer()
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=5)
    plot.letter(axes)
    return figure
