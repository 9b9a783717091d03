import csv
import os
import pickle
import subprocess
import sys

import numpy as np
import pytest
import xarray as xr

import spiketime as st
from spiketime._base.tables import write_csv

NERVE = st.fire(st.Cochlea([800, 1000]).drive(st.tone(1000, duration_s=0.02)), fibres=5, seed=1)
SILENT = st.Spikes([], [], 2, 0.01)
BARE = st.parse_circuit('[gates.out]\ninput = "nerve"')


@pytest.mark.parametrize(
    "make",
    [
        lambda: NERVE,
        lambda: SILENT,
        lambda: st.run(BARE, SILENT, engine="event", record=True),
        lambda: st.run("cascade", NERVE, tau=1e-3, T0=2e-3, engine="event", record=True),
        lambda: st.run("cascade", NERVE.channel(1), tau=1e-3, T0=2e-3, engine="event", record=True),
        lambda: st.run(
            "coincidence", NERVE, tau=[1e-3], window=[0, 1e-4], bin_s=5e-3, engine="event"
        ),
        lambda: st.run(
            "coincidence", NERVE, tau=xr.DataArray([0, 1e-3], dims="channel"), engine="event"
        ),
    ],
)
def test_results_survive_files_and_pickling(tmp_path, make):
    result = make()
    assert st.load(st.save(result, tmp_path / "a.nc")) == result
    assert pickle.loads(pickle.dumps(result)) == result


def test_a_dataset_keeps_its_settings_and_gains_versions(tmp_path):
    data = st.mistuned(engine="event", trials=2, mistuning_pct=[4], seed=2**70)
    loaded = st.load(st.save(data, tmp_path / "a.nc"))
    xr.testing.assert_equal(loaded, data)
    assert int(loaded.attrs["seed"]) == 2**70
    assert loaded.attrs["circuit.window0"] == 50e-6
    assert loaded.attrs["numpy_version"] == np.__version__
    assert loaded.attrs["format_version"] == 1


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = st.save(NERVE, tmp_path / "a.nc")
    with pytest.raises(TypeError):
        st.save(xr.Dataset(attrs={"unstorable": object()}), path)
    assert st.load(path) == NERVE
    assert list(tmp_path.iterdir()) == [path]


def test_a_foreign_file_is_refused(tmp_path):
    (tmp_path / "a.nc").write_text("words")
    with pytest.raises(st.InputError, match="no whole spiketime result"):
        st.load(tmp_path / "a.nc")


def test_text_stays_text_in_csv(tmp_path):
    path = write_csv(tmp_path / "a.csv", {"name": ["=1+1", 'a,"b'], "x": [-1.5, np.nan]})
    rows = list(csv.reader(path.read_text().splitlines()))
    assert rows == [["name", "x"], ["'=1+1", "-1.5"], ['a,"b', ""]]


@pytest.mark.skipif(os.name != "posix", reason="file limits")
def test_a_full_disk_is_an_error_and_leaves_the_old_file(tmp_path):
    (tmp_path / "mistuned.nc").write_text("old")
    code = (
        "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000));"
        "import spiketime as st; st.save(st.Spikes([0], [0], 1, 1).to_dataset().pad(spike=900), "
        "'mistuned.nc')"
    )
    run = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True)
    assert (run.returncode, run.stderr.splitlines()[-1][:7]) == (1, "OSError")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
