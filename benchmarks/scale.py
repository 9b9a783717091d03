"""The whole nerve at ten times the size, and sweeps. Each case has its own process."""

import os
import sys
import tempfile
from pathlib import Path

from timing import ONE_THREAD, publish, spawned

WHOLE_NERVE = """
import time, spiketime as st
cf_hz = st.erb_space(80, 8000, 300)
model = st.Spiking(cf_hz=cf_hz, fibres={fibres}, dt_s={dt_s}, nerve="{nerve}")
sound = st.voice([110, 180], "aei", duration_s={seconds}, rate_hz=16_000)
st.pitch_track(st.Sound(sound.pascals[:800], 16_000), model)  # loads the kernels
start = time.perf_counter()
track = st.pitch_track(sound, model, low_hz={low_hz})
print(time.perf_counter() - start)
assert abs(track.pitch_hz.median() / 145 - 1) < 0.02
"""
POPULATION = """
import time, spiketime as st
sound = st.voice([110, 180], "aei", duration_s={seconds}, rate_hz=16_000)
st.pitch_track(st.Sound(sound.pascals[:8000], 16_000), "population")
start = time.perf_counter()
st.pitch_track(sound, "population")
print(time.perf_counter() - start)
"""
BASE = {"seconds": 5, "fibres": 100, "low_hz": 100, "nerve": "meddis", "dt_s": 1e-5}
CASES = {
    "30,000 fibres, 5 s, 950 delays": ({}, {}),
    "on one thread": ({}, ONE_THREAD),
    "with the default 1,617 delays": ({"low_hz": 60}, {}),
    "ten times the duration": ({"seconds": 50}, {}),
    "ten times the fibres": ({"fibres": 1000}, {}),
    "ten times the delays": ({"low_hz": 10.5}, {}),
    "the active nerve": ({"nerve": "active"}, {}),
    "the active nerve, at the default 50 µs": ({"nerve": "active", "dt_s": 5e-5}, {}),
    "the active nerve, ten times the duration": ({"nerve": "active", "seconds": 50}, {}),
}
rows = []
for name, (changes, limits) in CASES.items():
    case = BASE | changes
    command = [sys.executable, "-c", WHOLE_NERVE.format(**case)]
    _, megabytes, output = spawned(command, env=os.environ | limits)
    speed = case["seconds"] / float(output)
    rows.append([name, f"{float(output):.1f} s", f"{speed:.2f}", f"{megabytes:.0f} MB"])
for seconds in (10, 100):
    _, megabytes, output = spawned([sys.executable, "-c", POPULATION.format(seconds=seconds)])
    speed = seconds / float(output)
    name = f"`population` at its own size, {seconds} s"
    rows.append([name, f"{float(output):.1f} s", f"{speed:.2f}", f"{megabytes:.0f} MB"])
publish("nerve", ["Case", "Time", "Times real time", "Memory"], rows)

COSTLY = """measure = "mistuned"
model.trials = 200
grid.stimulus.mistuning_pct = {{ from = -8, to = 8, count = {points} }}
"""
CHEAP = """measure = "rate"
stimulus = {{ kind = "tone", frequency_hz = 1000, duration_s = 0.005, rate_hz = 20000 }}
ear.cf_hz = 1000
grid.stimulus.level_db = {{ from = 0, to = 90, count = {points} }}
"""
rows = []
for kind, text, points, jobs in (
    ("costly", COSTLY, 2000, 1),
    ("costly", COSTLY, 2000, 2),
    ("cheap", CHEAP, 10_000, 2),
    ("cheap", CHEAP, 100_000, 2),
):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "a.toml").write_text(text.format(points=points))
        command = [sys.executable, "-m", "spiketime", "sweep", "a.toml", "--jobs", str(jobs)]
        seconds, megabytes, _ = spawned(command, cwd=folder)
    rows.append([f"{points:,} {kind}", str(jobs), f"{seconds:.1f} s", f"{megabytes:.0f} MB"])
publish("sweeps", ["Points", "Workers", "Time, start-up included", "Largest process"], rows)
