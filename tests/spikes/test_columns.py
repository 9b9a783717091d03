"""No column of a CSV file merges cells in silence."""

from pathlib import Path

import pytest

import spiketime as st

TWO_CELLS = st.Spikes([0.01, 0.011, 0.02, 0.021], [0, 1, 0, 1], 2, 0.1)
ROWS = "7,10\n8,11\n7,20\n8,21\n"


def read(text, **options):
    Path("a.csv").write_text(text, encoding="utf-8")
    return st.read_spikes("a.csv", duration_s=0.1, **options)


@pytest.mark.parametrize(
    "name",
    [
        "cluster_id",
        "ClusterID",
        "node_ids",
        "Electrode",
        "Trial No.",
        "Trial #",
        "sweep",
        "neuron_index",
        "Rep",
    ],
)
def test_the_usual_spellings_are_known(cli, name):
    assert read(f"{name},time_ms\n{ROWS}") == TWO_CELLS


def test_units_are_numbered_within_their_electrode(cli):
    assert read("channel,unit,time_ms\n1,1,10\n2,1,11\n1,1,20\n2,1,21\n") == TWO_CELLS


def test_another_identifier_is_announced_and_can_be_named(cli):
    with pytest.warns(st.SpiketimeWarning, match="'the_axon'.*cell_column"):
        assert read(f"The axon,time_ms\n{ROWS}").n_cells == 1
    assert "2 cells" in cli("run", "cancellation", "a.csv", "--cell-column", "The axon").stderr
    assert read(f"The axon,time_ms\n{ROWS}", cell_column="The axon") == TWO_CELLS
    assert read(f"The axon,time_ms\n{ROWS}", cell_column=[]).n_cells == 1
    with pytest.raises(st.InputError, match="Did you mean 'the_axon'"):
        read(f"The axon,time_ms\n{ROWS}", cell_column="axon")


def test_columns_that_split_no_cell_are_skipped_quietly(cli):
    rows = "0,a,500,.1,10\n1,b,900,.2,11\n2,a,500,.3,20\n3,b,900,.4,21\n"
    assert read(f",cell,cf,snr,time_ms\n{rows}") == TWO_CELLS


@pytest.mark.parametrize("header", ["cell,time\n,ms", "cell,Time\n#,[msec]", "cell,t_ms\n-,(ms)"])
def test_a_row_of_units_is_taken(cli, header):
    assert read(f"{header}\n{ROWS}") == TWO_CELLS


def test_a_row_of_units_cannot_contradict_the_header(cli):
    with pytest.raises(st.InputError, match="time_s is 'ms'"):
        read(f"cell,time_s\n,ms\n{ROWS}")


def test_padding_is_no_spike_but_keeps_a_silent_cell(cli):
    spikes = read(f"cell,time_ms\n{ROWS}7.0,NaN\n8,\nnan,nan\n9,NA,,NaN\nEnd of file\n")
    assert spikes == st.Spikes(TWO_CELLS.times_s, TWO_CELLS.cells, 3, 0.1)
