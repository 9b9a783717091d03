import numpy as np
import pytest

import spiketime as st

SPIKES = st.fire(st.Cochlea([1000]).drive(st.tone(1000, duration_s=0.02)), seed=1)


def run(circuit="three-pathway", **options):
    return st.run(circuit, SPIKES, **{"engine": "event", "tau": 1e-3, "T0": 5e-3} | options)


def test_the_grid_records_what_the_steps_really_gave():
    grid = run(tau=[1.004e-3, 1.006e-3], window=4e-5, window0=0).grid
    assert grid.delay_s.sel(pathway="out.veto[1]").values == pytest.approx([1.005e-3, 1.005e-3])
    assert grid.window_s.values.tolist() == [[0, 0], [4e-5, 4e-5]]
    assert run(window0=1e-4).grid.window_s.values == pytest.approx([1.1e-4, 5e-5])  # ties count


def test_sequences_are_swept_against_each_other_in_the_order_given():
    counts = run(tau=[9e-4, 1e-3, 11e-4], window0=["0", "110 us"]).counts
    assert counts.dims == ("tau", "window0")
    assert counts.sel(tau=1e-3, window0=110e-6) == run(window0=110e-6).counts


def test_brian2_quantities_are_taken():
    from brian2 import ms, mV

    assert run(tau=[1, 2] * ms, T0=5 * ms) == run(tau=[1e-3, 2e-3])
    with pytest.raises(st.InputError, match="wrong unit"):
        run(tau=1 * mV)


def test_the_excitatory_circuit_passes_what_the_inhibitory_one_stops():
    assert run().counts + run("excitatory").counts == len(SPIKES)


def test_settings_with_no_effect_are_pointed_out():
    with pytest.warns(st.SpiketimeWarning, match="Nothing in cancellation depends on T0"):
        run("cancellation")
    with pytest.warns(st.SpiketimeWarning, match="falls between two steps"):
        run(tau=1.005e-3, window=2e-6)


def test_a_window_can_close_a_loop_that_has_a_delay():
    loop = st.parse_circuit(
        '[gates.out]\ninput = "nerve"\nveto = [{from = "out", delay = "tau", window = "T0"}]'
    )
    assert run(loop, tau=3e-5, T0=5e-5).counts < len(SPIKES)
    for tau in (0, 2e-5):
        with pytest.raises(st.CircuitError, match="feeds itself without delay"):
            run(loop, tau=tau, T0=5e-5)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"windw": 1e-5}, "Did you mean 'window'"),
        ({"window": -1e-5}, "negative, -10 us"),
        ({"window": "50"}, "missing or wrong unit"),
        ({"tau": [1e-3, np.nan]}, "tau holds nan"),
        ({"tau": []}, "one or more"),
        ({"engine": "brian"}, "Did you mean 'brian2'"),
        ({"target": "cython"}, "belongs to the brian2 engine"),
        ({"bin_s": 1.5e-5}, "no whole number of steps"),
        ({"dt_s": 1e-15}, "GB of memory"),
        ({"record": True, "tau": [1e-3, 2e-3]}, "Give one tau"),
    ],
)
def test_bad_arguments_are_named(options, words):
    with pytest.raises(st.InputError, match=words):
        run(**options)


def test_a_missing_parameter_is_named():
    with pytest.raises(st.CircuitError, match="needs a value for 'T0'"):
        st.run("three-pathway", SPIKES, tau=1e-3)
