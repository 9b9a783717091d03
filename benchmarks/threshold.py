"""One threshold from the command line, starting the workers included."""

import sys
import tempfile

from timing import publish, spawned


def seconds(*words):
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "spiketime", "threshold", "tone-in-harmonics", *words]
        return spawned([*command, "--out", folder])[0]


seconds("--trials", "6", "--values", "20,50", "--jobs", "1")  # to compile
rates_s, network_s = seconds("--model", "rate"), seconds()
row = [f"{network_s:.0f} s", "30 s", f"{rates_s:.0f} s", f"{network_s / rates_s:.1f}"]
publish("threshold", ["`network`", "Target", "`rate`", "Ratio"], [row])
