"""The sieve on two steady complexes.

Equal complexes of harmonics 1 to 6 in random phase, 0.5 s long, for four lower fundamentals and
seven intervals. The gain is that of each source over the other, averaged over the two.
"""

from collections.abc import Iterator

import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import MARKERS, Claim, Outcome, judge
from .findings import OUR_MODEL, SEPARATES
from .gains import separated

LOWER_HZ = [110, 150, 200, 260]
SEMITONES = [2, 3, 4, 5, 6, 8, 9]


def measure(seed: int) -> xr.Dataset:
    def pair(lower_hz: float, semitones: int) -> xr.Dataset:
        f0s_hz = [lower_hz, lower_hz * 2 ** (semitones / 12)]
        data = separated(
            *(
                st.harmonic_complex(
                    hz,
                    range(1, 7),
                    phase="random",
                    duration_s=0.5,
                    rate_hz=16_000,
                    seed=2 * seed + i,
                )
                for i, hz in enumerate(f0s_hz)
            )
        )
        errors = abs(data["pitch_hz"].median("time_s") / f0s_hz - 1)
        return xr.Dataset({"gain_db": data["gain_db"].mean(), "error_pct": 100 * errors.max()})

    rows = [xr.concat([pair(hz, n) for n in SEMITONES], "semitones") for hz in LOWER_HZ]
    return xr.concat(rows, "lower_hz").assign_coords(lower_hz=LOWER_HZ, semitones=SEMITONES)


def _separates(pairs: xr.Dataset) -> Outcome:
    gains_db = pairs["gain_db"]
    found = int((pairs["error_pct"] <= 3).sum())
    value = (
        f"median {float(gains_db.median()):.1f} dB, least {float(gains_db.min()):.1f} dB; both "
        f"pitches within 3 % in {found} of {gains_db.size}"
    )
    return Outcome(value, gains_db.median() >= 10)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    yield judge(
        "The median gain is 10 dB or more", SEPARATES, _separates, data, departure=OUR_MODEL
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.5, 4.4)
    ax = figure.subplots()
    for hz, marker in zip(LOWER_HZ, MARKERS, strict=False):
        ax.plot(SEMITONES, data["gain_db"].sel(lower_hz=hz), marker=marker, label=f"{hz} Hz")
    ax.set(xlabel="Interval (semitones)", ylabel="Gain (dB)", ylim=(0, None))
    ax.legend(title="Lower fundamental", ncols=2, loc="lower left")
    return figure
