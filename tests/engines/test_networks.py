"""Networks against closed forms, on both engines."""

import numpy as np
import pytest
from scipy import stats

import spiketime as st

both_engines = pytest.mark.parametrize("engine", ["event", "brian2"])


def network(text):
    return st.parse_circuit(f"format = 2\n{text}")


def poisson(rate_hz, n_cells, duration_s, seed=1, **layout):
    rng = np.random.default_rng(seed)
    size = rng.poisson(rate_hz * n_cells * duration_s)
    times_s = rng.uniform(0, duration_s, size)
    return st.Spikes(times_s, rng.integers(n_cells, size=size), n_cells, duration_s, **layout)


def one_spike_each(n_cells, **layout):
    """Cell k fires in step k, so a spike's time tells where it came from."""
    return st.Spikes(
        (np.arange(n_cells) + 0.5) * 1e-5, np.arange(n_cells), n_cells, n_cells * 1e-5, **layout
    )


def sources_of(passed):
    return np.rint(passed.times_s / 1e-5).astype(int)


@both_engines
def test_a_coincidence_counter_passes_poissons_tail(engine):
    counter = network("""
        [gates.out]
        input = { from = "nerve", ear = "left" }
        [[gates.out.require]]
        from = "nerve"
        ear = "right"
        count = 8
        delay = "1 ms"
        window = "0.51 ms"
        spikes = 3
    """)
    ears = {"ear": np.tile(np.repeat(["left", "right"], 20), 50)}
    spikes = poisson(500, 2000, 0.05, n_channels=50, columns=ears)
    passed = st.run(counter, spikes, engine=engine, record=True).passed().between(0.002)
    share = len(passed) / len(spikes.select(ear="left").between(0.002))
    # There are some 4,700 independent windows, so a standard error is under 0.007.
    assert share == pytest.approx(stats.poisson.sf(2, 8 * 500 * 0.51e-3), abs=0.028)


NOISY_LEAK = """
[parameters]
sigma = "2 mV"
[gates.out]
cells = 500
neuron = "leak"
probe = ["v"]
[neurons.leak]
equations = "dv/dt = -v / ms + sigma * sqrt(2 / ms) * xi : volt"
"""


@both_engines
def test_a_noisy_leak_has_its_variance_and_its_memory(engine):
    def trace(seed):
        silence = st.Spikes([], [], 1, 0.03)
        return st.run(network(NOISY_LEAK), silence, engine=engine, record=True, seed=seed).trace(
            "out", "v"
        )

    state = np.random.get_state()[1]  # noqa: NPY002
    v = trace(1).values[:, 500:]
    assert (np.random.get_state()[1] == state).all()  # noqa: NPY002
    # 12,500 independent samples leave 1.3 % of error, and Euler's step adds 0.5 %.
    assert v.var() == pytest.approx(2e-3**2, rel=0.05)
    assert (v[:, 100:] * v[:, :-100]).mean() / v.var() == pytest.approx(np.exp(-1), abs=0.03)
    assert v.mean(axis=0).var() < v.var() / 100  # each cell has noise of its own
    assert (trace(1).values[:, 500:] == v).all()
    assert (trace(2).values[:, 500:] != v).all()


@both_engines
def test_the_best_driven_cell_takes_all_at_its_own_rate(engine):
    rivals = network("""
        [parameters]
        inhibition = 1
        drive = 0
        [axes]
        rank = [0, 1, 2, 3, 4]
        [gates.out]
        cells = 1
        axes = ["rank"]
        neuron = "cell"
        set = { drive = "2 - 0.1 * abs(rank - 3)" }
        [[gates.out.veto]]
        from = "out"
        across = ["rank"]
        delay = "10 us"
        weight = "inhibition * (rank != rank_pre)"
        [neurons.cell]
        equations = "dv/dt = (drive - v) / ms : 1"
        threshold = "v > 1"
        reset = "v = 0"
        on_veto = "v -= 2"
    """)
    counts = st.run(rivals, st.Spikes([], [], 1, 0.02), engine=engine, inhibition=[0, 1]).counts
    drive = 2 - 0.1 * abs(np.arange(5) - 3)
    alone = 2000 // np.ceil(100 * np.log(drive / (drive - 1)))
    assert counts.sel(inhibition=0).values.tolist() == alone.tolist()
    assert counts.sel(inhibition=1).values.tolist() == [0, 0, 0, alone[3], 0]


@both_engines
def test_a_synapse_depresses_and_recovers(engine):
    tired = network("""
        [gates.out]
        neuron = "sum"
        input = { from = "nerve", depression = { use = 0.4, recovery = "5 ms" } }
        probe = ["v"]
        [neurons.sum]
        equations = "v : 1"
        on_input = "v += 1"
    """)
    train = st.Spikes(1e-3 * np.arange(20) + 5e-6, np.zeros(20), 1, 0.02)
    jumps = np.diff(st.run(tired, train, engine=engine, record=True).trace("out", "v").values[0])
    kept = np.exp(-1 / 5)
    assert jumps[0] == pytest.approx(1)
    assert jumps[1900] == pytest.approx((1 - kept) / (1 - 0.6 * kept), rel=1e-5)


@both_engines
def test_a_pathway_is_open_only_after_its_opener_fires(engine):
    lines = network("""
        [axes]
        lag = ["1 ms", "2 ms"]
        [gates.chooser]
        axes = ["lag"]
        input = { from = "nerve", ear = "right", weight = "lag > 1.5 ms" }
        [gates.out.input]
        from = "nerve"
        ear = "left"
        delay = "lag"
        while = { from = "chooser", window = "1 ms" }
    """)
    times_s = np.array([1, 2.5, 3.5, 2]) * 1e-3 + 5e-6
    spikes = st.Spikes(times_s, [0, 0, 0, 1], 2, 0.008, columns={"ear": ["left", "right"]})
    assert st.run(lines, spikes, engine=engine, record=True).passed().times_s == pytest.approx(
        [4.5e-3]
    )


@both_engines
def test_temperature_and_cf_reach_the_equations(engine):
    warm = network("""
        temperature = 32
        [gates.out]
        cells = 1
        neuron = "cell"
        probe = ["x"]
        [neurons.cell]
        equations = "dx/dt = 3 ** ((temperature - 22) / 10) * cf_hz : 1"
    """)
    silence = st.Spikes([], [], 2, 1.01e-3, cf_hz=[500, 2000])
    x = st.run(warm, silence, engine=engine, record=True).trace("out", "x").isel(time_s=100)
    assert x.values == pytest.approx(3 * x["cf_hz"].values * 1e-3)


@both_engines
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_cell_that_diverges_is_an_error(engine):
    runaway = network(NOISY_LEAK.replace("-v / ms", "v / (10*us)"))
    with pytest.raises(st.CircuitError, match=r"gates\.out.*without bound"):
        st.run(runaway, st.Spikes([], [], 1, 0.004), engine=engine)


def test_sources_are_drawn_by_the_seed_without_repeats_and_around_the_cf():
    def drawn(seed):
        gate = '[gates.out]\ncells = 20\ninput = { from = "nerve", count = 5, spread_oct = 0.3 }'
        return st.run(network(gate), spikes, engine="event", record=True, seed=seed).passed()

    cf_hz = 1000 * 2 ** np.linspace(-3, 3, 61)
    spikes = one_spike_each(61 * 30, cf_hz=cf_hz)
    passed = drawn(1)
    assert len(set(zip(passed.cells, sources_of(passed), strict=True))) == len(passed) == 61 * 100
    middle = passed.select(cf_hz=slice(400, 2500))
    octaves = np.log2(cf_hz[sources_of(middle) // 30] / middle.columns["cf_hz"][middle.cells])
    assert (octaves.mean(), octaves.std()) == pytest.approx((0, 0.3), abs=0.02)  # 3 standard errors
    assert drawn(1) == passed != drawn(2)


def test_fibres_are_chosen_by_their_spontaneous_rate():
    spikes = one_spike_each(4, columns={"spontaneous_hz": [60, 0.1, 5, 0.3]})
    low = network('[gates.out]\ninput = { from = "nerve", fibre_type = "low" }')
    assert sources_of(st.run(low, spikes, engine="event", record=True).passed()).tolist() == [1, 3]
    with pytest.raises(st.InputError, match="do not say their fibres' types"):
        st.run(low, one_spike_each(4), engine="event")


SUM = '[gates.out]\nper_channel = false\ninput = "nerve"'


def test_ears_and_trials_are_axes_that_no_spike_crosses():
    pair = st.Stereo(st.tone(500, duration_s=0.02), st.silence(duration_s=0.02))
    spikes = st.nerve_spikes(pair, [500, 700], fibres=10, trials=3)
    result = st.run(network(SUM), spikes, engine="event", record=True)
    assert result.counts.dims == ("ear", "trial")
    for (ear, trial), own in spikes.groups("ear", "trial").items():
        assert result.counts.sel(ear=ear, trial=trial) == len(own)
        assert len(result.passed().select(ear=ear, trial=trial)) == len(own)
    plain = st.run("cancellation", spikes, engine="event", tau=[1e-3, 2e-3], window=0).counts
    assert plain.dims == ("ear", "trial", "channel", "tau")
    assert plain.sel(ear="right", trial=2, channel=1, tau=1e-3) == len(
        spikes.select(ear="right", trial=2, cf_hz=700)
    )


@pytest.mark.parametrize("gate", [SUM, '[gates.out]\ninput = "nerve"'])
def test_a_recordings_trials_and_conditions_stay_apart(gate):
    columns = {"unit": [7, 9] * 4, "trial": [1, 1, 2, 2] * 2, "level_db": [60] * 4 + [40] * 4}
    cells = np.arange(8).repeat(np.arange(8))
    recording = st.Spikes(np.linspace(0, 0.009, len(cells)), cells, 8, 0.01, columns=columns)
    counts = st.run(network(gate), recording, engine="event").counts
    assert counts.transpose("level_db", "trial").values.tolist() == [[9, 13], [1, 5]]


@pytest.mark.long
def test_a_long_run_in_stretches_matches_its_start():
    echo = network("""
        [gates.out]
        cells = 3
        neuron = "leaky"
        input = { from = "nerve", count = 4, delay = "3 ms" }
        require = [{ from = "out", delay = "25 ms" }]
    """)
    spikes = poisson(300, 10, 0.08)
    event, brian = (st.run(echo, spikes, engine=x, record=True) for x in ("event", "brian2"))
    assert len(event.passed().between(0.06)) > 10
    assert event.passed() == brian.passed()


def test_the_event_engine_names_the_one_that_can():
    tangled = network(
        NOISY_LEAK.replace("cells = 500", 'input = "nerve"') + 'on_input = "v += mV - v / 2"'
    )
    assert tangled.quickest_engine == "brian2"
    with pytest.raises(st.CircuitError, match="Use the brian2 engine"):
        st.run(tangled, poisson(100, 2, 0.01), engine="event")
    with pytest.raises(st.CircuitError, match="Use the brian2 engine"):
        st.run(tangled, poisson(100, 2, 0.01), engine="expected")


@both_engines
def test_a_network_too_large_is_refused_with_its_size(engine):
    huge = network(
        '[gates.out]\ncells = 2e9\nneuron = "leaky"\ninput = { from = "nerve", count = 50 }'
    )
    with pytest.raises(st.InputError, match="2,000,000,000 cells and 100,000,000,000 synapses"):
        st.run(huge, poisson(100, 100, 0.01), engine=engine)


def test_a_networks_result_is_saved_whole_and_runs_again(tmp_path):
    probed = network(
        '[gates.out]\ncells = 2\nneuron = "conductance"\ninput = "nerve"\nprobe = ["v", "g_e"]'
    )
    spikes = st.nerve_spikes(st.tone(500, duration_s=0.02), [500, 700], fibres=20, trials=2)
    for circuit, values in ((probed, {}), ("cancellation", {"tau": 2e-3})):
        result = st.run(circuit, spikes, engine="event", record=True, bin_s=0.01, **values)
        loaded = st.load(st.save(result, tmp_path / "run.nc"))
        assert loaded == result == st.rerun(loaded)
        assert len(loaded.passed())
        assert loaded.passed() == result.passed()
        assert loaded.spikes == spikes
    result = st.run(probed, spikes, engine="event", record=True)
    assert (
        st.load(st.save(result, tmp_path / "run.nc"))
        .trace("out", "v")
        .identical(result.trace("out", "v"))
    )
    with pytest.raises(st.InputError, match="probes v, g_e, and not 'g_i'"):
        result.trace("out", "g_i")


def test_a_network_can_be_built_and_extended():
    spikes = poisson(500, 10, 0.01)
    built = st.build_network(network(SUM), spikes)
    built.network.run(built.duration)
    assert built.result().counts == len(spikes) == sum(built.monitors["out"].passing)


@pytest.mark.long
def test_a_network_takes_a_plain_circuits_place_in_the_models():
    plain = st.load_circuit("membrane")
    probed = network(plain.text.replace('neuron = "cell"', 'neuron = "cell"\nprobe = ["v"]'))
    small = {
        "mistuning_pct": [4],
        "trials": 1,
        "duration_s": 0.05,
        "engine": "event",
        "compare": False,
    }
    curves = [st.mistuned(each, **small) for each in (plain, probed)]
    assert curves[0]["counts"].equals(curves[1]["counts"])
    assert st.close_up(curves[0])["passed"].sum() == st.close_up(curves[1])["passed"].sum()

    doubled = st.load_circuit("cancellation").text.replace(
        'input = "nerve"', 'input = "nerve"\ncells = 2'
    )
    model = st.Spiking(network(doubled), cf_hz=[400, 600, 800], engine="event")
    heard = st.pitch(st.harmonic_complex(200, [2, 3, 4]), model, low_hz=150, high_hz=300)
    assert heard.pitch_hz == pytest.approx(200, rel=0.01)


ARRAY = """
[axes]
lag = ["0.2 ms", "1 ms"]
[gates.pool]
input = "nerve"
[gates.out]
axes = ["lag"]
input = "pool"
veto = [{ from = "pool", delay = "lag - 0.1 ms", window = "0.5 ms" }]
"""


def test_an_array_that_is_only_counted_has_the_bins_of_its_spikes():
    spikes = poisson(100, 10, 0.1)
    counted, recorded = (
        st.run(network(ARRAY), spikes, engine="event", bin_s=7e-4, record=x) for x in (False, True)
    )
    assert counted.counts.sum() > 50
    assert counted.counts.equals(recorded.counts)


def test_trials_that_share_their_wiring_each_have_their_own_spikes_and_values():
    from spiketime.engines.run import one_trial

    circuit = network(ARRAY.replace('"0.5 ms"', '"window"'))
    for seed, window_s in ((1, 5e-4), (2, 5e-4), (2, 1e-4)):
        spikes = st.nerve_spikes(st.tone(500), 500, fibres=10, seed=seed)
        trial = one_trial(circuit, spikes, {"window": window_s}, "event", 1e-5, seed)
        assert trial.counts.equals(st.run(circuit, spikes, engine="event", window=window_s).counts)
