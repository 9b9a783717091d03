"""The gate rule stated plainly and slowly, and random circuits to try it on."""

from functools import cache

import numpy as np

import spiketime as st

DT_US = 10
N_STEPS = 120
EXTRAS = ({}, {}, {}, {}, {"channel": 1}, {"channel": -1}, {"spikes": 2}, {"spikes": 3})


def passed_by_rule(gates, steps, values):
    """Return, by channel and gate, the steps of the spikes that pass. Times are whole us."""

    @cache
    def spikes_at(source, channel, n):
        if source == "nerve":
            return steps[channel].count(n)
        gate = gates[source]
        if not spikes_at(gate["input"], channel, n):
            return 0
        if any(active(pathway, channel, n) for pathway in gate["veto"]):
            return 0
        if sum(active(pathway, channel, n) for pathway in gate["require"]) < gate["at_least"]:
            return 0
        return spikes_at(gate["input"], channel, n)

    def active(pathway, channel, n):
        delay, window = (values.get(pathway[key], pathway[key]) for key in ("delay", "window"))
        channel += pathway.get("channel", 0)
        if window == 0 or not 0 <= channel < len(steps):
            return False
        within = (m for m in occupied[channel] if 2 * abs((n - m) * DT_US - delay) <= window)
        return sum(spikes_at(pathway["from"], channel, m) for m in within) >= pathway.get(
            "spikes", 1
        )

    occupied = [sorted(set(each)) for each in steps]
    return [
        {name: [n for n in own for _ in range(spikes_at(name, channel, n))] for name in gates}
        for channel, own in enumerate(occupied)
    ]


def random_gates(rng, n_gates, extras=({},)):
    """Return gates with loops, ties, windows that look ahead and swept settings."""
    names = [*("a", "b", "c")[: n_gates - 1], "out"]
    gates = {}
    for index, name in enumerate(names):
        gate = {"input": str(rng.choice(["nerve", *names[:index]])), "veto": [], "require": []}
        for _ in range(rng.integers(1, 4)):
            source = str(rng.choice(["nerve", *names]))
            if source in names[index:]:  # perhaps a loop: outlast all looking ahead around it
                delay, window = int(rng.integers(220, 400)), int(rng.choice([10, 20, 35]))
                if index == 0 and source == name:  # the shortest loop that there can be
                    delay = int(rng.choice([10, 20])) + window // 2
            else:
                delay = [0, 5, int(rng.integers(300)), 10 * int(rng.integers(80)), "tau"]
                window = [0, 10, 20, 50, int(rng.integers(10, 120)), "window"]
                delay, window = delay[rng.integers(5)], window[rng.integers(6)]
            role = str(rng.choice(["veto", "require"]))
            gate[role].append(
                {"from": source, "delay": delay, "window": window, **rng.choice(extras)}
            )
        gate["at_least"] = int(rng.integers(bool(gate["require"]), len(gate["require"]) + 1))
        gates[name] = gate
    return gates


def circuit_of(gates, extra=""):
    def setting(value):
        return f'"{value}"' if isinstance(value, str) else f'"{value} us"'

    lines = []
    for name, gate in reversed(gates.items()):  # the order in the file must not matter
        lines += [f"[gates.{name}]", f'input = "{gate["input"]}"', f"at_least = {gate['at_least']}"]
        for role in ("veto", "require"):
            pathways = (
                f'{{ from = "{p["from"]}", delay = {setting(p["delay"])}, '
                f"window = {setting(p['window'])}{extra}"
                + "".join(f", {key} = {p[key]}" for key in ("channel", "spikes") if key in p)
                + " }"
                for p in gate[role]
            )
            lines.append(f"{role} = [{', '.join(pathways)}]")
    return st.parse_circuit("\n".join(lines))


def random_spikes(rng, n_channels=2, cells_per_channel=3):
    """Return spikes with crowded steps, times on the edges of steps, and cells firing twice."""
    count = int(rng.choice([12, 30, 80])) * n_channels
    steps = rng.integers(N_STEPS, size=count)
    steps[: count // 4] = rng.choice(steps[-2:], size=count // 4)
    within = np.where(rng.random(count) < 0.3, 0, rng.uniform(0, 0.999, count))
    n_cells = n_channels * cells_per_channel
    cells = rng.integers(n_cells, size=count)
    dt_s = DT_US * 1e-6
    spikes = st.Spikes(
        (steps + within) * dt_s, cells, n_cells, N_STEPS * dt_s, n_channels=n_channels
    )
    return spikes, [steps[spikes.channels == channel].tolist() for channel in range(n_channels)]


def random_case(seed, extras=EXTRAS):
    """Return gates, spikes and their steps such that every gate passes some and stops some."""
    rng = np.random.default_rng(seed)
    while True:
        gates = random_gates(rng, 1 + seed % 4, extras)
        spikes, steps = random_spikes(rng)
        passed = {"nerve": steps[0], **passed_by_rule(gates, steps, {"tau": 230, "window": 30})[0]}
        if all(0 < len(passed[name]) < len(passed[gate["input"]]) for name, gate in gates.items()):
            return gates, spikes, steps
