import sys
from pathlib import Path

import brian2
import neo
import numpy as np
import pytest
import quantities

import spiketime as st

SPIKES = st.fire(st.Cochlea([500, 1000]).drive(st.tone(1000, duration_s=0.02)), fibres=9, seed=1)
SPIKES = SPIKES.where(SPIKES.cells != 17)  # a silent last cell must survive


@pytest.mark.parametrize("ending", ["csv", "nwb", "nc"])
@pytest.mark.parametrize("spikes", [SPIKES, st.Spikes([], [], 3, 0.5)])
def test_files_round_trip(tmp_path, ending, spikes):
    assert st.read_spikes(st.write_spikes(spikes, tmp_path / f"a.{ending}")) == spikes


def test_neo_round_trips_and_other_units_and_starts_are_honoured():
    assert st.from_neo(st.to_neo(SPIKES)) == SPIKES
    segment = neo.Segment()
    segment.spiketrains.append(neo.SpikeTrain([110, 200] * quantities.ms, 200, t_start=100))
    spikes = st.from_neo(segment)
    assert [*spikes.times_s, spikes.duration_s] == pytest.approx([0.01, 0.1, 0.1])


def test_brian2_round_trips_through_a_running_network(monkeypatch):
    monkeypatch.setitem(brian2.prefs, "codegen.target", "numpy")
    generator = st.to_brian2(SPIKES)
    monitor = brian2.SpikeMonitor(generator)
    brian2.Network(generator, monitor).run(0.02 * brian2.second)
    for source, options in ((monitor, {}), (generator, {"duration_s": 0.02})):
        back = st.from_brian2(source, cf_hz=[500, 1000], **options)
        assert (back.n_cells, back.duration_s) == (18, pytest.approx(0.02))
        order = np.lexsort((back.times_s, back.cells))
        assert back.cells[order].tolist() == SPIKES.cells.tolist()
        np.testing.assert_allclose(back.times_s[order], SPIKES.times_s // 1e-5 * 1e-5, atol=1e-12)
    with pytest.raises(st.InputError, match="twice"):
        st.to_brian2(st.Spikes([1e-6, 2e-6], [0, 0], 1, 1))


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("time_s,cell\n0.0015,2\n0.003,10\n", "utf-8-sig"),
        ("Cat 7\r\n\r\nFibre;Time (ms);\r\nu2;1,5;\r\n;;\r\nu10;3;\r\n", "utf-16"),
        ("TRIAL\tTime [µs]\n2\t1500\n10\t3000\n", "cp1252"),
        ('"time_ms","unit"\n"1,5",2\n3,10\n', "utf-8"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*Windows-1252")
def test_a_spreadsheets_csv(tmp_path, text, encoding):
    (tmp_path / "a.csv").write_bytes(text.encode(encoding))
    spikes = st.read_spikes(tmp_path / "a.csv", duration_s=0.01)
    assert spikes == st.Spikes([0.0015, 0.003], [0, 1], 2, 0.01)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("time,cell\n1,1\n", "no unit"),
        ("1.5,1\n", "no header"),
        ("time_s\n1,5\n", "line 2 has more cells"),
        ("time_s,cell\nsoon,1\n", "line 2: time_s is 'soon'"),
        ("time_s,cell\n1,\n", "no cell"),
        ("time_s,cell\n1,1\n#N/A,1\n", "line 3: time_s is '#N/A'"),
        ('time_ms,cell\n"1,234",1\n', "line 2: time_ms is '1,234'"),
        ("time_s,cell\n", "no spikes"),
    ],
)
def test_a_faulty_csv(cli, text, words):
    Path("a.csv").write_text(text)
    assert words in cli.refusal("run", "cancellation", "a.csv")


def test_recorded_spikes_go_through_a_circuit(cli):
    spikes = st.fire(st.Cochlea(250).drive(st.tone(250, duration_s=0.5)), seed=1)
    st.write_spikes(spikes, "a.csv")
    answer = cli.json("run", "cancellation", "a.csv", "--tau", "2ms:6ms")
    assert answer["best_tau_s"] == pytest.approx(4e-3, abs=2e-4)
    one = cli.json("run", "three-pathway", "a.csv", "--tau", "3ms", "--set", "T0=5ms")
    assert len(st.read_spikes("results/run-passed.csv")) == one["counts"] < len(spikes)
    st.write_spikes(SPIKES, "two.nc")
    assert cli.json("run", "matrix", "two.nc", "--set", "apart=1")["counts"] > 0
    assert "T0" in cli.refusal("run", "three-pathway", "a.csv")


@pytest.mark.long
def test_a_brian2hears_filterbank_drives_fibres():
    import brian2hears as hears

    sound = hears.tone(500 * brian2.Hz, 0.2 * brian2.second, samplerate=20 * brian2.kHz)
    bank = hears.Gammatone(sound, [500, 3000] * brian2.Hz)
    rates = hears.FunctionFilterbank(bank, lambda x: 400 * x.clip(0))
    spikes = st.fire(rates, dead_time_s=0, seed=1)
    assert (spikes.n_channels, spikes.duration_s) == (2, 0.2)
    assert st.vector_strength(spikes.channel(0).between(0.05), 500) == pytest.approx(
        np.pi / 4, abs=0.03
    )


@pytest.mark.parametrize(
    ("module", "extra", "call"),
    [
        ("neo", "neo", lambda: st.to_neo(SPIKES)),
        ("pynwb", "nwb", lambda: st.read_spikes("a.nwb")),
        ("brucezilany", "brucezilany", lambda: st.fire_zilany(st.tone(500), 500)),
        ("distributed", "cluster", lambda: st.sweep({"measure": "mistuned"}, scheduler="here")),
    ],
)
def test_a_missing_extra_is_answered_with_its_command(monkeypatch, module, extra, call):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(st.MissingExtraError, match=rf"pip install '\.\[{extra}\]'"):
        call()
