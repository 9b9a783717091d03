"""How near each kernel is to what this machine can do, on one thread."""

import os

from timing import ONE_THREAD, best, publish

os.environ.update(ONE_THREAD)  # before NumPy starts its threads

import numba
import numpy as np

import spiketime as st
from spiketime._compute.simd import BYTES, load, store
from spiketime.engines.event import engine as event
from spiketime.engines.run import plan_of
from spiketime.models.low_pitch.products import summary

square = np.ones((1000, 1000), np.float32)
FLOPS = 2e9 / best(lambda: square @ square)[0]


@numba.njit
def _read(block, times):
    a = b = load(block, 0)
    for _ in range(times):
        for at in range(1, len(block) - 2 * BYTES, 2 * BYTES):  # unaligned, as the arrays read
            a, b = a + load(block, at), b + load(block, at + BYTES)
    store(block, 0, a + b)


CACHE_BYTES_A_SECOND = 2**14 * 10**4 / best(lambda: _read(np.ones(2**14 + 2, np.uint8), 10**4))[0]
rows = []


def add(kernel, seconds, bound, least_s):
    rows.append(
        [kernel, f"{1e3 * seconds:.1f}", bound, f"{1e3 * least_s:.1f}", f"{least_s / seconds:.0%}"]
    )


ear, sound = st.Cochlea(st.erb_space(80, 8000, 128)), st.noise(duration_s=1, seed=1)
seconds, drive = best(lambda: ear.drive(sound))
add(
    "Bank and hair cell, 128 at 100 kHz",
    seconds,
    "writing its output",
    best(lambda: drive.values.fill(1))[0],
)
click = st.Sound(np.eye(1, len(sound))[0], sound.rate_hz)
add(
    "The same, on a click and silence",
    best(lambda: ear.drive(click))[0],
    "its time on noise",
    seconds,
)

drive = ear.drive(sound.resampled(20_000))
seconds, spikes = best(lambda: st.fire(drive, seed=1))
moving_s = best(lambda: (drive.values.max(), np.ones(2 * len(spikes))))[0]
add("12,800 fibres", seconds, "reading the drive, writing the spikes", moving_s)

taus_s = np.arange(50, 1668) * 1e-5
plan, digits = plan_of("cancellation", spikes, {"tau": taus_s}), event.pack(spikes, 1e-5)
seconds = best(lambda: event.count(plan, digits, 1))[0]
reading_s = len(spikes) * len(taus_s) / CACHE_BYTES_A_SECOND
add(
    "Their cancellation arrays, 1,618 delays",
    seconds,
    "reading a cached byte a spike and delay",
    reading_s,
)

rates = np.ascontiguousarray(drive.values.T, np.float32)
seconds = best(lambda: summary(rates, np.ones((3, 100)), 335))[0]
add("Summary autocorrelation", seconds, "its products at BLAS's peak", 2 * rates.size * 335 / FLOPS)
publish("limits", ["Kernel", "Time (ms)", "Bound", "Bound (ms)", "Reached"], rows)
