"""Timing things, and putting the tables in docs/speed.md. Linux only."""

import os
import re
import subprocess
import time
from pathlib import Path

PAGE = Path(__file__).parents[1] / "docs" / "speed.md"
ONE_THREAD = dict.fromkeys(("SPIKETIME_THREADS", "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"), "1")


def best(work, repeats=7):
    """Return the shortest of several runs after a first, in seconds, and the answer."""
    answer, seconds = work(), []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - start)
    return min(seconds), answer


def spawned(command, **options):
    """Return a command's seconds, the peak megabytes of its largest process, and its output."""
    start = time.perf_counter()
    process = subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, **options
    )
    output = process.stdout.read().decode()
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{command} failed")
    return time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e6, output


def publish(name, header, rows):
    """Print a table, and put it between its two markers in the page."""
    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    machine = f"{processor[1] if processor else os.uname().machine}, {os.cpu_count()} cores"
    lines = [f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows)]
    table = "\n".join([*lines, "", f"Measured on: {machine}."])
    print(table, end="\n\n", flush=True)
    before, _, rest = PAGE.read_text().partition(f"<!-- {name} -->\n")
    PAGE.write_text(f"{before}<!-- {name} -->\n{table}\n{rest[rest.index('<!-- end -->') :]}")
