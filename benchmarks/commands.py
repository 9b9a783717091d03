"""Time whole commands and measure their peak memory (Linux).

    python benchmarks/commands.py [WORD...]

Only the commands that contain one of the words run. All share a numba cache that starts empty.
"""

import os
import subprocess
import sys
import tempfile
import time

import numpy as np
import soundfile

COMMANDS = [
    "--help",
    "mistuned",
    "mistuned",
    "raster",
    "raster 2s.wav",
    "explore",
    "reproduce cheveigne1999",
    "reproduce cheveigne1999",
    "reproduce meddis1991",
    "reproduce cohen1995",
    "reproduce shamma",
    "reproduce grossberg1996",
    "pitch 60s.wav --track",
    "pitch 600s.wav --track",
]

with tempfile.TemporaryDirectory() as folder:
    for seconds in (2, 60, 600):  # a voice that swings by half an octave either way
        with soundfile.SoundFile(f"{folder}/{seconds}s.wav", "w", 44_100, 1) as file:
            hz = 180 * 2 ** (np.sin(2 * np.pi * np.arange(88_200) / 88_200) / 2)
            phase = 2 * np.pi * np.cumsum(hz) / 44_100
            for _ in range(seconds // 2):
                file.write(sum(np.sin(rank * phase) / (4 * rank) for rank in range(1, 9)))

    environment = os.environ | {"NUMBA_CACHE_DIR": f"{folder}/cache"}
    for command in COMMANDS:
        if sys.argv[1:] and not any(word in command for word in sys.argv[1:]):
            continue
        start = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, "-m", "spiketime", *command.split()],
            cwd=folder,
            env=environment,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise SystemExit(f"spiketime {command} failed")
        elapsed_s = time.perf_counter() - start
        print(f"{command:28} {elapsed_s:6.1f} s {usage.ru_maxrss / 1e3:6.0f} MB", flush=True)
