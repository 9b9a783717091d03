"""The shipped cells, and the circuits that stand for one."""

from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import brentq
from spiketime.experiments.brainstem import protocols

import spiketime as st

long = pytest.mark.long
# Rothman & Manis's (2003) conductances in nS: high- and low-threshold, transient, and h.
TYPES = {
    "type-i-c": (150, 0, 0, 0.5),
    "type-i-t": (80, 0, 65, 0.5),
    "type-i-ii": (150, 20, 0, 2),
    "type-ii-i": (150, 35, 0, 3.5),
    "type-ii": (150, 200, 0, 20),
    "type-ii-o": (150, 1000, 0, 30),
}


def cell(neuron, *lines, top=""):
    gate = "\n".join(["[gates.out]", "cells = 1", f'neuron = "{neuron}"', *lines])
    return st.parse_circuit(f"format = 2\n{top}\n{gate}")


def steady_pa(mv, g_ht, g_lt, g_a, g_h):
    def rise(half_mv, slope_mv):
        return 1 / (1 + np.exp((half_mv - mv) / slope_mv))

    potassium = g_ht * (0.85 * rise(-15, 5) + 0.15 * rise(-23, 6))
    potassium += g_lt * rise(-48, 6) * (0.5 + 0.5 * rise(-71, -10))
    potassium += g_a * rise(-31, 6) * rise(-66, -7)
    sodium = 1000 * rise(-38, 7) ** 3 * rise(-65, -6)
    inward = sodium * (mv - 55) + g_h * rise(-76, -7) * (mv + 43)
    return inward + potassium * (mv + 70) + 2 * (mv + 65)


def clamped(name, pa, duration_s, dt_s, celsius=22, engine="event"):
    lines = 'probe = ["v"]', f'set = {{ I_step = "{pa} pA" }}'
    circuit = cell(name, *lines, top=f"temperature = {celsius}")
    silence = st.Spikes([], [], 1, duration_s)
    result = st.run(circuit, silence, engine=engine, record=True, dt_s=dt_s)
    return 1e3 * result.trace("out", "v").values.ravel(), result.passed()


@long
def test_each_type_rests_and_yields_as_its_steady_currents_say_and_fires_in_its_own_way():
    for name, conductances in TYPES.items():
        for pa, celsius in ((0, 22), (-10, 22), (-30, 38)):
            bigger = 2 ** ((celsius - 22) / 10)
            wanted_mv = brentq(lambda v: bigger * steady_pa(v, *conductances) - pa, -90, -60)  # noqa: B023
            trace_mv, _ = clamped(name, pa, 5, 1e-4, celsius)
            assert trace_mv[-1] == pytest.approx(wanted_mv, abs=0.01)
            assert pa or np.ptp(trace_mv) < 0.15  # it starts at rest
    steps_pa = 50, 50, 100, 100, 300, 2000
    counts = [len(clamped(x, pa, 0.1, 2e-5)[1]) for x, pa in zip(TYPES, steps_pa, strict=True)]
    assert min(counts[:2]) >= 5
    assert counts[2:] == [2, 1, 1, 1]

    widths = [
        (trace_mv > -30).sum() / len(fired)
        for trace_mv, fired in (clamped("type-i-c", 200, 0.02, 2e-6, x) for x in (22, 38))
    ]
    assert widths[0] > 3 * widths[1] > 0
    ours, brians = (clamped("type-i-t", 100, 0.01, 2e-5, engine=x) for x in ("event", "brian2"))
    assert ours[0] == pytest.approx(brians[0], abs=1e-6)
    assert ours[1] == brians[1]
    assert len(ours[1])


@pytest.mark.parametrize("engine", ["event", pytest.param("brian2", marks=long)])
def test_the_counter_is_a_count_in_two_windows(engine):
    rng = np.random.default_rng(1)
    steps, sides = rng.integers(2000, size=190), (rng.random(190) < 0.1).astype(int)
    spikes = st.Spikes((steps + 0.5) * 1e-5, sides, 2, 0.02, columns={"ear": ["left", "right"]})
    circuit = cell(
        "counter",
        'input = { from = "nerve", ear = "left" }',
        'veto = [{ from = "nerve", ear = "right" }]',
        'set = { needed = 5, window_i = "1 ms", dead_time = "0.5 ms" }',
    )
    fired = st.run(circuit, spikes, engine=engine, record=True).passed()

    def held(side, width):
        return np.convolve(np.bincount(steps[sides == side], minlength=2000), np.ones(width))[:2000]

    wanted = []
    for step in np.flatnonzero(held(0, 80) - 2 * held(1, 100) >= 5).tolist():
        wanted += [step] * (not wanted or step - wanted[-1] >= 50)
    assert len(wanted) > 10
    assert np.floor(np.sort(fired.times_s) / 1e-5 + 1e-6).tolist() == wanted


@pytest.mark.parametrize(
    ("line", "top", "words"),
    [
        ('input = { from = "nerve", jitter = "1 ms" }', "", "gate before it"),
        ('input = "nerve"', 'tone = "5 ms"', "no frequency"),
        ('input = "nerve"', "tone = -3", "no frequency"),
    ],
)
def test_what_a_cell_cannot_have_is_refused(line, top, words):
    with pytest.raises(st.CircuitError, match=words):
        cell("counter", line, top=top)


def test_a_globular_bushy_cell_has_a_notch_and_locks_better_than_its_fibres():
    unit = st.psth_class(protocols.to_tone("globular-bushy", 70, 200, 1))
    assert unit.kind == "primary-like with notch"
    nerve = protocols.nerve_for("globular-bushy", st.tone(350, level_db=70), 20, 1, cf_hz=350)
    bushy, fibres = protocols.cell("globular-bushy", nerve, 1).between(0.02), nerve.between(0.02)
    assert st.vector_strength(bushy, 350) > 0.85 > 0.8 > st.vector_strength(fibres, 350)
    assert st.entrainment(bushy, 350)["index"] > 0.8


def rate_hz(name, sound, **parameters):
    nerve = protocols.nerve_for(name, sound, 10, 1)
    return protocols.cell(name, nerve, 1, **parameters).between(0.02).mean_rate_hz


def test_the_right_ear_silences_the_lateral_olive():
    pairs = (st.Stereo(st.tone(7000, level_db=45), st.tone(7000, level_db=x)) for x in (-10, 65))
    quiet_hz, loud_hz = (rate_hz("lso", each) for each in pairs)
    assert quiet_hz > 50 > 25 > loud_hz


@long
def test_each_membrane_shows_what_it_is_known_by():
    assert st.psth_class(protocols.to_tone("spherical-bushy", 70, 200, 1)).kind == "primary-like"
    chopper = st.psth_class(protocols.to_tone("chopper", 70, 100, 1))
    assert chopper.kind.item().endswith("chopper")
    assert chopper.late_cv < 0.35
    assert rate_hz("octopus", protocols.schroeder(0)) == pytest.approx(100, rel=0.15)
    assert rate_hz("octopus", st.tone(5000, level_db=80)) < 10
    pairs = (st.interaural(st.tone(500), itd_s=x) for x in (4e-4, -4e-4))
    best_hz, other_hz = (rate_hz("mso", each, best_itd="400 us") for each in pairs)
    assert best_hz > 80 > 10 > other_hz


@long
def test_real_cells_shift_a_low_partial_only_with_the_veto_at_t0():
    stimulus = {"partial": 4, "f0_hz": 100, "level_db": 55, "duration_s": 0.3, "nerve": "active"}
    run = {"trials": 6, "engine": "event", "dt_s": 4e-5, "tau_stride": 2, "compare": False}
    whole, lesioned = (
        st.mistuned("brainstem", mistuning_pct=[-4, 4], parameters=x, **stimulus, **run)
        for x in ({}, {"weight0": 0, "vetoing": 8})
    )
    assert whole.shift_pct.diff("mistuning_pct") > 4 > 2 > lesioned.shift_pct.diff("mistuning_pct")


@long
def test_a_cells_raster_has_a_row_a_trial_and_names_its_class(cli):
    printed = cli.json("raster", "--circuit", "globular-bushy", "--format", "svg")
    assert printed["kind"] == "primary-like with notch"
    assert st.load("results/raster.nc").n_cells == 200
    assert ">Trial<" in Path("results/raster.svg").read_text(encoding="utf-8")
    assert "format 2" in cli.refusal("raster", "--trials", 5)


@long
def test_a_cell_with_spread_inputs_or_two_ears_gets_them(cli):
    few = "--trials", 60, "--format", "svg"
    assert cli.json("raster", "--circuit", "chopper", "--cf", 3000, *few)["cv"] < 0.35
    assert set(st.load("results/raster.nc").columns["cf_hz"]) == {3000}
    assert cli.json("raster", "--circuit", "lso", *few)["rate_hz"] > 50
    assert "kind" not in cli.json("raster", "--circuit", "mso", *few)
