"""Time the engines on the main job's spikes, in one run, and check that they agree."""

import time

import spiketime as st
from spiketime.models.partial import MISTUNINGS_PCT

model = st.MistunedPartial()
spikes = model.spikes(MISTUNINGS_PCT, trials=10, seed=1)
taus_s = model.taus_s(MISTUNINGS_PCT)
print(f"{spikes}, through {len(taus_s)} gates each")

for name in ("three-pathway", "cascade"):
    circuit, seconds, counts = st.load_circuit(name), {}, {}
    for engine, repeats in (("brian2", 2), ("event", 20)):
        times = []
        for _ in range(repeats):  # the first also loads or compiles the engine
            start = time.perf_counter()
            counts[engine] = st.run(circuit, spikes, tau=taus_s, T0=5e-3, engine=engine).counts
            times.append(time.perf_counter() - start)
        seconds[engine] = min(times)
    if not counts["event"].identical(counts["brian2"]):
        raise SystemExit(f"{name}: the engines disagree")
    print(
        f"{name}: brian2 {seconds['brian2']:.2f} s, event {1e3 * seconds['event']:.1f} ms, "
        f"{seconds['brian2'] / seconds['event']:.0f} times as fast, with the same counts"
    )
