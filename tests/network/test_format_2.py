"""Mistakes in a network's file, and how it is shown."""

import pytest

import spiketime as st

TEXT = """format = 2
[axes]
lag = { from = "1 ms", to = "3 ms", step = "1 ms" }
[gates.relay]
cells = 4
neuron = "leaky"
set = { tau_m = "2 ms" }
probe = ["v"]
input = { from = "nerve", ear = "left", count = 3, spread_oct = 0.1 }
[gates.out]
per_channel = false
axes = ["lag"]
input = "relay"
veto = [{ from = "nerve", ear = "right", count = 2, delay = "lag", window = "0.1 ms" }]
"""


@pytest.mark.parametrize(
    ("right", "wrong", "line", "said"),
    [
        ("format = 2", "format = 1", 2, "Add format = 2"),
        ('step = "1 ms"', 'step = "1 mV"', 3, "unit of the ends"),
        ("cells = 4", "cells = 0", 5, "1 or more"),
        ("cells = 4", "cells = 2.5", 5, "whole"),
        ('"leaky"', '"leeky"', 6, "leaky"),
        ('tau_m = "2 ms"', 'tau_m = "2 mV"', 7, "2 mV"),
        ('probe = ["v"]', 'probe = ["u"]', 8, "'u'"),
        ("count = 3, ", "count = 0, ", 9, "1 or more"),
        ("count = 3, ", "", 9, "Add a count"),
        ('ear = "left"', 'ear = "lift"', 9, "left"),
        ('axes = ["lag"]', 'axes = ["lags"]', 12, "lag"),
        ('ear = "right", ', "", 14, "name their ear"),
        ('delay = "lag"', 'delay = "lag * lag"', 14, "lag \\* lag"),
        ('delay = "lag"', "delay = \"__import__('os')\"", 14, "delay"),
    ],
)
def test_a_mistake_is_refused_with_its_line(right, wrong, line, said, tmp_path):
    (tmp_path / "net.toml").write_text(TEXT.replace(right, wrong))
    with pytest.raises(st.CircuitError, match=rf"{said}.*\(at line {line}\)"):
        st.load_circuit(tmp_path / "net.toml")


def test_show_gives_sizes_convergence_and_signs_in_a_file_that_still_opens(cli, tmp_path):
    (tmp_path / "net.toml").write_text(TEXT)
    shown = cli("circuits", "show", "net.toml").stdout
    assert "# relay: leaky cells, 4 a channel" in shown
    assert "+ input from nerve: left ear, 3 drawn, SD 0.1 oct" in shown
    assert "- veto from nerve: right ear, 2 drawn, all channels, delay lag" in shown
    assert st.parse_circuit(shown).gates == st.parse_circuit(TEXT).gates
    labels = [x.get_text() for x in st.plot.circuit_figure(st.parse_circuit(TEXT)).axes[0].texts]
    assert {"relay\n(leaky)\n4 a channel", "left ear\n3 drawn, SD 0.1 oct"} <= set(labels)
    assert "ok" in cli("circuits", "check", "net.toml").stdout


def test_the_commands_take_a_network_from_a_sound_or_from_spikes(cli, tmp_path):
    (tmp_path / "net.toml").write_text(TEXT)
    pair = st.Stereo(st.tone(500, duration_s=0.02), st.tone(700, duration_s=0.02))
    st.write_sound(pair, "pair.wav")
    small = ["--channels", 3, "--fibres", 5]
    count = cli.json("run", "net.toml", "pair.wav", *small)["counts"]
    result = st.load("results/run.nc")
    assert count == len(result.passed()) > 0
    st.write_spikes(result.spikes, "spikes.csv")
    assert cli.json("run", "net.toml", "spikes.csv")["counts"] == count
    drawn = cli.json("raster", "spikes.csv", "--circuit", "net.toml", "--format", "png")
    assert drawn["passed"] == count
    titles = [ax.get_title("left").split(":")[0] for ax in st.plot.result_figure(result).axes]
    assert titles == ["nerve", "relay", "relay", "out"]
    script = cli.json("circuits", "export", "net.toml", "pair.wav", *small)["script"]
    assert "relay = NeuronGroup(" in (tmp_path / script).read_text()
    assert "--fibres is for a sound" in cli.refusal("run", "net.toml", "spikes.csv", "--fibres", 5)
