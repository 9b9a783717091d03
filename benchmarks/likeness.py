"""How like a recorded fibre's PSTH a model's drive is, for one spoken sentence.

The folder holds sentence.wav, sentence_spikes_quiet_{50,65,80}db.csv and chinchilla_fibres.csv;
docs/nerve.md says where they come from. Every third fibre, by rising CF, is held out from fitting.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import fft

import spiketime as st

LEVELS_DB = (50, 65, 80)
SMOOTHINGS_S = (0.2e-3, 1e-3)  # the Gaussian's standard deviation
BIN_S = 1e-4
BINS = 13_000  # the sentence's 1.3 s
_PADDED = fft.next_fast_len(BINS + 200, real=True)
_LAGS = np.arange(-100, 101)  # in bins
FREQUENCIES_HZ = fft.rfftfreq(_PADDED, BIN_S)


class Recorded(NamedTuple):
    """The fibres that heard the sentence at one level."""

    sound: st.Sound
    fibres: pd.DataFrame  # cf_hz, q10, spont_rate_hz and fitted
    odd: np.ndarray  # the PSTHs of odd and of even trials, shape (fibres, bins)
    even: np.ndarray


def recorded(folder, level_db, fitted, polarity=1):
    """Read the fibres that are fitted, or those that are held out."""
    folder = Path(folder)
    fibres = pd.read_csv(folder / "chinchilla_fibres.csv", index_col="fibre").query(
        "has_spikes == 1"
    )
    fibres = fibres.sort_values("cf_hz", kind="stable")
    fibres = fibres[(np.arange(len(fibres)) % 3 != 1) == fitted]
    trials = pd.read_csv(folder / f"sentence_spikes_quiet_{level_db}db.csv", index_col="fibre")
    trials = trials[trials["polarity"] == polarity]
    fibres = fibres[fibres.index.isin(trials.index)]

    def psth(name, first):
        texts = trials.loc[[name], "spike_times_ms"].fillna("")[first::2]
        times_s = np.array(" ".join(texts).split(), float) / 1e3
        return np.histogram(times_s, BINS, (0, BINS * BIN_S))[0]

    halves = (np.array([psth(name, first) for name in fibres.index]) for first in (0, 1))
    sound = st.read_sound(folder / "sentence.wav", level_db=level_db)
    return Recorded(st.Sound(polarity * sound.pascals, sound.rate_hz), fibres, *halves)


def binned(drive_hz):
    """Average a drive, shape (fibres, samples), into the PSTH's bins."""
    return np.reshape(drive_hz, (len(drive_hz), BINS, -1)).mean(axis=2)


def spectra(signals, smoothing_s):
    """Return the spectra of smoothed signals, scaled so that their products are correlations."""
    centred = signals - signals.mean(axis=1, keepdims=True)
    smoothed = fft.rfft(centred, _PADDED) * np.exp(-2 * (np.pi * smoothing_s * FREQUENCIES_HZ) ** 2)
    return smoothed / np.linalg.norm(smoothed, axis=1, keepdims=True)


def best_lag(ours, theirs):
    """Return each fibre's highest correlation within 10 ms, and the delay of ours that gives it."""
    correlations = fft.irfft(theirs * ours.conj(), _PADDED)[:, _LAGS] * _PADDED / 2
    return correlations.max(axis=1), _LAGS[correlations.argmax(axis=1)] * BIN_S


def ceiling(data, smoothing_s):
    """Return the correlation that a perfect model would reach, given the PSTH's own noise."""
    odd, even = spectra(data.odd, smoothing_s), spectra(data.even, smoothing_s)
    halves = (odd * even.conj()).real.sum(axis=1)
    return np.sqrt(2 * halves / (1 + halves))


def likeness(drives_hz, data, smoothing_s):
    """Return each fibre's likeness: the best over delays and over the sound's two signs."""
    theirs = spectra(data.odd + data.even, smoothing_s)
    best = [best_lag(spectra(binned(each), smoothing_s), theirs)[0] for each in drives_hz]
    return np.max(best, axis=0) / ceiling(data, smoothing_s)
