"""The cochlea and the nerve that a sweep's [ear] table describes."""

from __future__ import annotations

import dataclasses
from typing import Any

from spiketime._base.settings import Settings
from spiketime.ear.active.cochlea import ActiveCochlea
from spiketime.ear.active.nerve import USUAL_MIX, ActiveNerve
from spiketime.ear.cochlea import Cochlea, default_cf_hz
from spiketime.ear.driven import AnyCochlea
from spiketime.ear.erb import erb_space
from spiketime.ear.haircell import HairCell
from spiketime.ear.presets import ACTIVE_NERVE
from spiketime.errors import InputError

_SPAN = ("low_hz", "high_hz", "channels")
_CELL = [field.name for field in dataclasses.fields(HairCell)]
_LINEAR = ["bandwidth_hz", "hair_cell", "ear_filter", *_CELL]
ACTIVE = ["species", "q10", "loss_db", "spontaneous_hz"]
NAMES = ["cf_hz", *_SPAN, *_LINEAR, *ACTIVE]


def cochlea_in(settings: Settings, usual: AnyCochlea) -> AnyCochlea:
    """Return the usual cochlea with these settings, none of them the active nerve's."""
    cf_hz = settings.get("cf_hz", usual.cf_hz)
    if settings.keys() & _SPAN:
        if "cf_hz" in settings:
            raise InputError("ear.cf_hz and ear.channels, low_hz or high_hz clash. Keep one.")
        usual_hz = cf_hz or default_cf_hz(rate_hz=1e6)  # a rate that limits no channel
        before = usual_hz[0], usual_hz[-1], len(usual_hz)
        cf_hz = erb_space(*map(settings.get, _SPAN, before))
    if isinstance(usual, ActiveCochlea):
        _refuse_linear(settings)
        return dataclasses.replace(usual, cf_hz=cf_hz)
    cell = HairCell.named(settings["hair_cell"]) if "hair_cell" in settings else usual.hair_cell
    return Cochlea(
        cf_hz,
        bandwidth_hz=settings.get("bandwidth_hz"),
        hair_cell=dataclasses.replace(cell, **{x: settings[x] for x in _CELL if x in settings}),
        ear_filter=settings.get("ear_filter", usual.ear_filter),
    )


def for_model(settings: Settings, model: Any) -> Settings:
    """Return the keywords that give a pitch model the ear of these settings."""
    if not hasattr(model, "cochlea"):
        return settings
    own_hz = getattr(model, "cf_hz", None)
    if not own_hz:
        return {"cochlea": cochlea_in(settings, model.cochlea)}
    return {"cochlea": cochlea_in(settings, model.cochlea.at(own_hz)), "cf_hz": None}


def move_to_nerve(ear: Settings, fibres: Settings) -> None:
    """Take the active nerve's settings out of `ear`, and put that nerve into `fibres`."""
    own = {name: ear.pop(name) for name in ACTIVE if name in ear}
    if str(fibres.get("nerve")).lower() != ACTIVE_NERVE:
        if own:
            raise InputError(f'ear.{min(own)} is the active nerve\'s. Set fibres.nerve = "active".')
        return
    _refuse_linear(ear)
    if isinstance(audiogram := own.get("loss_db"), dict):
        if not "".join(audiogram).isdecimal():
            raise InputError("ear.loss_db needs whole frequencies in Hz. Write loss_db.4000 = 30.")
        own["loss_db"] = {int(hz): db for hz, db in audiogram.items()}
    mix = USUAL_MIX
    if "spontaneous_hz" in own:
        mix = ((own.pop("spontaneous_hz"), sum(count for _, count in mix)),)
    if isinstance(own.get("q10"), list):
        own["cf_hz"] = ear.get("cf_hz")
    fibres["nerve"] = ActiveNerve(ActiveCochlea(**own), mix=mix)


def _refuse_linear(settings: Settings) -> None:
    for name in settings.keys() & _LINEAR:
        raise InputError(f"ear.{name} has no effect on the active ear. Leave it out.")
