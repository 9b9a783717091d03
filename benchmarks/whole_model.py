"""The model `network` against the clock, and beside Brian2."""

import sys
import time

from timing import best, publish, spawned

import spiketime as st

RUN = """
import time, spiketime as st
tones = lambda s: st.MistunedComplex(partial=4, duration_s=s).sound(4, rate_hz=25_000)
hear = lambda sound: {call}
hear(tones(0.3))
sound = tones({seconds})
start = time.perf_counter()
hear(sound)
print(time.perf_counter() - start)
"""
CALLS = {
    "A pitch track": 'st.pitch_track(sound, "network")',
    "Hearing out, one trial": 'st.hear_out(sound, "network", trials=1)',
}
rows = []
for name, call in CALLS.items():
    for seconds in (3, 30):
        _, megabytes, output = spawned(
            [sys.executable, "-c", RUN.format(call=call, seconds=seconds)]
        )
        rows.append(
            [f"{name}, {seconds} s", f"{seconds / float(output):.2f}", f"{megabytes:.0f} MB"]
        )
publish("whole-model", ["Case", "Times real time", "Memory"], rows)

sound = st.MistunedComplex(partial=4, duration_s=0.3).sound(4)


def heard_hz(engine):
    return st.hear_out(sound, st.Network(engine=engine), trials=1)["partial_hz"].item()


event_s, event_hz = best(lambda: heard_hz("event"))
start = time.perf_counter()
brian_hz = heard_hz("brian2")
brian_s = time.perf_counter() - start
row = [
    f"{event_s:.2f} s",
    f"{brian_s:.0f} s",
    f"**{brian_s / event_s:.0f}**",
    "50",
    f"{event_hz:.2f} and {brian_hz:.2f} Hz",
]
publish(
    "whole-model-peer",
    ["`event`, on 0.3 s", "Brian2, numpy", "Ratio", "Target", "Their answers"],
    [row],
)
