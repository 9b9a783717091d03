"""What is played to the cells, and how one is recorded."""

from typing import Any

import numpy as np

import spiketime as st

FIBRES = 60
TONE_S, RAMP_S = 0.05, 0.0025
STEADY_S = (0.02, 0.04)
CLICKS_HZ = 100
ASSUMED = "inputs that were chosen for it"
_RISE_HZ = 20  # above the spontaneous rate, at threshold
_SCHROEDER = {"harmonics": 400, "level_db": 35, "duration_s": 0.2}  # the level, of each, is assumed


def cf_of(name: str) -> float:
    """Return the CF at which a circuit is tried."""
    return float(st.load_circuit(name).tone_hz or np.nan)


def nerve_for(
    name: str,
    sound: st.Sound | st.Stereo,
    trials: int,
    seed: int,
    cf_hz: float | None = None,
    species: str = "human",
) -> st.Spikes:
    """Return the fibres at a cell's CF; or in nine channels, if its inputs are spread."""
    spread_oct = st.load_circuit(name).defaults.get("spread", 0)
    cfs_hz = (cf_hz or cf_of(name)) * 2 ** np.unique(spread_oct * np.linspace(-2, 2, 9))
    nerve = st.ActiveNerve(st.ActiveCochlea(species=species))
    return st.nerve_spikes(sound, cfs_hz, nerve=nerve, fibres=FIBRES, trials=trials, seed=seed)


def in_the_middle(spikes: st.Spikes) -> st.Spikes:
    """Return the middle channel's cells."""
    return spikes.select(cf_hz=np.median(np.unique(spikes.columns["cf_hz"])))


def cell(name: str, nerve: st.Spikes, seed: int, **parameters: Any) -> st.Spikes:
    """Return the spikes of the cell in the middle of these fibres, with a row for each trial."""
    result = st.run(name, nerve, engine="event", record=True, seed=seed, **parameters)
    return in_the_middle(result.passed())


def to_tone(name: str, level_db: float, trials: int, seed: int, **parameters: Any) -> st.Spikes:
    """Return a cell's response to a tone at its CF."""
    tone = st.tone(cf_of(name), level_db=level_db, duration_s=TONE_S, ramp_s=RAMP_S)
    return cell(name, nerve_for(name, tone, trials, seed), seed, **parameters)


def threshold_db(name: str, seed: int, **parameters: Any) -> float:
    """Return the lowest level, in steps of 2 dB, at which a tone raises the rate by 20 spikes/s."""

    def rate_hz(level_db: float) -> float:
        return to_tone(name, level_db, 30, seed, **parameters).between(0.005).mean_rate_hz

    needed_hz = rate_hz(-40) + _RISE_HZ
    return next((db for db in range(0, 60, 2) if rate_hz(db) > needed_hz), np.nan)


def steady(spikes: st.Spikes) -> tuple[float, float]:
    """Return the rate and the CV, 20 to 40 ms into a tone."""
    by_time = st.regularity(spikes, bin_s=STEADY_S[0])
    return spikes.between(*STEADY_S).mean_rate_hz, by_time["cv"][1].item()


def schroeder(curvature: float) -> st.Sound:
    """Return Lu et al.'s (2022) complex: clicks at 0, and sweeps that go up if it is negative."""
    ranks = np.arange(1, _SCHROEDER["harmonics"] + 1)
    return st.harmonic_complex(
        CLICKS_HZ,
        ranks,
        level_db=_SCHROEDER["level_db"],
        phase=np.pi * curvature * ranks * (ranks - 1) / len(ranks),
        duration_s=_SCHROEDER["duration_s"],
        ramp_s=RAMP_S,
    )
