"""Spike times in CSV files: a row a spike, with `time_s` (or `time_ms`, `time_us`) and `cell`."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from spiketime._files import PathLike, read_text
from spiketime._tables import check_once, number_in, records, write_csv
from spiketime._units import NUMBER
from spiketime.errors import InputError
from spiketime.spikes.exchange import gathered
from spiketime.spikes.spikes import Spikes

MAX_BYTES = 300_000_000  # over ten million spikes
_TIME = re.compile(r"(?:spike_)?(?:times?|t)(?:_in)?(?:_(s|sec|seconds|ms|msec|us|usec))?")
_CELL = re.compile(r"(?:cell|fibre|fiber|unit|neuron|trial)s?(?:_id)?")
_PER_SECOND = {"s": 1, "m": 1e3, "u": 1e6}


def to_csv(spikes: Spikes, path: PathLike) -> Path:
    """Write the spikes, under a comment with all else that `from_csv` needs to restore them."""
    about = [f"{x}={getattr(spikes, x)!r}" for x in ("duration_s", "n_cells", "n_channels")]
    if spikes.cf_hz is not None:
        about.append("cf_hz=" + "/".join(map(repr, spikes.cf_hz.tolist())))
    return write_csv(path, {"time_s": spikes.times_s, "cell": spikes.cells}, " ".join(about))


def from_csv(path: PathLike, duration_s: float | None = None) -> Spikes:
    """Read spikes. Without our comment, cells may have any names, and form one channel."""
    text = read_text(path, MAX_BYTES)
    header, rows = records(
        text, path, lambda names: any(map(_TIME.fullmatch, names)), "time_s or time_ms"
    )
    time, *more = filter(_TIME.fullmatch, header)
    labels = list(filter(_CELL.fullmatch, header))
    check_once(header, labels, path)
    if more or not (unit := _TIME.fullmatch(time)[1]):  # type: ignore[index]
        fault = "several columns of times" if more else f"no unit in its column {time!r}"
        raise InputError(f"{path} has {fault}. Keep one, named time_s, time_ms or time_us.")

    times, cells, numbers = [], [], {}  # type: ignore[var-annotated]
    for place, row in rows:
        times.append(number_in(row.get(time, ""), time, place))
        if times[-1] < 0:
            raise InputError(f"{place}: {time} is negative. Count time from the record's start.")
        label = tuple(row.get(name, "") for name in labels)
        if not all(label):
            raise InputError(f"{place}: the spike has no {labels[label.index('')]}. Fill it in.")
        cells.append(numbers.setdefault(label, len(numbers)))
    times_s = np.array(times) / _PER_SECOND[unit[0]]

    about = _about(text)
    if "n_cells" in about and labels == ["cell"]:
        own = np.array([number_in(name, "cell", str(path)) for (name,) in numbers])
        about["duration_s"] = duration_s or about.get("duration_s")
        return Spikes(times_s, own[cells], **about)
    if not times:
        raise InputError(f"{path} has a header but no spikes. Add a row for each.")
    order = sorted(numbers, key=lambda label: [(len(x), x) for x in label])  # 2 before 10
    ranks = np.argsort([numbers[label] for label in order])
    return gathered(times_s, ranks[cells], len(numbers), duration_s)


def _about(text: str) -> dict[str, Any]:
    lines = " ".join(re.findall(r'^"?#.*', text[:200_000], re.MULTILINE)).lower()
    about: dict[str, Any] = {
        name: float(value)
        for name, value in re.findall(rf"\b(duration_s|n_cells|n_channels)=({NUMBER})", lines)
    }
    if found := re.search(rf"\bcf_hz=({NUMBER}(?:/{NUMBER})*)", lines):
        about["cf_hz"] = list(map(float, found[1].split("/")))
    return about
