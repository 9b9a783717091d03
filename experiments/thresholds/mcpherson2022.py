"""McPherson, Grace & McDermott (2022): harmonic and jittered tones in noise.

Ten partials of 200 Hz in random phase last 200 ms. In the jittered tone all but the first are moved
by up to half of F0, alike on every trial. The noise has 30 dB in each hertz up to 6 kHz. (a) The
level of each partial at which the tone is detected. (b) Steps in frequency at 50 dB a partial,
which is about that of the noise in an ERB. An arrow stands for a threshold above all that were
tried.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import Claim, Control, Floats, Outcome, judge, listed, tagged, untagged
from ..listeners.trials import Trial, higher_or_lower
from ..partials.outward import over
from .testing import (
    FITTED_NOISE,
    LOOKS,
    RATES_ALONE,
    chosen,
    error_of,
    jittered_ranks,
    threshold_of,
    with_intervals,
)

_F0_HZ = 200
_TONES = ["harmonic", "jittered"]
_SOUND: dict[str, Any] = {"duration_s": 0.2, "rate_hz": 25_000, "ramp_s": 0.01}


def _noise(seed: int) -> st.Sound:
    return st.noise(high_hz=6000, level_db=30 + 10 * np.log10(6000), seed=seed, **_SOUND)


def _tone(seed: int, hz: Floats, level_db: float) -> st.Sound:
    return st.partials(hz, level_db=level_db, phase="random", seed=seed + 1, **_SOUND)


def _trial(seed: int, ranks: Floats, background: str, offset_pct: float = 0) -> Trial:
    f0_hz = _F0_HZ * (1 + offset_pct / 100)
    tone = _tone(seed, f0_hz * ranks, 50)
    return Trial(st.mix(tone, _noise(seed)) if background == "noise" else tone, f0_hz, _F0_HZ)


def measure(seed: int) -> xr.Dataset:
    ranks: dict[str, Floats] = {
        "harmonic": np.linspace(1, 10, 10),
        "jittered": jittered_ranks(10, seed),
    }

    def detected(seed: int, model: str, tone: str) -> xr.Dataset:
        def stimulus(level_db: float | None, rng: np.random.Generator) -> st.Sound:
            own = int(rng.integers(2**31))
            if level_db is None:
                return _noise(own)
            return st.mix(_noise(own), _tone(own, _F0_HZ * ranks[tone], level_db))

        return threshold_of(seed, stimulus, range(32, 57, 4), model=model, rove_db=3)

    def told_apart(seed: int, model: str, tone: str, background: str) -> xr.Dataset:
        trial = partial(_trial, ranks=ranks[tone], background=background)
        return chosen(seed, higher_or_lower(trial), model)

    axes = {"model": list(LOOKS), "tone": _TONES}
    steps = over(seed, told_apart, axes | {"background": ["quiet", "noise"]})
    return xr.Dataset(tagged("level", over(seed, detected, axes)) | tagged("step", steps))


def _harmonic_is_easier(data: xr.Dataset) -> Outcome:
    harmonic_db, jittered_db = data["threshold"].values
    margin_db = 1.96 * np.hypot(*error_of(data).values)
    value = f"{harmonic_db:.1f} against {jittered_db:.1f} dB, within {margin_db:.1f} dB"
    return Outcome(value, jittered_db - harmonic_db > margin_db)


def _only_in_noise(data: xr.Dataset) -> Outcome:
    steps_pct = data["threshold"].where(data["too_hard"] == 0, np.inf)
    quiet, noise = (steps_pct.sel(background=x).values for x in ("quiet", "noise"))
    is_better = noise[1] > 2 * noise[0]
    is_equal = quiet[0] / 2 < quiet[1] < 2 * quiet[0]
    value = f"in quiet {listed(quiet, 2)}; in noise {listed(noise, 2, '%')}".replace("inf", "none")
    return Outcome(value, [is_better, is_equal], is_better, cases=is_better)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    levels, steps = untagged("level", data), untagged("step", data)
    yield judge(
        "The harmonic tone is detected at a lower level, by more than the 95 % margin",
        "Harmonic tones are detected in noise more easily than inharmonic ones.",
        _harmonic_is_easier,
        levels.sel(model="network"),
        Control(RATES_ALONE, levels.sel(model="rate")),
        departure=FITTED_NOISE,
        why="The observer counts what escapes the period, and not the period cells' own spikes.",
    )
    yield judge(
        "The jittered tone's step is over twice the harmonic one's in noise, and not in quiet",
        "Steps are heard equally well in quiet, and much better for harmonic tones in noise.",
        _only_in_noise,
        steps.sel(model="network"),
        Control(RATES_ALONE, steps.sel(model="rate")),
        departure=FITTED_NOISE,
        why="The jittered tone has no threshold even in quiet: only its period is compared.",
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.6)
    detection, quiet, noise = figure.subplots(1, 3)
    noise.sharey(quiet)
    levels, steps = untagged("level", data), untagged("step", data)
    panels = {
        detection: (levels, "Detection", "Level of each partial (dB SPL)"),
        quiet: (steps.sel(background="quiet"), "Steps in quiet", "Threshold (%)"),
        noise: (steps.sel(background="noise"), "Steps in noise", "Threshold (%)"),
    }
    for ax, (own, title, ylabel) in panels.items():
        for aside, (model, look) in zip((-0.04, 0.04), LOOKS.items(), strict=True):
            with_intervals(ax, aside + np.arange(2), own.sel(model=model), label=model, **look)
        ax.set(title=title, ylabel=ylabel, xlim=(-0.4, 1.4), xticks=[0, 1], xticklabels=_TONES)
    plot.log_axis(quiet.yaxis, [0.03, 0.1, 0.3, 1, 3, 10])
    figure.legend(*detection.get_legend_handles_labels(), loc="outside upper center", ncols=2)
    plot.letter(figure.axes)
    return figure
