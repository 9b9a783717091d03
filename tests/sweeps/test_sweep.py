import csv
import os
import signal
import sqlite3
import subprocess
import sys
import time
from concurrent.futures import BrokenExecutor, Future
from contextlib import closing, suppress
from pathlib import Path

import numpy as np
import psutil
import pytest
import xarray as xr
from distributed import Client, LocalCluster

import spiketime as st
from spiketime.jobs import workers
from spiketime.sweeps import running
from spiketime.sweeps.file import read_sweep

RATES = """
description = "=$a <b>"
measure = "rate"
repeats = 2
[stimulus]
kind = "tone"
frequency_hz = 1000
duration_s = "50 ms"
[ear]
cf_hz = 1000
[circuit]
name = "cancellation"
[grid]
stimulus.level_db = [20, 60]
circuit.tau = ["0.5 ms", "1 ms"]
"""
LONG = RATES.replace("repeats = 2", "repeats = 300")


class Inline:
    """A stand-in for processes, which runs each batch at once. `fatal` points kill it."""

    slots, lost, fatal = 2, (BrokenExecutor,), staticmethod(lambda point: False)

    def __init__(self, jobs):
        pass

    def submit(self, batch):
        future = Future()
        if any(self.fatal(job.args[0]) for job in batch.jobs):
            future.set_exception(BrokenExecutor())
        else:
            future.set_result(workers.work(batch))
        return future

    def close(self):
        pass


@pytest.fixture
def inline(monkeypatch):
    monkeypatch.setattr(workers, "Local", Inline)


@pytest.fixture
def swept(tmp_path):
    def run(text, **options):
        (tmp_path / "a.toml").write_text(text, encoding="utf-8")
        return st.sweep(tmp_path / "a.toml", **options)

    return run


@pytest.fixture(scope="module")
def uninterrupted(tmp_path_factory):
    path = tmp_path_factory.mktemp("sweep") / "a.toml"
    path.write_text(LONG)
    return st.sweep(path, jobs=1)


def test_the_command_writes_labelled_tidy_and_drawn(cli, inline):
    Path("a.toml").write_text(RATES)
    assert cli.json("sweep", "a.toml", "--format", "svg")["points"] == 8
    data = st.load("results/a.nc")
    assert data.sizes == {"stimulus_level_db": 2, "circuit_tau": 2, "repeat": 2}
    loud = data.sel(stimulus_level_db=60)
    assert (loud.output_hz.sel(circuit_tau=1e-3) < loud.output_hz.sel(circuit_tau=5e-4)).all()
    assert len(np.unique(data.nerve_hz)) > 4
    rows = list(csv.DictReader(Path("results/a.csv").read_text().splitlines()))
    assert [float(row["output_hz"]) for row in rows] == data.output_hz.values.ravel().tolist()
    assert "=$a &lt;b&gt;" in Path("results/a.svg").read_text()
    assert cli.json("sweep", "a.toml")["kept"] == 8


def test_a_point_depends_on_its_own_settings_alone(swept, inline):
    first = swept(RATES)
    wider = RATES.replace("[20, 60]", "{ from = 80, to = 20, step = -20 }").replace(
        "= 2\n", "= 3\n"
    )
    xr.testing.assert_equal(swept(wider).sel(first.coords), first)
    respelt = RATES.replace("hz = 1000", 'hz = "1 kHz"').replace('"0.5 ms"', '"500 µs"')
    respelt = respelt.replace("[20, 60]", '["20", "60,0"]').replace("[ear]", "[Ear]")
    respelt = respelt.replace('kind = "tone"', 'Kind = "TONE"')
    xr.testing.assert_equal(swept(respelt), first)
    fixed = RATES.replace("stimulus.level_db = [20, 60]", "").replace(
        "[ear]", "level_db = 60.0\n[ear]"
    )
    xr.testing.assert_equal(swept(fixed), first.sel(stimulus_level_db=60, drop=True))
    assert not swept(RATES.replace("repeats", "seed = 2\nrepeats")).equals(first)


def test_a_changed_file_or_circuit_never_meets_old_results(swept, inline, tmp_path):
    text, journal = RATES.replace('"cancellation"', '"mine.toml"'), tmp_path / "journal"
    circuit, seen = st.load_circuit("cancellation").text, []
    for sweep, window in [(text, "50"), (text, "150"), (text.replace("50 ms", "40 ms"), "150")]:
        (tmp_path / "mine.toml").write_text(circuit.replace("50", window))
        seen.append(swept(sweep, journal=journal))
        xr.testing.assert_equal(seen[-1], swept(sweep))
    assert not seen[0].equals(seen[1])
    assert not seen[1].equals(seen[2])


def test_a_failing_point_is_recorded_and_the_rest_go_on(swept, inline, monkeypatch):
    monkeypatch.setattr(Inline, "fatal", staticmethod(lambda x: x["stimulus.level_db"] == 30))
    with pytest.warns(st.SpiketimeWarning, match="8 of 16 points failed"):
        data = swept(RATES.replace("[20, 60]", "[20, 300, 30, 60]"))
    assert "level_db=300" in data.error[1, 0, 0].item()
    assert "worker died" in data.error[2, 0, 0].item()
    xr.testing.assert_equal(data.sel(stimulus_level_db=[20, 60]), swept(RATES))


@pytest.mark.parametrize("name", ["windows", pytest.param("residue", marks=pytest.mark.long)])
@pytest.mark.long
def test_the_examples_run_and_run_again(name, inline):
    data = st.sweep(Path(__file__).parents[2] / "examples" / f"{name}.toml")
    assert (data.error == "").all()
    xr.testing.assert_equal(st.rerun(data), data)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("level_db", "levl_db", "Did you mean 'stimulus.level_db'"),
        ('"rate"', '"rates"', "Did you mean 'rate'"),
        ('"1 ms"', "1", "circuit.tau=1 has a missing or wrong unit"),
        ('"1 ms"', '"500 us"', "repeats a value"),
        ("[20, 60]", "20", "is no list"),
        ("[20, 60]", "{ from = 1, to = 2 }", "count or step"),
        ("[20, 60]", "{ from = 1, to = 2, step = 0 }", "cannot get from"),
        ("[20, 60]", "{ from = 1, to = 2, count = 1000000000000 }", "GB of memory"),
        ("[ear]", "level_db = 3\n[ear]", "both set and in the grid"),
        ('"tone"', '"print"', "Unknown stimulus.kind"),
        ("repeats", "format = 2\nrepeats", "Upgrade"),
    ],
)
def test_a_faulty_file_is_refused_at_once(cli, old, new, words):
    Path("a.toml").write_text(RATES.replace(old, new))
    assert words in cli.refusal("sweep", "a.toml")


def finished(journal):
    with (
        suppress(sqlite3.Error),
        closing(sqlite3.connect(f"file:{journal}?mode=ro", uri=True)) as x,
    ):
        return x.execute("SELECT COUNT(*) FROM points").fetchone()[0]
    return 0


def until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.mark.skipif(os.name != "posix", reason="signals and file limits")
@pytest.mark.long
@pytest.mark.parametrize("mishap", ["ctrl-c", "kill", "lost worker", "full disk"])
def test_the_same_command_goes_on_after(mishap, cli, uninterrupted):
    Path("a.toml").write_text(LONG)
    # A limit on the size of files fails a write as a full disk does.
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (40_000, 40_000));"
    start = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler);"
    code = start + limit * (mishap == "full disk") + "from spiketime.cli import main; main()"
    command = [sys.executable, "-c", code, "sweep", "a.toml", "--jobs", "2"]
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, text=True, start_new_session=True
    ) as run:
        if mishap != "full disk":
            until(lambda: finished("results/a.journal") > 20)
            children = psutil.Process(run.pid).children()
        if mishap == "ctrl-c":
            os.killpg(run.pid, signal.SIGINT)
        elif mishap == "kill":
            run.kill()
        elif mishap == "lost worker":
            next(x for x in children if "popen_loky" in " ".join(x.cmdline())).kill()
        said = run.communicate(timeout=120)[1]  # returns once the workers have gone too
    assert "Traceback" not in said
    assert run.returncode == {"ctrl-c": 130, "kill": -9, "lost worker": 0, "full disk": 2}[mishap]
    assert ("same command" in said) == (mishap in ("ctrl-c", "full disk"))
    kept = cli.json("sweep", "a.toml")["kept"]
    assert kept == 1200 if mishap == "lost worker" else 20 < kept < 1200
    xr.testing.assert_equal(st.load("results/a.nc"), uninterrupted)


@pytest.mark.long
def test_dask_gives_the_same_with_no_shared_disk_and_a_lost_worker(cli, uninterrupted):
    Path("mine.toml").write_text(st.load_circuit("cancellation").text)
    Path("a.toml").write_text(LONG.replace('"cancellation"', '"mine.toml"'))
    plan = read_sweep("a.toml")
    Path("mine.toml").unlink()
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", **options) as cluster, Client(cluster) as client:
        victims = list(client.run(os.getpid).values())[:1]

        def progress(fraction):
            if fraction > 0.2 and victims:
                psutil.Process(victims.pop()).kill()

        data, _ = running.run_sweep(plan, scheduler=client, progress=progress)
        assert not victims
        xr.testing.assert_equal(data, uninterrupted)
        Path("b.toml").write_text(RATES)
        cli("sweep", "b.toml", "--scheduler", cluster.scheduler_address)
    xr.testing.assert_equal(st.load("results/b.nc"), uninterrupted.isel(repeat=[0, 1]))
