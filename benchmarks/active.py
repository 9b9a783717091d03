"""The active ear beside the linear one and the brucezilany package, on one thread."""

import os

from timing import ONE_THREAD, best, publish

os.environ.update(ONE_THREAD)  # before NumPy starts its threads

import spiketime as st

CF_HZ = st.erb_space(125, 8000, 128)
WHOLE_HZ = st.erb_space(125, 8000, 300)
SAMPLED_HZ = WHOLE_HZ[::100]  # the peer takes too long for all


def noise(rate_hz):
    return st.noise(duration_s=1, rate_hz=rate_hz, seed=1)


def row(work, other, ours_s, theirs_s, ratio, target):
    return [work, other, f"{1e3 * ours_s:,.1f}", f"{1e3 * theirs_s:,.1f}", ratio, target]


rows = []
for rate_hz in (20_000, 44_100, 100_000):
    sound = noise(rate_hz)
    active_s, linear_s = (
        best(lambda ear=ear, sound=sound: ear.drive(sound).shape)[0]
        for ear in (st.ActiveCochlea(CF_HZ), st.Cochlea(CF_HZ))
    )
    work = f"128 channels at {rate_hz / 1e3:g} kHz"
    ratio = f"**{active_s / linear_s:.1f}** times as long"
    rows.append(row(work, "Our linear ear", active_s, linear_s, ratio, "at most 6"))

sound = noise(100_000)
ours_s, _ = best(lambda: len(st.ActiveNerve().fire(sound, WHOLE_HZ, 100, seed=1)), repeats=3)
sampled_s, _ = best(lambda: st.fire_zilany(sound, SAMPLED_HZ, fibres=100, seed=1), repeats=1)
theirs_s = sampled_s * len(WHOLE_HZ) / len(SAMPLED_HZ)
ratio = f"**{theirs_s / ours_s:,.0f}** times as fast"
other = f"brucezilany, scaled from {len(SAMPLED_HZ)} channels"
rows.append(row("30,000 fibres at 100 kHz", other, ours_s, theirs_s, ratio, "100"))
publish("active", ["Work", "Beside", "Active (ms)", "The other (ms)", "Ratio", "Target"], rows)
