"""The studies of unmasking: each one's stimuli, its listeners' values, and which are fitted."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

import spiketime as st

from ..kit import Floats, table_in
from ..thresholds.testing import threshold_of

RATE_HZ = 20_000
FITTED_JITTER = "a jitter that was fitted at 500 Hz"
FIBRES = 28
TRIALS = 50
NOISE_S, TONE_S, RAMP_S = 0.4, 0.3, 0.05  # van de Par & Kohlrausch's, and assumed for the others
_IN_ONE_ERB_DB = np.arange(-20, 13, 4)  # the tone's levels, against the noise in one ERB
_BANDWIDTHS_HZ = (25, 100)  # of van de Par & Kohlrausch's, with their widest
_LANGFORD_DB = 50 + 10 * np.log10(900)
_PHASES = {"Sπ": np.pi, "S0": 0.0}


def channels_hz(frequency_hz: float) -> Floats:
    """Return the CFs that the observer attends to: five, within an ERB of the tone."""
    return frequency_hz + st.erb_hz(frequency_hz) * np.linspace(-1, 1, 5)


def threshold_near(
    seed: int, stimulus: Callable[..., st.Stereo], values: Floats, hz: float, **options: Any
) -> xr.Dataset:
    """Return `threshold_of` for the circuit's channels near a frequency."""
    ear = {"cf_hz": channels_hz(hz), "fibres": FIBRES, "dt_s": 1 / RATE_HZ}
    usual = {"model": "binaural", "trials": TRIALS, "jobs": 1, **ear}
    return threshold_of(seed, stimulus, values, **usual | options)


@dataclass(frozen=True)
class ToneInNoise:
    """A tone at the centre of a band of noise. By default it is inverted in one ear: N0Sπ."""

    frequency_hz: float = 500
    bandwidth_hz: float = 900
    noise_db: float = 70
    correlation: float = 1
    noise_delay_s: float = 0
    tone_delay_s: float = 0
    tone_phase: float = np.pi

    def __call__(self, snr_db: float | None, rng: np.random.Generator) -> st.Stereo:
        """Return one interval. The tone's level is given against the noise's overall level."""
        long = st.correlated_noise(
            self.correlation,
            low_hz=max(self.frequency_hz - self.bandwidth_hz / 2, 0),
            high_hz=self.frequency_hz + self.bandwidth_hz / 2,
            level_db=self.noise_db,
            duration_s=2.5 * NOISE_S,  # a piece of it varies in level, as running noise does
            rate_hz=RATE_HZ,
            seed=int(rng.integers(2**31)),
        )
        piece = slice(round(NOISE_S * RATE_HZ), round(2 * NOISE_S * RATE_HZ))
        long = st.interaural(long, itd_s=self.noise_delay_s)
        ears = (st.Sound(ear.pascals[piece], RATE_HZ) for ear in (long.left, long.right))
        noise = st.Stereo(*ears).ramped(RAMP_S)
        if snr_db is None:
            return noise
        level_db = self.noise_db + snr_db
        tone = st.tone(self.frequency_hz, level_db=level_db, duration_s=TONE_S, rate_hz=RATE_HZ)
        pair = st.interaural(tone, itd_s=self.tone_delay_s, phase=self.tone_phase).ramped(RAMP_S)
        lead = st.silence(duration_s=(NOISE_S - TONE_S) / 2, rate_hz=RATE_HZ)
        return st.mix(noise, st.join(lead, pair))

    @property
    def diotic(self) -> "ToneInNoise":
        """The same with both ears alike, N0S0, against which unmasking is measured."""
        return replace(self, correlation=1, noise_delay_s=0, tone_delay_s=0, tone_phase=0)

    def threshold(self, seed: int, **options: Any) -> xr.Dataset:
        """Return the circuit's threshold at d' = 1, in dB against the noise."""
        share = min(float(st.erb_hz(self.frequency_hz)) / self.bandwidth_hz, 1)
        values_db = _IN_ONE_ERB_DB + 10 * np.log10(share)
        return threshold_near(seed, self, values_db, self.frequency_hz, **options)


class Point(NamedTuple):
    """One value of a study, and where its figure has it."""

    study: str
    curve: str
    x: float
    stimulus: ToneInNoise
    unmasking_db: float

    @property
    def is_fitted(self) -> bool:
        """Whether it is N0Sπ at 500 Hz in wide noise, which every study has once."""
        own = self.stimulus
        plain = ToneInNoise(bandwidth_hz=own.bandwidth_hz, noise_db=own.noise_db)
        return own == plain and own.bandwidth_hz >= 900


def points() -> list[Point]:
    """Return all the studies' points."""
    return [*_van_de_par(), *_langford(), *_rabiner(), *_robinson(), *_bernstein()]


def _van_de_par() -> Iterator[Point]:
    table = table_in(__package__, "vandepar1999_tone").set_index(["frequency_hz", "bandwidth_hz"])
    # The first reading repeats a neighbour's value at one point of 500 Hz.
    second = table_in(__package__, "vandepar1999_500").set_index("bandwidth_hz")
    for hz in table.index.unique("frequency_hz"):
        rows = second if hz == 500 else table.loc[hz]
        for width_hz in (*_BANDWIDTHS_HZ, rows.index.max()):
            row = rows.loc[width_hz]
            inverted = ToneInNoise(hz, width_hz)
            band = f"{width_hz} Hz wide" if width_hz in _BANDWIDTHS_HZ else "widest"
            gain_db = row["n0s0_snr_db"] - row[["n0spi_snr_db", "npis0_snr_db"]]
            yield Point("vandepar1999", f"N0Sπ, {band}", hz, inverted, gain_db.iloc[0])
            if band == "widest" and np.isfinite(gain_db.iloc[1]):
                other = replace(inverted, correlation=-1, tone_phase=0)
                yield Point("vandepar1999", f"NπS0, {band}", hz, other, gain_db.iloc[1])


def _langford() -> Iterator[Point]:
    for delay_ms, *values_db in table_in(__package__, "langford1964").to_numpy():
        for (curve, phase), db in zip(_PHASES.items(), values_db, strict=True):
            own = ToneInNoise(noise_db=_LANGFORD_DB, noise_delay_s=delay_ms / 1e3, tone_phase=phase)
            if own != own.diotic:
                yield Point("langford1964", curve, delay_ms, own, db)


def _rabiner() -> Iterator[Point]:
    for delay_ms, db in table_in(__package__, "rabiner1966").to_numpy()[::2]:
        delays = dict.fromkeys(["noise_delay_s", "tone_delay_s"], delay_ms / 1e3)
        yield Point("rabiner1966", "Sπ", delay_ms, ToneInNoise(bandwidth_hz=1100, **delays), db)


def _robinson() -> Iterator[Point]:
    for correlation, *values_db in table_in(__package__, "robinson1963").to_numpy():
        for (curve, phase), db in zip(_PHASES.items(), values_db, strict=True):
            own = ToneInNoise(noise_db=_LANGFORD_DB, correlation=correlation, tone_phase=phase)
            if own != own.diotic:
                yield Point("robinson1963", curve, correlation, own, db)


def _bernstein() -> Iterator[Point]:
    table = table_in(__package__, "bernstein2020").query("bandwidth_hz == 900")
    diotic_db = table.query("tone == 's0'")["snr_db"].item()
    for _, _, correlation, delay_us, snr_db in table.query("tone == 'spi'").to_numpy():
        delays = dict.fromkeys(["noise_delay_s", "tone_delay_s"], delay_us / 1e6)
        own = ToneInNoise(correlation=correlation, **delays)
        curve = f"correlation {correlation:g}"
        yield Point("bernstein2020", curve, delay_us / 1e3, own, diotic_db - snr_db)
