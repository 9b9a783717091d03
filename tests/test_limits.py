"""Cores and memory are those of the container or the job."""

import loky
import pytest

import spiketime as st
from spiketime._base import limits


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """Stand in a machine of 64 cores, and return a function that writes its control groups."""

    def write(own, files):
        (tmp_path / "own").write_text(own)
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)

    monkeypatch.setattr(loky, "cpu_count", lambda: 64)
    monkeypatch.setattr(limits, "_OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(limits, "_GROUPS", tmp_path)
    for name in ("_group_cores", "_group_bytes"):
        monkeypatch.setattr(limits, name, getattr(limits, name).__wrapped__)
    return write


@pytest.mark.parametrize(
    ("own", "files"),
    [
        ("0::/\n", {"cpu.max": "250000 100000", "memory.max": "100000000"}),
        (
            "0::/job/step\n",
            {"job/cpu.max": "300000 100000", "job/memory.max": "100000000"}
            | {"job/step/cpu.max": "max 100000", "job/step/memory.max": "max"},
        ),
        (
            "4:memory:/job\n3:cpu,cpuacct:/job\n",
            {"cpu/job/cpu.cfs_quota_us": "300000", "cpu/job/cpu.cfs_period_us": "100000"}
            | {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}
            | {"memory/job/memory.limit_in_bytes": "100000000"},
        ),
    ],
    ids=["a container", "a group above ours", "version 1"],
)
def test_a_control_group_binds(machine, own, files):
    assert limits.cores() == 64
    machine(own, files)
    assert limits.cores() == 3
    with pytest.raises(st.InputError, match=r"0\.05 GB"):
        st.tone(500, duration_s=20)


@pytest.mark.parametrize("memory", [{"MEM_PER_NODE": "96"}, {"MEM_PER_CPU": "12"}])
def test_a_slurm_job_binds(machine, monkeypatch, memory):
    for name, value in {"CPUS_PER_TASK": "4", "CPUS_ON_NODE": "8", **memory}.items():
        monkeypatch.setenv(f"SLURM_{name}", value)
    assert (limits.cores(), limits.memory_bytes()) == (4, 96 * 2**20)
