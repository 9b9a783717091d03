"""Time whole commands, first with no compiled kernels and then with them."""

import os
import sys
import tempfile
from pathlib import Path

import numpy as np
import soundfile
from timing import publish, spawned

COMMANDS = [
    "--help",
    "mistuned",
    "rerun results/mistuned.nc",
    "mistuned --engine event",
    "mistuned --model paper,network",
    "mistuned --model population",
    "hear-out 2s.wav",
    "circuits draw network",
    "explore",
    "decide",
    "fit three-pathway --listeners points.csv --vary window0=10us:300us",
    "raster",
    "run cancellation 2s.wav --cf 1000",
    "pitch 2s.wav",
    "pitch 60s.wav --track",
    "separate 2s.wav",
    "streams 2s.wav",
    "learn --duration 2",
    "reproduce cheveigne1999",
    "threshold tone-in-noise --model rate",
    "listeners --quick --study darwin --model sieve",
    "sweep levels.toml",
]
LIBRARIES = "import brian2, h5netcdf, matplotlib.pyplot, numba.np.arraymath, typer, xarray"
FILES = {  # the points are made up
    "points.csv": "mistuning_pct,shift_pct\n-4,-1.3\n-2,-1.4\n2,1.9\n4,1.8\n",
    "levels.toml": 'measure = "mistuned"\ngrid.stimulus.level_db = [30, 40, 50, 60]\n',
}


def write_voice(path, seconds):
    """Write a voice that swings by half an octave either way."""
    with soundfile.SoundFile(path, "w", 44_100, 1) as file:
        hz = 180 * 2 ** (np.sin(2 * np.pi * np.arange(88_200) / 88_200) / 2)
        phase = 2 * np.pi * np.cumsum(hz) / 44_100
        for _ in range(seconds // 2):
            file.write(sum(np.sin(rank * phase) / (4 * rank) for rank in range(1, 9)))


with tempfile.TemporaryDirectory() as scratch:
    folder = Path(scratch)
    for seconds in (2, 60):
        write_voice(folder / f"{seconds}s.wav", seconds)
    for name, text in FILES.items():
        (folder / name).write_text(text)

    def timed(*words, cache):
        for journal in folder.rglob("*.journal*"):  # or else a second run would have nothing to do
            journal.unlink()
        # Python keeps its own compiled modules, as it does for a user.
        own = {"PYTHONDONTWRITEBYTECODE": "", "NUMBA_CACHE_DIR": str(folder / f"cache{cache}")}
        return spawned([sys.executable, *words], cwd=folder, env=os.environ | own)[:2]

    rows = []
    for number, command in enumerate(COMMANDS):
        words = ["-m", "spiketime", *command.split()]
        (first_s, _), (later_s, megabytes) = (timed(*words, cache=number) for _ in range(2))
        rows.append([f"`{command}`", f"{first_s:.1f} s", f"{later_s:.1f} s", f"{megabytes:.0f} MB"])
        print(*rows[-1], flush=True)
    seconds, megabytes = min(timed("-c", LIBRARIES, cache="") for _ in range(3))
    rows.append(
        ["Only importing `mistuned`'s libraries", "", f"{seconds:.1f} s", f"{megabytes:.0f} MB"]
    )
publish("commands", ["`spiketime`", "The first time", "Later", "Memory"], rows)
