"""How like the held-out fibres' responses to a sentence each ear is.

    python benchmarks/sentence.py FOLDER

FOLDER is as in likeness.py. Each ear is told a fibre's CF, Q10 and spontaneous rate, as far as it
can use them. The table has medians over fibres, with 95 % bootstrap intervals.
"""

import sys
from importlib.util import find_spec

import likeness
import numpy as np
from scipy.stats import bootstrap
from spiketime.experiments.physiology import ears, protocols

import spiketime as st
from spiketime.ear.active.constants import Q_ERB_PER_Q10, SPECIES


def q10s(fibres):
    usual = SPECIES["chinchilla"].q10(fibres["cf_hz"].to_numpy())
    return np.where(fibres["q10"].isna(), usual, fibres["q10"])


def active(sound, fibres):
    known = {"q10": q10s(fibres), "spontaneous_hz": fibres["spont_rate_hz"]}
    return st.ActiveCochlea(fibres["cf_hz"], species="chinchilla", **known).drive(sound).values


def linear(sound, fibres):
    bandwidths_hz = fibres["cf_hz"] / q10s(fibres) / Q_ERB_PER_Q10
    return st.Cochlea(fibres["cf_hz"], bandwidth_hz=bandwidths_hz).drive(sound).values


def zilany(sound, fibres):
    slower = sound.resampled(protocols.RATE_HZ)
    known = zip(fibres["cf_hz"], fibres["spont_rate_hz"], strict=True)
    return np.array([ears.fibre(ears.ZILANY, "cat", *each, smooth=True)(slower) for each in known])


def no_ear(sound, fibres):
    return np.tile(np.maximum(sound.pascals, 0), (len(fibres), 1))


def summary(values):
    interval = bootstrap([values], np.median, method="percentile", rng=1).confidence_interval
    return f"{np.median(values):.3f} ({interval.low:.2f} to {interval.high:.2f})"


def main(folder):
    models = {"Active": active, "Linear": linear, "The rectified sound": no_ear}
    if find_spec("brucezilany"):
        models[ears.ZILANY] = zilany
    print("| Level | Fibres | Ear | 0.2 ms | 1 ms |\n|---|---|---|---|---|")
    for level_db in likeness.LEVELS_DB:
        data = likeness.recorded(folder, level_db, fitted=False)
        sounds = [st.Sound(sign * data.sound.pascals, data.sound.rate_hz) for sign in (1, -1)]
        for name, model in models.items():
            drives_hz = [model(sound, data.fibres) for sound in sounds]
            scores = [likeness.likeness(drives_hz, data, s) for s in likeness.SMOOTHINGS_S]
            cells = [f"{level_db} dB", str(len(data.fibres)), name, *map(summary, scores)]
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
