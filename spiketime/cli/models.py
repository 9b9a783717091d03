"""Reading `--model`, and giving each model those of the other options that it takes."""

import contextlib
import runpy
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import spiketime as st
from spiketime._base.arguments import given
from spiketime.cli import options
from spiketime.errors import InputError

YOURS = "or yours, as in mine.toml or mine.py:Mine."
NETWORKS = ("network", "binaural")  # slow, and with parameters that no other circuit has
_FLAGS = {"parameters": "set", "cf_hz": "cf", "dt_s": "dt"}  # those not named as their setting is


def model_in(text: str, *more: str) -> "str | st.PitchModel":
    """Read the name of one of our models, or of `more`; a circuit's file; or FILE.py:NAME."""
    from spiketime._base.checks import choice
    from spiketime.models.named import MODELS, is_circuit_file, model_of

    if is_circuit_file(text.strip()):
        return model_of(text.strip())
    if ":" not in text:
        return choice("model", text.strip(), [*more, *MODELS])
    found = defined_in(text.strip(), "--model")
    if isinstance(found, type) and issubclass(found, st.PitchModel):
        try:
            found = found()
        except TypeError as error:
            raise InputError(
                f"Cannot make {text}: {error}. Mend it, or name an instance."
            ) from None
    if not isinstance(found, st.PitchModel):
        raise InputError(f"--model {text} is no PitchModel. Name a subclass, or an instance.")
    return found


def models_in(text: str, *more: str) -> "list[str | st.PitchModel]":
    """Read a list of pitch models, in which "all" stands for ours but the `NETWORKS`."""
    from spiketime.models.named import MODELS

    names = dict.fromkeys(map(str.strip, text.split(",")))
    models = [model_in(each, "all", *more) for each in names]
    usual = [name for name in MODELS if name not in NETWORKS] * ("all" in models)
    return [*usual, *(each for each in models if each not in (*usual, "all"))]


def defined_in(text: str, option: str) -> Any:
    """Run the file of FILE.py:NAME, and return what it calls NAME."""
    path, _, name = text.rpartition(":")
    if not Path(path).is_file():
        raise InputError(f"{option} {text} names no file. Write it as in mine.py:my_pitch.")
    try:
        with contextlib.redirect_stdout(sys.stderr):  # the file may print
            names = runpy.run_path(path)
    except Exception as error:
        raise InputError(f"{path} failed with {error!r}. Check it with Python itself.") from None
    if name not in names:
        raise InputError(
            f"{path} has no function or model {name!r}. Define it, or correct the name."
        )
    return names[name]


def listeners_for(
    models: "Iterable[str | st.PitchModel]", loss: str | None, **settings: Any
) -> list[Any]:
    """Make each model's listener with the settings that it takes. Refuse one that none takes."""
    from spiketime.models.named import listener_of

    settings = given(**settings)
    unused = [*settings, *given(loss=loss)]
    listeners = []
    for model in models:
        usual = listener_of(model)
        own = {name: x for name, x in settings.items() if name in usual.options}
        if loss is not None and "nerve" in usual.options:
            own["nerve"] = options.nerve_with(loss, own.get("nerve", usual.keywords["nerve"]))
        unused = [x for x in unused if ("nerve" if x == "loss" else x) not in own]
        listeners.append(listener_of(model, **own))
    names = [listener.name for listener in listeners]
    if len(set(names)) < len(names):
        raise InputError(f"Two of the models {', '.join(names)} have one name. Rename one.")
    for name in unused:
        flag = _FLAGS.get(name, name).replace("_", "-")
        is_shared = name == "loss" or name in listener_of("population").options
        owner = "is for the population" if is_shared else "belongs to the paper's model"
        raise InputError(f"--{flag} {owner}, and is not for {' or '.join(names)}. Drop it.")
    return listeners
