"""Recording what a release promises: its interface, its seeded results and its files.

To record one, put its commit first on PYTHONPATH, then `tests`, and run
`python -m release.recording COMMIT FOLDER`. A release's folder is never written again.
"""

import dataclasses
import importlib
import inspect
import json
import sys
import warnings
from functools import cache
from pathlib import Path

import numpy as np
import typer
import xarray as xr
from release.bb9a238 import DELAYS, SOUND, SPIKES

import spiketime as st
from spiketime.cli import app


def digest(value, name=""):
    """Return a few numbers for each array within `value`, which change if any entry does."""
    if hasattr(value, "to_dataset") and not isinstance(value, xr.DataArray):
        value = value.to_dataset()
    if isinstance(value, xr.Dataset):
        value = {key: each.values for key, each in value.variables.items()}
    elif dataclasses.is_dataclass(value):
        value = vars(value)
    elif isinstance(value, list | tuple):
        value = dict(enumerate(value))
    if isinstance(value, dict):
        return {k: x for key in value for k, x in digest(value[key], f"{name}/{key}").items()}
    array = np.asarray(value)
    if array.dtype.kind not in "biuf":
        return {name: "|".join(map(str, array.flat))}
    signed = np.nan_to_num(array.astype(float), posinf=0, neginf=0).ravel()
    sizes = abs(signed)
    weights = np.random.default_rng(0).uniform(1, 2, sizes.size)
    numbers = [*array.shape, np.isnan(array).sum(), sizes @ weights, (2 * sizes + signed) @ weights]
    return {name: [float(f"{x:.9g}") for x in numbers]}


def parameters_of(function):
    def shown(default):
        if default is inspect.Parameter.empty:
            return "required"
        plain = isinstance(default, str | int | float | tuple | None)
        return repr(default) if plain else "an object"

    parameters = inspect.signature(function).parameters.values()
    return {x.name: [x.kind.name, shown(x.default)] for x in parameters}


def members_of(kind):
    fields = [x.name for x in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    names = [name for name in (*dir(kind), *fields) if not name.startswith("_")]
    return {
        name: parameters_of(each) if callable(each := getattr(kind, name, None)) else {}
        for name in names
    }


@cache
def interface():
    """Return the parameters of every public function, class, method and command."""
    things = {name: getattr(st, name) for name in st.__all__ if name != "plot"}
    things |= {f"plot.{name}": getattr(st.plot, name) for name in st.plot.__all__}
    reproduction = st.reproduce("grossberg1996/fig11")
    built = st.build_network("three-pathway", SPIKES, **DELAYS)
    built.network.run(built.duration)
    returned = {
        "Cochlea.stream()": st.Cochlea().stream(16_000),
        "build_network()": built,
        "streams()": st.streams(SOUND),
        "reproduce()": reproduction,
        "reproduce().claims": reproduction.claims[0],
        "listeners()": st.listeners([lambda sound: 1], studies=["darwin"], quick=True),
    }
    found = {}
    for name, thing in things.items():
        if inspect.isclass(thing) and issubclass(thing, Exception):
            found[name] = {base.__name__: [] for base in thing.__mro__}
            continue
        found[name] = parameters_of(thing)
        if inspect.isclass(thing):
            found |= {f"{name}.{key}": each for key, each in members_of(thing).items()}
    for name, thing in returned.items():
        attributes = {key: {} for key in vars(thing) if not key.startswith("_")}
        members = attributes | members_of(type(thing))
        found |= {f"{name}.{key}": each for key, each in members.items()}
    for name, command in typer.main.get_command(app).commands.items():
        found[f"spiketime {name}"] = {
            x.opts[0]: [x.param_type_name, "required" if x.required else str(x.default)]
            for x in command.params
        }
    found["circuits"] = {name: [] for name in st.list_circuits()}
    found["experiments"] = {name: [] for name in st.list_experiments()}
    return found


def opened(path):
    """Return all that a saved file holds."""
    if path.name.startswith("spikes."):
        return st.read_spikes(path)
    if path.name == "points.csv":
        return st.read_points(path)
    content = st.load(path)
    data = content if isinstance(content, xr.Dataset) else content.to_dataset()
    return {"data": data, "settings": {k: x for k, x in data.attrs.items() if "version" not in k}}


def record(commit, folder):
    release = importlib.import_module(f"release.{commit}")
    (folder / "files").mkdir(parents=True)
    for name, write in release.FILES.items():
        write(folder / "files" / name)
    data_files = [name for name in release.FILES if not name.endswith(".toml")]
    records = {
        "interface": interface(),
        "results": {name: digest(make()) for name, make in release.CASES.items()},
        "files": {name: digest(opened(folder / "files" / name)) for name in data_files},
    }
    for name, content in records.items():
        lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in content.items())
        (folder / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    warnings.simplefilter("ignore", st.SpiketimeWarning)
    record(sys.argv[1], Path(sys.argv[2]))
