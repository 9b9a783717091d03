"""What a file does not say is asked, what the user says wins, and nothing goes without a word."""

import datetime
from pathlib import Path

import h5py
import neo
import numpy as np
import pynapple as nap
import pynwb
import pytest
import quantities as pq
from spikes.layouts import cell, from_matlab

import spiketime as st

pytestmark = pytest.mark.usefixtures("cli")  # for its scratch folder
THREE_TRAINS = cell(np.array([[1.5, 9]]) + k for k in range(3))


def text(content, **options):
    Path("a.txt").write_text(content, encoding="utf-8")
    return st.read_spikes("a.txt", **options)


@pytest.fixture(params=[False, True], ids=["5", "7.3"])
def mat(request):
    return lambda variables, **options: from_matlab(Path(), variables, request.param, **options)


def sizes(spikes):
    return np.bincount(spikes.cells, minlength=spikes.n_cells).tolist()


def says(words):
    return pytest.warns(st.SpiketimeWarning, match=words)


def test_printing_tells_what_was_read_and_what_was_not(cli):
    rows = [f"{u},{db},{k},{k / 7},{db + k}" for u in "ab" for db in (20, 60) for k in (1, 2)]
    spikes = text("\n".join(["unit,level,trial,amp,time_ms", *rows, "a,20,1,9,70"]), duration_s=0.1)
    assert str(spikes) == (
        "<Spikes: 9 in 0.1 s from 1 x 8 cells, at 11.2 spikes/s; 2 units with 2 trials; "
        "conditions: level (20, 60); left out: the column amp, which varies within a train>"
    )
    assert "2 units with 2 trials" in cli("raster", "a.txt", "--format", "png").stderr


def test_the_users_roles_win(cli, mat):
    table = "axon,cluster,vowel,onset,lag\n1,9,a,500,2\n2,9,i,900,3\n1,9,u,500,4\n"
    roles = {
        "axon": "unit",
        "Vowel": "condition",
        "onset": "cf",
        "lag": "time",
        "cluster": "ignore",
    }
    spikes = text(table, roles=roles, time_unit="ms")
    assert {name: x.tolist() for name, x in spikes.columns.items()} == {
        "unit": [1, 1, 2],
        "cf_hz": [500, 500, 900],
        "vowel": ["a", "u", "i"],
    }
    assert spikes.conditions == spikes.select(unit=1).conditions == ["vowel"]
    flags = [f"--role={name}={role}" for name, role in roles.items()]
    assert "2 units" in cli("raster", "a.txt", "--time-unit=ms", "--format=png", *flags).stderr
    assert "1 unit with 3 trials" in str(mat({"t": THREE_TRAINS}, time_unit="ms"))
    assert "3 units" in str(mat({"t": THREE_TRAINS}, time_unit="ms", roles={"trial": "unit"}))
    for wrong, words in (({"axn": "unit"}, "axon"), ({"axon": "nerve"}, "condition")):
        with pytest.raises(st.InputError, match=words):
            text("axon,time_ms\n1,2\n", roles=wrong)


def test_the_users_layout_wins_for_one_column(mat):
    column = {"t": np.array([[5.1], [5.3], [np.nan], [5.4]])}
    assert sizes(mat(column, time_unit="ms")) == [3]
    assert sizes(mat(column, time_unit="ms", layout="rows")) == [1, 1, 0, 1]


def test_sorters_clusters_are_units(mat):
    wave_clus = {"cluster_class": np.array([[2, 10.0], [0, 20], [2, 30]]), "spikes": np.eye(3)}
    with says("unit 0 is the spikes that were not sorted"):
        spikes = mat(wave_clus)
    assert spikes.select(unit=2).times_s.tolist() == [0.01, 0.03]
    fields = {"times": THREE_TRAINS, "ts": THREE_TRAINS, "UID": np.array([[4.0, 7, 9]])}
    cell_explorer = mat({"spikes": fields})
    assert (cell_explorer.columns["unit"].tolist(), cell_explorer.times_s[0]) == ([4, 7, 9], 1.5)
    fieldtrip = mat({"s": {"timestamp": THREE_TRAINS, "label": cell("abc")}}, time_unit="40kHz")
    assert "3 units with 1 trial" in str(fieldtrip)
    assert "2 units" in str(text("electrode,time_ms\n1,2\n2,3\n"))


def test_what_stands_beside_matlabs_trains(mat):
    def read(**beside):
        trains = cell(np.arange(1.0, n + 1)[None] for n in (2, 3, 3, 2, 4, 4))
        return mat({"t": trains, **beside}, variable="t", time_unit="ms")

    assert read(reps=6.0, units="ms").columns["trial"].tolist() == [1, 2, 3, 4, 5, 6]
    assert read(fr=np.array([[20.0, 30, 30, 20, 40, 40]])).conditions == []
    assert read(depth=np.array([[20.0, 30, 20, 30, 20, 30]])).conditions == ["depth"]
    assert read(stim=cell({"level": x} for x in [1.0, 2] * 3)).conditions == ["stim_level"]
    with says("stimulus is a string"):
        read(stimulus=np.array([[0xDD000000], [2], [1], [1], [1], [1]], "u4").repeat(2, axis=1))
    with says("2 times, and trial 3"):
        mat({"t": np.array([[1.0, 2]]), "trial": np.ones((1, 3))}, variable="t", time_unit="ms")


def test_a_new_matlab_files_sparse_matrix_is_read_beside_a_damaged_variable(cli):
    from_matlab(Path(), {"times": np.array([[1.5, 2.5]])}, True, time_unit="ms")
    with h5py.File("a.mat", "a") as file:
        for name in ("raster", "damaged"):
            group = file.create_group(name)
            group.attrs.update({"MATLAB_class": np.bytes_("logical"), "MATLAB_sparse": 2})
        file["raster"].update({"data": [1, 1, 1], "ir": [0, 1, 0], "jc": [0, 0, 1, 2, 2, 3, 3]})
    assert len(st.read_spikes("a.mat", variable="times", time_unit="ms")) == 2
    with pytest.raises(st.InputError, match="bin_s="):
        st.read_spikes("a.mat", variable="raster", time_unit="ms")
    spikes = st.read_spikes("a.mat", variable="raster", bin_s=0.001, layout="rows")
    assert (1e3 * spikes.times_s).round(6).tolist() == [1.5, 4.5, 2.5]
    flags = ["--variable=raster", "--bin-width=1ms", "--layout=rows", "--format=png"]
    assert "3 in 0.006 s" in cli("raster", "a.mat", *flags).stderr


@pytest.mark.parametrize("options", [{}, {"layout": "rows"}])
def test_counts_are_never_times(mat, options):
    counts = np.random.default_rng(1).poisson(0.5, (4, 50)).astype(float)
    with pytest.raises(st.InputError, match="bin_s="):
        mat({"raster": counts}, time_unit="ms", **options)


def test_pairs_are_the_right_way_round_or_doubted():
    pairs = np.array([(k, t) for k in range(1, 60) for t in (5 + k % 7, 20)])
    for matrix in (pairs, pairs[:, ::-1]):
        np.save("a.npy", matrix)
        assert st.read_spikes("a.npy", time_unit="ms", layout="pairs").n_cells == 59
    np.save("a.npy", [[1, 1], [1, 2], [2, 1], [3, 2]])
    with says("Either column"):
        st.read_spikes("a.npy", time_unit="ms", layout="pairs")
    assert (
        st.read_spikes("a.npy", time_unit="s", layout="pairs", roles={"column_1": "time"}).n_cells
        == 2
    )


@pytest.mark.parametrize(
    ("content", "wanted"),
    [
        ("trial time_ms\n1 2.1\n1 6.2\n2 4.1\n", [2, 1]),
        ("# Trial Time (ms)\n  1   2.1\n  1   6.2\n  2   4.1\n", [2, 1]),
        ("spike time_ms\n1 2.1\n2 4.1\n", [2]),
        ("Spike times (ms)\n1 2.1\n2 4.1\n", [2, 2]),
        ("trial1\ntrial2 1.5 15.2\ntrial3 0.5\n", [0, 2, 1]),
        ("NaN\n1.5 15.2\n0.5\n", [0, 2, 1]),
        ("trial,cf,times_ms\n-,kHz,\n1,0.5,2 3\n", [2]),
        ('"a, b" 1.5 2.5\n"c" 0.5\n', [2, 1]),
    ],
)
def test_texts(content, wanted):
    assert sizes(text(content, time_unit="ms")) == wanted


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("\n1.5 15.2\n0.5\n", "empty lines before"),
        ("trial,time_ms\n1,2\n2,3\nTotal,5\n", "left out as a footer"),
        ("trial,time_ms\n1,2\n#2,3\n3,4\n", "skipped as comments"),
        ("time_ms\n" + "1\n20\n50\n90\n" * 3, "restart 2 times"),
        ("trial,time_s\n1,1700000000.001\n2,1700000000.007\n", "on a clock"),
        ("trial,time_ms\n" + "".join(f"{k},0\n{k},{k + 1}\n" for k in range(200)), "200 spikes"),
    ],
)
def test_what_is_implausible_is_said(content, words):
    with says(words):
        text(content, time_unit="s" if "time_s" in content else "ms")


def test_what_cannot_be_right_is_refused(cli):
    with pytest.raises(st.InputError, match="thousands"):
        text("trial;time_ms\n1;2,1\n2;1.208,09\n")
    with pytest.raises(st.InputError, match="--role t_ms=time"):
        text("t_ms,time_s\n1,2\n")
    Path("a.csv").write_text("trial,time_s\n1,1700000000.001\n")
    assert "on a clock" in cli.refusal("pitch", "a.csv")


def test_phys_labels_are_those_that_it_would_show():
    np.save("spike_times.npy", 30 * np.arange(1, 5))
    np.save("spike_clusters.npy", np.array([0, 1, 0, 1]))
    Path("params.py").write_text("sample_rate = 30000.\n")
    Path("cluster_info.tsv").write_text("cluster_id\tnote\tnoise\n0\tonset, slow\t3\n1\t\t4\n")
    spikes = st.read_spikes(".")
    assert (spikes.columns["note"].tolist(), spikes.conditions) == (["onset, slow", ""], [])
    np.save("spike_clusters.npy", np.array([0, 1, 2, 1]))
    with says("another sorting"):
        assert "note" not in st.read_spikes(".").columns


def test_nwb_times_that_miss_their_trials():
    def read(times_s):
        file = pynwb.NWBFile("units", "1", datetime.datetime.now(datetime.UTC))
        file.add_unit_column("snr", "of the sorting")
        for snr in (3.0, 4.0):
            file.add_unit(spike_times=times_s, snr=snr)
        for start_s in (0.0, 1.0):
            file.add_trial(start_s, start_s + 0.5)
        with pynwb.NWBHDF5IO("a.nwb", "w") as io:
            io.write(file)
        return st.read_spikes("a.nwb")

    assert "one condition; other columns: snr; left out: 2 spikes" in str(read([0.1, 0.7]))
    with says("restart"):
        read([0.1, 0.2, 0.4, 0.1, 0.3])
    with pytest.raises(st.InputError, match="none in any trial"):
        read([100.0, 700.0])


def test_neos_units_and_quantities():
    def train(**about):
        return neo.SpikeTrain([0.1, 0.2], 1, "s", **about)

    tones = st.from_neo([train(frequency=hz) for hz in (500 * pq.Hz, 0.9 * pq.kHz)])
    assert tones.columns["frequency_hz"].tolist() == [500, 900]
    segment = neo.Segment()
    segment.spiketrains.extend([train(), train()])
    for trains in (segment, [train(channel=k, unit=1) for k in (3, 5)]):
        assert "2 units with 1 trial" in str(st.from_neo(trains))


def test_a_group_that_was_given_no_support_keeps_its_times():
    group = nap.TsGroup({0: nap.Ts([0.012, 0.05]), 1: nap.Ts([0.06, 0.1])})
    assert st.from_pynapple(group).times_s == pytest.approx([0.012, 0.05, 0.06, 0.1])


def test_a_label_that_units_share_does_not_merge_them():
    whole = nap.IntervalSet(0, 1)
    members = {k: nap.Ts([0.1, 0.2], time_support=whole) for k in (4, 5)}
    group = nap.TsGroup(members, time_support=whole, metadata={"cluster_label": ["good"] * 2})
    assert st.from_pynapple(group).columns["unit"].tolist() == [4, 5]


def test_our_neo_trains_may_be_picked_and_annotated():
    trains = st.to_neo(st.fire(np.full((3, 100), 300.0), rate_hz=1000, fibres=2, seed=1))[2:]
    for k, train in enumerate(trains):
        train.annotate(Level=k % 2)
    spikes = st.from_neo(trains)
    assert (spikes.n_channels, spikes.conditions) == (2, ["level"])
