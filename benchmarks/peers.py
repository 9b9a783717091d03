"""Time spiketime beside its peers on the same work, on one thread, and check that they agree."""

import os

from timing import ONE_THREAD, best, publish

os.environ.update(ONE_THREAD)  # before NumPy starts its threads

import tempfile
from collections import deque
from unittest import mock

import brian2
import brian2hears
import numpy as np
import parselmouth
from lauscher.transformations.bushy_cell import BushyCell
from python_auditory_toolbox import auditory_toolbox as toolbox

import spiketime as st
from spiketime._compute import memory
from spiketime.sound.mistuned import MISTUNINGS_PCT

ROWS = []
VOICE = st.harmonic_complex(200, range(1, 11), duration_s=1, rate_hz=20_000)
EAR = st.Cochlea(st.erb_space(80, 8000, 128))


def compare(work, ours_s, peer, theirs_s, target, error, allowed, what, fresh_s=None):
    if error is not None and not error <= allowed:
        raise SystemExit(f"{work}: we and {peer} disagree: {what.format(error)}")
    ratio = theirs_s / ours_s
    times = [f"{1e3 * seconds:,.1f}" for seconds in (ours_s, theirs_s)]
    ratios = [f"**{ratio:.{ratio < 20:d}f}**", f"{theirs_s / fresh_s:.1f}" if fresh_s else ""]
    ROWS.append([work, peer, *times, *ratios, target, what.format(error)])
    print(*ROWS[-1], flush=True)


def bank(channels, rate_hz):
    cf_hz, sound = st.erb_space(80, 8000, channels), st.noise(duration_s=1, rate_hz=rate_hz, seed=1)
    cochlea, filters = st.Cochlea(cf_hz), toolbox.MakeErbFilters(rate_hz, cf_hz)
    theirs = brian2hears.Sound(np.array(sound.pascals), samplerate=rate_hz * brian2.Hz)
    peers = {"SciPy `sosfilt`": lambda: toolbox.ErbFilterBank(sound.pascals, filters)}
    if channels == 128:
        peers["brian2hears"] = lambda: (
            brian2hears.Gammatone(theirs, cf_hz).process(buffersize=1024).T
        )
    ours_s = best(lambda: cochlea.drive(sound), 15)[0]
    with mock.patch.object(memory, "_spare", deque(maxlen=0)):  # which keeps no buffer
        fresh_s = best(lambda: cochlea.drive(sound), 15)[0]
    levels = cochlea.motion(sound).values.std(axis=1)
    for name, work in peers.items():
        theirs_s, motion = best(work, 3)
        error_db = abs(20 * np.log10(motion.std(axis=1) / levels)).max()
        label = f"Bank and hair cell, {channels} at {rate_hz // 1000} kHz"
        compare(
            label,
            ours_s,
            f"{name}, bank alone",
            theirs_s,
            "4" if channels > 1 else "1",
            error_db,
            0.5,
            "levels within {:.2f} dB",
            fresh_s,
        )


def fibres():
    drive = EAR.drive(VOICE)
    ours_s, spikes = best(lambda: st.fire(drive, seed=1))

    def lauscher():  # it holds its fibres in a private method
        cell = BushyCell(n_convergence=100)
        return sum(cell._sample(row / 20_000, 20_000).sum() for row in drive.values)  # noqa: SLF001

    def threshold():
        dt = 50 * brian2.us
        chance = brian2.TimedArray(drive.values.T / 20_000, dt)
        cells = brian2.NeuronGroup(
            12_800, "", threshold="rand() < chance(t, i // 100)", refractory=20 * dt, dt=dt
        )
        monitor = brian2.SpikeMonitor(cells)
        brian2.Network(cells, monitor).run(1 * brian2.second, namespace={"chance": chance})
        return monitor.num_spikes

    for name, work in (("lauscher", lauscher), ("Brian2 thresholds, Cython", threshold)):
        theirs_s, count = best(work, 1)
        error_pct = 100 * abs(count / len(spikes) - 1)
        compare(
            "12,800 fibres", ours_s, name, theirs_s, "50", error_pct, 2, "counts within {:.1f} %"
        )


def circuit():
    model, three = st.MistunedPartial(), st.load_circuit("three-pathway")
    spikes = model.spikes(MISTUNINGS_PCT, trials=10, seed=1)
    values = {"tau": model.taus_s(MISTUNINGS_PCT), "T0": 5e-3}
    ours_s, ours = best(lambda: st.run(three, spikes, engine="event", **values), 30)
    peers = {"numpy": (*best(lambda: st.run(three, spikes, **values), 1), "300")}

    brian2.set_device("cpp_standalone", build_on_run=False)
    built = st.build_network(three, spikes, target=None, **values)
    built.network.run(built.duration)
    with tempfile.TemporaryDirectory() as folder:
        brian2.device.build(directory=folder, with_output=False)
        seconds = best(lambda: brian2.device.run(folder, with_output=False), 3)[0]
        peers["C++ standalone, built"] = seconds, built.result(), "50"
    brian2.set_device("runtime")
    for name, (seconds, theirs, target) in peers.items():
        error = int((ours.counts != theirs.counts).sum())
        work = f"A circuit array, {ours.counts.size:,} gates"
        compare(work, ours_s, f"Brian2, {name}", seconds, target, error, 0, "{} counts differ")


def membranes():
    model = st.MistunedPartial(tau_stride=5)
    spikes = model.spikes([-4, 4], trials=2, seed=1)
    values = {"tau": model.taus_s([-4, 4]), "T0": 5e-3}
    ours_s, ours = best(lambda: st.run("membrane", spikes, engine="event", **values), 5)
    theirs_s, theirs = best(lambda: st.run("membrane", spikes, **values), 2)
    error = int((ours.counts != theirs.counts).sum())
    work = f"Membranes, {ours.counts.size * model.fibres:,} cells"
    compare(work, ours_s, "Brian2, numpy", theirs_s, "20", error, 0, "{} counts differ")


def autocorrelation():
    ours_s, ours = best(lambda: st.pitch(VOICE, "sacf", low_hz=60))
    rates = st.Sacf().cochlea.drive(VOICE).values

    def summary():  # with our 5 ms frames and 335 lags
        return toolbox.CorrelogramArray(rates, 20_000, 200, 335).sum(axis=(0, 1))

    theirs_s, function = best(summary, 2)
    error_pct = 100 * abs(20_000 / (50 + function[50:].argmax()) / ours.pitch_hz - 1)
    work, peer = "Summary autocorrelation, ear included", "python-auditory-toolbox, ear left out"
    compare(work, ours_s, peer, theirs_s, "8", error_pct, 1.5, "pitch within {:.1f} %")


def spinet():
    sound = st.voice([110, 180], "aei")
    theirs, settings = (
        parselmouth.Sound(sound.pascals, 16_000),
        (0.01, 0.04, 50, 5000, 512, 2000, 15),
    )
    theirs_s = best(lambda: parselmouth.praat.call(theirs, "To Pitch (SPINET)", *settings), 1)[0]
    ours_s = best(lambda: st.pitch_track(sound, "spinet"))[0]
    compare("SPINET track, 512 channels", ours_s, "Praat", theirs_s, "10", None, 0, "time only")


for channels, rate_hz in ((128, 20_000), (128, 100_000), (37, 20_000), (300, 20_000), (1, 100_000)):
    bank(channels, rate_hz)
for benchmark in (fibres, autocorrelation, spinet, membranes, circuit):
    benchmark()
header = ["Work", "Peer", "Ours (ms)", "Peer (ms)", "Ratio", "On fresh memory", "Target"]
publish("peers", [*header, "Agreement"], ROWS)
