"""Fit the sieve's three parameters, and compare its mechanism with others.

Only Darwin's points and Moore's at 200 Hz are used, with seeds that the scoreboard does not use.
"""

import itertools
from dataclasses import replace

import numpy as np
import xarray as xr
from scipy.optimize import least_squares
from spiketime.experiments.listeners import darwin, moore1985

import spiketime as st
from spiketime.models.low_pitch.sieve import sifter_of
from spiketime.models.low_pitch.spiking import Spiking
from spiketime.readout.hearing import Hearing

SIEVE, SEEDS = st.Sieve(), itertools.count(10**6)
SIFTER = sifter_of(SIEVE)


def valleys(study, grid):
    """Return each trial's true F0, common pitch, and the channels' pitches, depths and escapes."""
    found = []
    for values in itertools.product(*grid.values()):
        trial = study.trial(0, *values)
        hearing = Hearing(
            trial.sound, SIEVE, trial.true_hz / 2**0.5, trial.true_hz * 2**0.5, next(SEEDS)
        )
        function = SIEVE.function(hearing.total())
        hz, heights, _ = Spiking.candidates(SIEVE, function)
        common_hz = hz[heights.argmax()]
        found.append((trial.true_hz, common_hz, *SIFTER.valleys(function, common_hz)))
    return found, grid


def sieve(common_hz, own_hz, depths, _, tolerance_pct, top_harmonic, rolloff, votes=None):
    sifter = replace(
        SIFTER, tolerance_pct=tolerance_pct, top_harmonic=top_harmonic, rolloff=rolloff
    )
    votes = sifter.votes(common_hz, depths) if votes is None else votes
    return sifter.sifted_hz(common_hz, own_hz, votes)


def by_escape(common_hz, own_hz, depths, lost, scale, *band):
    kept = np.exp(-lost / np.maximum(depths, 1e-9) / scale)
    return sieve(common_hz, own_hz, depths * np.sqrt(kept), lost, 1e6, *band)


def by_channel(common_hz, own_hz, depths, lost, tolerance_pct, top_harmonic, corner_hz):
    cf_hz = SIFTER.cf_hz
    band = (1 + (cf_hz / common_hz / top_harmonic) ** 8) * (1 + (corner_hz / cf_hz) ** 2)
    return sieve(common_hz, own_hz, depths, lost, tolerance_pct, 1, 1, votes=depths**2 / band)


MECHANISMS = {
    "summed counts": (lambda common_hz, *_: common_hz, []),
    "mean of the valleys, none dropped": (lambda *x: sieve(*x[:4], 1e6, *x[4:]), [5, 4]),
    "dropped by the share of spikes that escape": (by_escape, [0.3, 5, 4]),
    "dropped by distance; a vote a channel": (by_channel, [4, 6, 200]),
    "dropped by distance; a vote a harmonic": (sieve, [4, 5, 4]),
}
MOORE = moore1985.grid(False) | {"f0_hz": [moore1985.FITTED_HZ], "harmonic": range(1, 7)}
TRIALS = valleys(moore1985, MOORE), valleys(darwin, darwin.grid(False))
HEARD = moore1985.listeners()["pitch_shift_pct"], darwin.pull(darwin.listeners())


def errors(logs, mechanism):
    first, second = (
        xr.DataArray(
            np.reshape(
                [100 * (mechanism(*x[1:], *np.exp(logs)) / x[0] - 1) for x in found],
                [*map(len, grid.values())],
            ),
            {name: list(values) for name, values in grid.items()},
        )
        for found, grid in TRIALS
    )
    moore = (first.median("offset_pct") - HEARD[0]).values
    return np.append(moore[np.isfinite(moore)], darwin.pull(second.median("repeat")) - HEARD[1])


for name, (mechanism, start) in MECHANISMS.items():
    logs = np.log(start)
    if start:
        logs = least_squares(
            errors, logs, args=[mechanism], bounds=(-5, 7), diff_step=1e-2, xtol=1e-3
        ).x
    rms = np.sqrt(np.mean(errors(logs, mechanism) ** 2))
    print(f"{name:44} RMS {rms:.3f} % of F0, with {np.exp(logs).round(2)}", flush=True)
