"""The low pitch of notes, from the busiest period cell.

Each sound lasts 300 ms, at 55 dB SPL a partial. The fundamentals are not those on which the network
was chosen, but the kinds of sound are. The modulated tone's carrier is ten times its F0. (b) A
test: harmonics 9 to 11 of 200 Hz, all shifted alike. Listeners' pitch moves by a little more than
the shift over the middle harmonic's rank (as Meddis & Hewitt 1991 review).
"""

import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import BLACK, GREY, MARKERS, Claim, Control, Outcome, judge, listed
from ..partials.outward import over
from .subject import CHOSEN, CHOSEN_ON_OTHERS

SAMPLING: dict[str, Any] = {"level_db": 55, "duration_s": 0.3, "ramp_s": 0.01, "rate_hz": 25_000}
KINDS: dict[str, Callable[[float], st.Sound]] = {
    "harmonics 1 to 8": lambda hz: st.harmonic_complex(hz, range(1, 9), **SAMPLING),
    "harmonics 2 to 5": lambda hz: st.harmonic_complex(hz, range(2, 6), **SAMPLING),
    "harmonics 9 to 11": lambda hz: st.harmonic_complex(hz, range(9, 12), **SAMPLING),
    "modulated tone": lambda hz: st.am_tone(10 * hz, hz, **SAMPLING),
}
F0S_HZ = [82, 110, 147, 185, 247, 330, 415, 554, 740, 988]
LOCKED_UP_TO_HZ = 250  # the F0s whose tenth harmonic the nerve still follows


def _pitch_hz(sound: st.Sound, seed: int, **parameters: float) -> float:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", st.SpiketimeWarning)  # no pitch shows as NaN
        return st.pitch(sound, st.Network(parameters=parameters), seed=seed).pitch_hz or np.nan


def measure(seed: int) -> xr.Dataset:
    def note(seed: int, kind: str, f0_hz: float) -> xr.Dataset:
        sound = KINDS[kind](f0_hz)
        heard_hz = _pitch_hz(sound, seed), _pitch_hz(sound, seed, shorter=-0.2)
        errors_pct = 100 * (np.array(heard_hz) / f0_hz - 1)
        return xr.Dataset({"error_pct": errors_pct[0], "longer_error_pct": errors_pct[1]})

    def residue(seed: int, shift_hz: float) -> xr.Dataset:
        sound = st.partials(200 * np.arange(9, 12) + shift_hz, **SAMPLING)
        return xr.Dataset({"residue_hz": _pitch_hz(sound, seed)})

    def noise(seed: int, colour: str, level_db: float) -> xr.Dataset:
        sound = st.noise(colour=colour, seed=seed, **SAMPLING | {"level_db": level_db})
        return xr.Dataset({"noise_hz": _pitch_hz(sound, seed)})

    parts = [
        over(seed, note, {"kind": list(KINDS), "f0_hz": F0S_HZ}),
        over(seed, residue, {"shift_hz": [-60, -40, -20, 0, 20, 40, 60]}),
        over(seed, noise, {"colour": ["white", "pink"], "level_db": [-20, 30, 50, 70, 90]}),
    ]
    return xr.merge(parts)


def _right(error_pct: xr.DataArray) -> Outcome:
    right = abs(error_pct) < 2
    return Outcome(f"{int(right.sum())} of {right.size}", right, right.mean() > 0.5)


def _first_effect(residue_hz: xr.DataArray) -> Outcome:
    slope = np.polyfit(residue_hz["shift_hz"], residue_hz.fillna(0), 1)[0]
    return Outcome(f"a slope of {slope:.3f}", 1 / 11 < slope < 1 / 7)


def _no_pitch(pitch_hz: xr.DataArray) -> Outcome:
    return Outcome(f"{int(pitch_hz.isnull().sum())} of {pitch_hz.size}", pitch_hz.isnull())


def claims(data: xr.Dataset) -> Iterator[Claim]:
    low, high = list(KINDS)[:2], list(KINDS)[2:]
    for claim, part in (
        ("Notes of 82 to 988 Hz, with or without a fundamental,", {"kind": low}),
        (
            "Harmonics 9 to 11, and a modulated tone, of 82 to 247 Hz",
            {"kind": high, "f0_hz": slice(None, LOCKED_UP_TO_HZ)},
        ),
    ):
        yield judge(
            f"{claim} are heard within 2 %",
            "The low pitch is that of the fundamental, whether it is there or not.",
            _right,
            data["error_pct"].sel(part),
            Control("Long periods favoured", data["longer_error_pct"].sel(part)),
            departure=CHOSEN,
            why="The busiest cell may lie one cycle of the carrier away from the period.",
        )
    yield judge(
        "A shifted residue's pitch moves by 1/11 to 1/7 of the shift",
        "A shifted residue's pitch moves with it.",
        _first_effect,
        data["residue_hz"],
        Control("The envelope's rate", 0 * data["residue_hz"] + 200),
        departure=CHOSEN_ON_OTHERS,
    )
    yield judge(
        f"Noises of {listed(data['level_db'], 0, 'dB SPL')} have no pitch",
        "A noise has no pitch.",
        _no_pitch,
        data["noise_hz"],
        Control("The notes", data["error_pct"].sel(kind=low)),
        departure=CHOSEN,
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.6)
    notes, residue = figure.subplots(1, 2)
    notes.axhspan(-2, 2, color=GREY, alpha=0.15, linewidth=0)
    for one, marker in zip(data["error_pct"], MARKERS, strict=False):
        notes.plot(one["f0_hz"], one.clip(-5, 5), marker, label=one["kind"].item())
    plot.log_axis(notes.xaxis, [100, 200, 500, 1000])
    notes.set(title="Notes (no mark: no pitch)", xlabel="F0 (Hz)", ylim=(-5.5, 5.5))
    notes.set_ylabel("Error, cut off at 5 (%)")
    figure.legend(loc="outside upper center", ncols=len(KINDS))
    residue.plot(
        data["shift_hz"], 200 + data["shift_hz"] / 10, color=GREY, label="a tenth of the shift"
    )
    residue.plot(data["shift_hz"], data["residue_hz"], "o", color=BLACK, label="network")
    residue.set(title="A shifted residue", xlabel="Shift (Hz)", ylabel="Pitch (Hz)")
    residue.legend()
    plot.letter(figure.axes)
    return figure
