"""Random recordings, and writers that lay one out as each tool would."""

import csv
import datetime
from typing import NamedTuple

import hdf5storage
import neo
import numpy as np
import pandas as pd
import pynapple as nap
import pynwb
from scipy import sparse
from scipy.io import savemat

import spiketime as st

UNITS = [
    "1.1",
    "1.10",
    "#2",
    "007",
    "7",
    "a,b",
    'the "best"',
    "µ-1",
    "ユニット",
    "=A1",
    "2E1",
    "a;b",
]
VOWELS = ["na", "½ octave", "-a", "i, long", "F₀", "'=", "1e3"]
DURATION_S = 0.2
RATE_HZ = 10_000


class Train(NamedTuple):
    unit: str
    stimulus: str
    trial: int
    times_ms: tuple


def recording(seed):
    """Return the trains of some units, each of which heard the same trials. Some are silent."""
    random = np.random.default_rng(seed)
    units = random.choice(UNITS, random.integers(1, 4), replace=False).tolist()
    stimuli = random.choice(VOWELS, 2, replace=False).tolist() * random.integers(1, 4)
    trains = []
    for unit in units:
        for trial, stimulus in enumerate(stimuli, start=1):
            count = random.choice([0, 1, 1, 5]) if trains else 3
            ticks = np.sort(random.choice(np.arange(1, 1999), count, replace=False))
            trains.append(Train(unit, stimulus, trial, tuple((ticks / 10).tolist())))
    return trains


def trains_in(spikes):
    columns = [spikes.columns[name].tolist() for name in ("unit", "stimulus", "trial")]
    times_ms = [np.sort(1e3 * spikes.times_s[spikes.cells == k]) for k in range(spikes.n_cells)]
    rows = zip(*columns, times_ms, strict=True)
    return [Train(str(u), str(s), int(k), tuple(t.round(4).tolist())) for u, s, k, t in rows]


def as_spikes(trains):
    cells = np.repeat(range(len(trains)), [len(x.times_ms) for x in trains])
    columns = {name: [getattr(x, name) for x in trains] for name in Train._fields[:3]}
    times_s = np.concatenate([x.times_ms for x in trains]) / 1e3
    return st.Spikes(times_s, cells, len(trains), DURATION_S, columns=columns)


def by_spike(trains):
    """Return a row for each spike, and one with no time for a silent train."""
    rows = [(*train[:3], time) for train in trains for time in train.times_ms or [np.nan]]
    return pd.DataFrame(rows, columns=["unit", "stimulus", "trial", "time_ms"])


def by_unit(trains):
    units = {}
    for train in trains:
        units.setdefault(train.unit, []).append(train)
    return units


def on_the_clock_s(trains):
    return np.concatenate([x.trial + np.array(x.times_ms) / 1e3 for x in trains])


def cell(elements):
    return np.fromiter(elements, object).reshape(1, -1)


def from_matlab(folder, variables, is_new, **options):
    path = folder / "a.mat"
    path.unlink(missing_ok=True)
    if is_new:
        hdf5storage.savemat(str(path), variables, store_python_metadata=False)
    else:
        savemat(path, variables)
    return st.read_spikes(path, **options)


def from_text(path):
    try:
        return st.read_spikes(path)
    except st.SpiketimeWarning as doubt:  # among numbered units, #2 may be a row struck out
        if "skipped as comments" not in str(doubt):
            raise
    return st.read_spikes(path, roles={"unit": "unit"})


def pandas_csv(trains, folder, **options):
    by_spike(trains).to_csv(folder / "a.csv", **options)
    return from_text(folder / "a.csv")


def excel_in_german(trains, folder):
    return pandas_csv(trains, folder, sep=";", decimal=",", index=False, encoding="utf-8-sig")


def r_with_spaces(trains, folder):
    options = {"na_rep": "NA", "quoting": csv.QUOTE_NONNUMERIC}
    return pandas_csv(trains, folder, sep=" ", index=False, **options)


def a_row_a_trial(trains, folder):
    table = pd.DataFrame([(*x[:3], list(x.times_ms)) for x in trains], columns=Train._fields)
    table.to_csv(folder / "a.tsv", sep="\t", index=False)
    return from_text(folder / "a.tsv")


def matlab_structs(trains, folder, is_new=False):
    records = np.empty((1, len(trains)), [(name, object) for name in Train._fields])
    for k, train in enumerate(trains):
        records[0, k] = (*train[:2], float(train.trial), np.array(train.times_ms, ndmin=2))
    return from_matlab(folder, {"records": records}, is_new, variable="records.times_ms")


def matlab_73_structs(trains, folder):
    return matlab_structs(trains, folder, is_new=True)


def matlab_vectors(trains, folder):
    table = by_spike(trains).dropna()
    variables = {name: cell(table[name].tolist()) for name in ("unit", "stimulus")}
    variables |= {name: table[name].to_numpy(float) for name in ("trial", "time_ms")}
    return from_matlab(folder, variables, False, variable="time_ms")


def nwb(trains, folder):
    file = pynwb.NWBFile("units", "1", datetime.datetime.now(datetime.UTC))
    file.add_unit_column("unit", "its name")
    file.add_trial_column("stimulus", "its name")
    for unit, own in by_unit(trains).items():
        file.add_unit(spike_times=on_the_clock_s(own), unit=unit)
    for x in own:
        file.add_trial(x.trial + 0.0, x.trial + DURATION_S, id=x.trial, stimulus=x.stimulus)
    with pynwb.NWBHDF5IO(folder / "a.nwb", "w") as io:
        io.write(file)
    return st.read_spikes(folder / "a.nwb")


def neo_block(trains, folder):
    block = neo.Block()
    for train in trains:
        if train.trial > len(block.segments):
            block.segments.append(neo.Segment(stimulus=train.stimulus))
        own = neo.SpikeTrain(list(train.times_ms), 1e3 * DURATION_S, "ms", unit=train.unit)
        block.segments[train.trial - 1].spiketrains.append(own)
    return st.from_neo(block)


def pynapple(trains, folder):
    units = by_unit(trains)
    whole = nap.IntervalSet(0, 100)
    members = {
        k: nap.Ts(on_the_clock_s(x), time_support=whole) for k, x in enumerate(units.values())
    }
    group = nap.TsGroup(members, time_support=whole, metadata={"unit": list(units)})
    starts_s, stimuli = zip(*((x.trial, x.stimulus) for x in units[trains[0].unit]), strict=True)
    about = {"stimulus": list(stimuli)}
    trials = nap.IntervalSet(starts_s, np.add(starts_s, DURATION_S), metadata=about)
    return st.from_pynapple(group.restrict(trials))


def fieldtrip(trains, folder, is_new):
    units = by_unit(trains).values()
    spike = {
        "label": cell(own[0].unit for own in units),
        "time": cell(
            np.array([t / 1e3 for x in own for t in x.times_ms], ndmin=2) for own in units
        ),
        "trial": cell(
            np.array([x.trial for x in own for _ in x.times_ms], ndmin=2) for own in units
        ),
        "trialtime": np.tile([0, DURATION_S], (trains[-1].trial, 1)),
    }
    return from_matlab(folder, {"spike": spike}, is_new)


def counts_in_bins(trains):
    """Return a sparse matrix with a row a train. Each time falls in the middle of a bin."""
    spikes = as_spikes(trains)
    bins = np.rint(spikes.times_s * RATE_HZ).astype(int)
    return sparse.csc_array((np.ones(len(bins)), (spikes.cells, bins)), (len(trains), 2000))


LABELLED = [
    pandas_csv,
    excel_in_german,
    r_with_spaces,
    a_row_a_trial,
    matlab_structs,
    matlab_73_structs,
    matlab_vectors,
    nwb,
    neo_block,
    pynapple,
]
