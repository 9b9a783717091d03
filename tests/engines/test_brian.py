import shutil

import brian2
import numpy as np
import pytest
from brian2.devices.device import reset_device, runtime_device

import spiketime as st

SPIKES = st.fire(st.Cochlea([1000]).drive(st.tone(1000, duration_s=0.01)), seed=1)
DELAYS = {"tau": np.array([0, 0.5e-3, 1e-3]), "T0": 2e-3}
WANTED = st.run("cascade", SPIKES, engine="event", **DELAYS).counts


def test_a_users_settings_stay_as_they_were_and_a_second_run_is_the_same():
    brian2.defaultclock.dt = 0.3 * brian2.ms
    brian2.set_device("cpp_standalone", directory="unused")
    try:
        before = (dict(brian2.prefs), brian2.get_device(), brian2.get_device().build_options)
        state = np.random.get_state()[1].copy()  # noqa: NPY002
        for _ in range(2):
            assert st.run("cascade", SPIKES, **DELAYS).counts.identical(WANTED)
        assert before == (dict(brian2.prefs), brian2.get_device(), {"directory": "unused"})
        assert brian2.defaultclock.dt == 0.3 * brian2.ms
        assert (np.random.get_state()[1] == state).all()  # noqa: NPY002
    finally:
        reset_device()
        brian2.defaultclock.dt = 0.1 * brian2.ms


def test_a_user_can_extend_the_network(monkeypatch):
    monkeypatch.setitem(brian2.prefs, "codegen.target", "numpy")
    built = st.build_network("cascade", SPIKES, **DELAYS)
    assert isinstance(built.cells["nerve"], brian2.SpikeGeneratorGroup)
    with pytest.raises(st.InputError, match="has not run"):
        built.result()
    listener = brian2.NeuronGroup(3, "heard : 1", clock=built.clock)
    synapses = brian2.Synapses(built.groups["out"], listener, on_pre="heard += 1")
    synapses.connect(j="i")
    built.network.add(listener, synapses)
    built.network.run(built.duration)
    assert built.result().counts.identical(WANTED)
    assert listener.heard[:].tolist() == built.monitors["out"].count[:].tolist()
    assert listener.heard[1] > 0


def test_the_network_makes_the_decisions():
    def passed(has_veto):
        built = st.build_network("cancellation", SPIKES, tau=1e-3)
        for each in built.network.objects:
            if isinstance(each, brian2.Synapses) and "until" in each.pre.code:
                each.active = has_veto
        built.network.run(built.duration)
        return built.result().counts

    assert 0 < passed(has_veto=True) < passed(has_veto=False) == len(SPIKES)


def test_an_interrupted_run_gives_no_partial_counts():
    with pytest.raises(KeyboardInterrupt):
        st.run("cascade", SPIKES, progress=lambda fraction: brian2.stop(), **DELAYS)


def test_a_compiled_target_asks_for_its_compiler(monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(st.InputError, match=r"needs a C\+\+ compiler"):
        st.run("cascade", SPIKES, target="cython", **DELAYS)


@pytest.mark.skipif(not shutil.which("g++"), reason="no C++ compiler")
@pytest.mark.slow
@pytest.mark.parametrize("target", ["cpp_standalone", "cython"])
def test_compiled_targets_give_the_same_counts(target):
    options = {"bin_s": 2e-3, **DELAYS}
    wanted = st.run("unreliable", SPIKES, engine="event", **options).counts
    assert st.run("unreliable", SPIKES, target=target, **options).counts.identical(wanted)
    assert brian2.get_device() is runtime_device
