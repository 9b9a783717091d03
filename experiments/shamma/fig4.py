"""Fig. 4: computing periodicity and residue pitch.

(a, b) Harmonics 3 to 5 of 200 Hz. (c) The share of 25 fundamentals, 100 to 800 Hz, found within
3 %, in random phase. The default model has our three changes: a longer bank, equalised ridges and
a lower first scale; they were fitted on such complexes, with other phases and another noise.
(d) Residue pitch, which needs our added latency.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import GREY, Claim, Outcome, judge, listed
from .fig2 import F0S_HZ, unresolved
from .findings import ADDED_LATENCY, OUR_MODEL, OUR_READING

SETS = {
    "1": [1],
    "2-4": [2, 3, 4],
    "2-6": [2, 3, 4, 5, 6],
    "3-5": [3, 4, 5],
    "4-6": [4, 5, 6],
    "6-8": [6, 7, 8],
}
FUNDAMENTALS_HZ = 100 * 2 ** (np.arange(25) / 8)
READINGS = {"diagonal_pitch_hz": "diagonals", "scale_pitch_hz": "scales"}


def measure(seed: int) -> xr.Dataset:
    default = st.Periodicity(template=st.learn_template(seed=seed + 1))
    plain = replace(default, stage=st.EarlyStage(), equalise=False, lowest_scale=1)
    from_spikes = replace(default, template=st.learn_template(spiking=True, seed=seed))
    models = {"default": default, "as in the paper": plain, "learned from spikes": from_spikes}

    def heard(model: st.Periodicity, f0_hz: float, ranks: list[int]) -> xr.Dataset:
        sound = st.harmonic_complex(
            f0_hz, ranks, phase="random", duration_s=0.2, rate_hz=16_000, seed=seed
        )
        return st.pitch(sound, model, low_hz=51, high_hz=1370).to_dataset()

    found = [
        [
            sum(
                abs(heard(model, hz, ranks)["heard_hz"].item() / hz - 1) <= 0.03
                for hz in FUNDAMENTALS_HZ
            )
            for ranks in SETS.values()
        ]
        for model in models.values()
    ]
    example = st.harmonic_complex(200, [3, 4, 5], duration_s=0.2, rate_hz=16_000)
    residues = [st.residue(unresolved(hz, "cosine", seed))[list(READINGS)] for hz in F0S_HZ]
    # The paper's salience: the height of the peak when the function is made a density.
    densities = [
        heard(default, 200, list(range(2, 2 + n)))["function"].clip(0) for n in (1, 2, 3, 4)
    ]
    return xr.concat(residues, "f0_hz").assign(
        found=xr.DataArray(found, {"model": list(models), "harmonics": list(SETS)}),
        spectrum=abs(default.stage.responses(example)["inhibited"]).mean("time_s"),
        function=st.pitch(example, default).function,
        salience=(
            "count",
            [float(x.sel(pitch_hz=slice(194, 206)).max() / x.sum()) * 24 for x in densities],
        ),
        f0_hz=F0S_HZ,
    )


def _all_found(found: xr.DataArray) -> Outcome:
    return Outcome(listed(found, 0), found >= 24, partly=found[:4] >= 24)


def _rises(salience: xr.DataArray) -> Outcome:
    value = f"densities of {listed(salience, 2)} an octave"
    return Outcome(value, np.diff(salience) > 0, partly=salience[-1] > salience[0])


def _near_f0(pitch_hz: xr.DataArray) -> Outcome:
    errors = 100 * (pitch_hz / pitch_hz["f0_hz"] - 1)
    return Outcome(f"off by {listed(errors, 1, '%')}", abs(errors) <= 5, partly=abs(errors) <= 10)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    default, plain, from_spikes = data["found"]
    yield judge(
        f"At least 24 of 25 fundamentals are found, from harmonics {', '.join(SETS)}",
        "Matching the template gives periodicity pitch.",
        _all_found,
        plain,
        variants={"With our three changes": default, "With those, from spikes": from_spikes},
        departure=OUR_READING,
        why="The high ridges are weak, so a higher pitch that fits some of the partials wins. All "
        "three templates rest on our reading of the formula.",
        headline=True,
    )
    yield judge(
        "Salience rises with each of harmonics 2 to 5",
        "It grows with the number of resolved harmonics.",
        _rises,
        data["salience"],
        departure=OUR_MODEL,
    )
    yield judge(
        "With our added latency, the diagonals give residue pitch within 5 %, from 50 to 200 Hz",
        "Residue pitch can be read from the diagonals or from the scales.",
        _near_f0,
        data["diagonal_pitch_hz"],
        variants={"The scales": data["scale_pitch_hz"]},
        departure=ADDED_LATENCY,
        why="At the lowest pitch, the channels span little more than one ripple.",
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(4.8)
    spectrum, match, found, residues = axes = figure.subplots(2, 2).ravel()
    spectrum.plot(data["cf_hz"], 1e3 * data["spectrum"])
    spectrum.set(title="Auditory spectrum", xlabel="CF (Hz)", ylabel="Mean response (mPa)")
    match.plot(data["pitch_hz"], data["function"])
    match.set(title="Its match with the template", xlabel="Pitch (Hz)", ylabel="Salience")
    for ax in (spectrum, match):
        plot.log_axis(ax.xaxis, [100, 200, 500, 1000, 2000, 5000])
    for index, name in enumerate(data["model"].values):
        places = np.arange(len(SETS)) + 0.27 * (index - 1)
        found.bar(places, 4 * data["found"].sel(model=name), 0.25, label=name)
    found.set_xticks(range(len(SETS)), list(SETS))
    found.set(title="Periodicity pitch", xlabel="Harmonics", ylabel="Found (%)", ylim=(0, 135))
    found.set_yticks([0, 50, 100])
    found.legend(loc="upper left", ncols=2, borderaxespad=0, labelspacing=0.2)
    residues.plot(F0S_HZ, F0S_HZ, color=GREY, linewidth=0.6)
    for (name, way), marker in zip(READINGS.items(), "os", strict=True):
        residues.plot(F0S_HZ, data[name], marker, markersize=6, markerfacecolor="none", label=way)
    residues.set(title="Residue pitch", xlabel="Fundamental (Hz)", ylabel="Pitch (Hz)")
    residues.legend()
    plot.letter(axes)
    return figure
