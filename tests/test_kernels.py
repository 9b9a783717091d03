"""The fast paths against plain ones, and on any number of threads."""

import shutil
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import spiketime as st
from spiketime._compute import memory, threads
from spiketime.ear.delays import ChannelDelays
from spiketime.ear.firing import exponentials
from spiketime.engines.event import engine as event
from spiketime.models.low_pitch import sacf
from spiketime.models.low_pitch.products import summary


def test_the_series_is_the_logarithm():
    def splitmix(state):
        z = (state + 0x9E3779B97F4A7C15) % 2**64
        z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
        return z ^ z >> 31

    states = np.random.default_rng(1).integers(2**64, size=5000, dtype=np.uint64)
    draws = np.empty(5000)
    exponentials(states.copy(), draws, np.empty(5000), 5000)
    uniform = [((splitmix(int(x)) >> 12) + 0.5) / 2**52 for x in states]
    np.testing.assert_allclose(draws, -np.log(uniform), rtol=2e-15)


@pytest.mark.parametrize("channels", [1, 7, 8, 9, 21])
@pytest.mark.parametrize("samples", [1, 7, 64, 203])
def test_a_channel_does_not_depend_on_its_lane(channels, samples):
    sound = st.Sound(np.random.default_rng(1).normal(0, 0.1, samples), 16_000)
    cf_hz = st.erb_space(200, 4000, channels)
    for stage in (st.Cochlea.drive, st.Cochlea.motion):
        alone = [stage(st.Cochlea(hz), sound).values[0] for hz in cf_hz]
        np.testing.assert_allclose(stage(st.Cochlea(cf_hz), sound), alone, rtol=1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_the_band_of_products_is_the_plain_sum(seed):
    rng = np.random.default_rng(seed)
    n_lags, reach, channels = rng.integers(1, [120, 4, 10])
    hop, n_bins = 4 * rng.integers(1, 9), reach + rng.integers(4)
    rates = rng.uniform(0, 300, (n_lags + n_bins * hop, channels)).astype(np.float32)
    weights = rng.uniform(size=(reach, hop))
    by_lag = [(rates[n_lags:] * rates[n_lags - x : -x]).sum(axis=1) for x in range(1, n_lags + 1)]
    starts = hop * np.arange(n_bins - reach + 1)
    plain = [np.array(by_lag)[:, x : x + weights.size] @ weights.ravel() for x in starts]
    np.testing.assert_allclose(summary(rates, weights, n_lags), plain, rtol=1e-5)


@pytest.mark.parametrize("seed", range(40))
def test_the_arrays_short_cut_counts_as_the_general_engine_does(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    name = ["cancellation", "three-pathway", "cascade", "coincidence", "excitatory", "conjunction"][
        seed % 6
    ]
    count, duration_s = rng.choice([0, 30, 3000, 30_000]), rng.uniform(0.001, 0.02)
    times_s = rng.uniform(0, duration_s, count) * rng.choice([1, 0.01])  # crowded steps too
    spikes = st.Spikes(times_s, rng.integers(6, size=count), 6, duration_s, n_channels=3)
    taus_s = rng.permutation(np.arange(rng.integers(0, 50), rng.integers(60, 300)))[::2] * 1e-5
    options = {"tau": taus_s, "engine": "event", "bin_s": rng.choice([None, 1e-5, 37e-5, 64e-5])}
    options |= {"T0": 1e-3} if st.load_circuit(name).uses("T0") else {}
    taken, short_cut = [], event._count_array
    monkeypatch.setattr(event, "_count_array", lambda *x: taken.append(1) or short_cut(*x))
    quick = st.run(name, spikes, **options)
    assert taken or taus_s.max() > duration_s - 5e-5
    monkeypatch.setattr(event, "_swept_link", lambda *_: None)
    assert quick == st.run(name, spikes, **options)


def test_any_number_of_threads_gives_the_same(monkeypatch):
    def everything(threads):
        monkeypatch.setenv("SPIKETIME_THREADS", str(threads))
        sound, cochlea = st.harmonic_complex(200, [3, 4, 5], rate_hz=20_000), st.Cochlea()
        spikes = st.fire(cochlea.drive(sound), fibres=150, seed=1)
        swept = st.run("three-pathway", spikes, tau=[1e-3, 2e-3], T0=[4e-3, 5e-3], engine="event")
        motion = cochlea.motion(sound).values.tobytes()
        return motion, spikes, swept, st.pitch(sound), st.pitch(sound, "sieve")

    monkeypatch.setattr(threads, "_WORTH_A_THREAD_NS", 1)
    assert everything(1) == everything(2) == everything(7)
    assert len(threads.in_parts(lambda *part: part, 60, 1e9)) == 7


def test_memory_is_recycled_only_when_no_view_of_it_is_left():
    first = memory.empty(1000, 1000)
    address, view = first.ctypes.data, first.T[5:7]
    del first
    assert not np.shares_memory(view, memory.empty(1000, 1000))
    del view
    assert memory.empty(900, 1000).ctypes.data == address


@pytest.mark.parametrize("seed", range(10))
def test_delay_lines_shift_each_channel_whatever_the_pieces(seed):
    rng = np.random.default_rng(seed)
    delays, signals = rng.integers(0, 40, size=5), rng.normal(size=(5, 300))
    lines = ChannelDelays(delays / 1000, 1000, resting=7.0)
    pieces = np.split(signals.copy(), np.unique(rng.integers(1, 300, size=8)), axis=1)
    plain = [
        np.r_[np.full(n, 7.0), signal][:300] for n, signal in zip(delays, signals, strict=True)
    ]
    np.testing.assert_array_equal(np.hstack([lines.process(piece) for piece in pieces]), plain)


def test_the_next_item_is_made_while_the_last_is_in_use_and_errors_arrive(monkeypatch):
    monkeypatch.setenv("SPIKETIME_THREADS", "2")
    second_made = threading.Event()

    def items():
        yield 0
        second_made.set()
        yield 1
        raise st.InputError("the third")

    coming = threads.ahead(items())
    assert next(coming) == 0
    assert second_made.wait(60)
    assert next(coming) == 1
    with pytest.raises(st.InputError, match="the third"):
        next(coming)


def test_a_kernel_is_compiled_again_when_a_module_that_it_imports_changes(tmp_path):
    package = Path(st.__file__).parent
    shutil.copytree(package, tmp_path / "spiketime", ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "spiketime/user.py").write_text(
        "from spiketime._compute.kernel import kernel\nfrom spiketime.middle import SIZE\n"
        "@kernel()\ndef size():\n    return SIZE\n"
    )
    (tmp_path / "spiketime/middle.py").write_text("from spiketime.deep import SIZE\n")
    command = [sys.executable, "-c", "from spiketime.user import size; print(size())"]
    for size in (1, 22):
        (tmp_path / "spiketime/deep.py").write_text(f"SIZE = {size}\n")
        assert int(subprocess.check_output(command, cwd=tmp_path)) == size


def test_matrix_products_keep_to_one_thread_and_then_let_go(monkeypatch):
    def blas_threads():
        return {x["num_threads"] for x in threadpool_info() if x["user_api"] == "blas"}

    seen = set()
    monkeypatch.setattr(sacf, "summary", lambda *x: seen.update(blas_threads()) or summary(*x))
    with threadpool_limits(2):
        st.pitch(st.tone(200, duration_s=0.05), "sacf")
        assert min(seen) == 1
        assert blas_threads() == {2}
