"""Measure ARTSTREAM's speed, and how well it and the harmonic sieve separate real recordings.

    python benchmarks/mixtures.py FOLDER

FOLDER is that of recordings.py. Every pair is mixed at equal level, from each clip's loudest
second. The gain is how much more a stream keeps of its own sound than of the other, in dB, averaged
over the two and under the better pairing, which alone lifts chance above 0.
"""

import itertools
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
from spiketime.experiments.shamma.gains import separated

import spiketime as st
from spiketime.models.artstream.streams import LEVELLING


def loudest_second(path):
    pascals = st.read_sound(path).resampled(16_000).pascals
    energy = np.cumsum(pascals**2)
    start = np.argmax(energy[16_000:] - energy[:-16_000])
    return st.Sound(pascals[start : start + 16_000], 16_000).at_level(60).ramped(0.01)


def gain_db(one, other, levelling):
    found = st.streams(st.mix(one, other), levelling=levelling)
    kept_db = np.array([[x.level_db for x in found.sift(sound)] for sound in (one, other)])
    if not np.isfinite(kept_db).all():  # a stream is empty
        return 0.0
    return abs((kept_db[0] - kept_db[1]) @ [1, -1]) / 2


folder = Path(sys.argv[1])
index = pd.read_csv(folder / "index.csv").set_index("file")
clips = {name: loudest_second(folder / name) for name in index.index}

sound, seconds = st.join(*clips.values()).resampled(8000).at_level(75), []
for _ in range(3):
    start = time.perf_counter()
    st.Artstream().activity(sound)
    seconds.append(time.perf_counter() - start)
print(f"Two streams run at {sound.duration_s / min(seconds):.0f} times real time")

rows = []
for pair in itertools.combinations(clips, 2):
    notes_hz, sounds = index.nominal_hz[list(pair)], [clips[name] for name in pair]
    kind = ("two voices", "voice and note", "two notes")[notes_hz.count()]
    if notes_hz.count() < 2 or notes_hz.nunique() == 2:  # nothing can part a unison
        gains = {each: gain_db(*sounds, each) for each in LEVELLING[:2]}
        rows.append({"kind": kind, **gains, "sieve": float(separated(*sounds).gain_db.mean())})
print(pd.DataFrame(rows).groupby("kind").agg(["size", "median", "min", "max"]).round(1).to_string())
