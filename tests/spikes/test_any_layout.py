"""A random recording with awkward labels, silent trials and single spikes comes back whole."""

import numpy as np
import pytest
from spikes import layouts
from spikes.layouts import as_spikes, recording, trains_in

import spiketime as st
from spiketime.spikes.formats.trains import by_cell

pytestmark = pytest.mark.filterwarnings("ignore:.*begin with #, and are read as data")
SEEDS = [pytest.param(seed, marks=[pytest.mark.long] * (seed > 3)) for seed in range(40)]


def times_ms(spikes, late_ms=0):
    return [tuple((1e3 * own_s - late_ms).round(4).tolist()) for own_s in by_cell(spikes)]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("through", layouts.LABELLED, ids=lambda writer: writer.__name__)
def test_another_tools_layout(tmp_path, through, seed):
    trains = recording(seed)
    spikes = through(trains, tmp_path)
    if through is layouts.matlab_vectors:  # which has no place for a silent train
        trains = [train for train in trains if train.times_ms]
    assert sorted(trains_in(spikes)) == sorted(trains)
    assert spikes.conditions == ["stimulus"] * (len({x.stimulus for x in trains}) > 1)


@pytest.mark.parametrize("seed", SEEDS)
def test_our_own_formats_give_back_all_that_was_written(tmp_path, seed):
    spikes = st.stack([as_spikes(recording(seed))] * 2)
    odd = {"data": " a ", "description": "two\nlines", "name": "", "trial_index": 2**60 + 1}
    spikes = spikes.with_columns(level=np.inf, **odd)
    marked = st.read_spikes(st.write_spikes(spikes, tmp_path / "a.nc"), roles={"stimulus": "fact"})
    copies = [
        st.read_spikes(st.write_spikes(marked, tmp_path / f"a.{x}")) for x in ("csv", "nc", "nwb")
    ]
    for copy in (*copies, st.from_neo(st.to_neo(marked))):
        assert copy == spikes
        assert copy.to_dataset().identical(marked.to_dataset())
        assert copy.conditions == [] != spikes.conditions


@pytest.mark.parametrize("seed", SEEDS)
def test_layouts_that_hold_fewer_labels(tmp_path, seed):
    trains = recording(seed)
    wanted_ms = [train.times_ms for train in trains]
    spikes = layouts.fieldtrip(trains, tmp_path, is_new=seed % 2)
    assert times_ms(spikes) == wanted_ms
    assert spikes.columns["unit"].tolist() == [train.unit for train in trains]

    counts = layouts.counts_in_bins(trains)
    options = {"bin_s": 1 / layouts.RATE_HZ, "layout": "rows"}
    np.save(tmp_path / "a.npy", counts.toarray() > 0)
    for spikes in (
        layouts.from_matlab(tmp_path, {"raster": counts}, False, **options),
        st.read_spikes(tmp_path / "a.npy", **options),
    ):
        assert (times_ms(spikes, late_ms=0.05), spikes.duration_s) == (wanted_ms, 0.2)

    padded = np.array([np.r_[own, [np.nan] * (5 - len(own))] for own in wanted_ms])
    for layout, matrix in (("rows", padded), ("columns", padded.T)):
        np.savetxt(tmp_path / "a.txt", matrix, fmt="%.1f")
        assert (
            times_ms(st.read_spikes(tmp_path / "a.txt", time_unit="ms", layout=layout)) == wanted_ms
        )
