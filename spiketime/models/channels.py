"""A model's nerve, and the CFs at which it listens."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from spiketime._base.aliases import Floats
from spiketime._base.checks import row
from spiketime._base.settings import is_users
from spiketime._compute.threads import ahead
from spiketime.ear.fibres import DEAD_TIME_S
from spiketime.ear.nerve import Nerve
from spiketime.spikes.spikes import Spikes
from spiketime.superseded.ears import nerve_with


class Channels(NamedTuple):
    """What a model's `nerve` and `cf_hz` come to."""

    nerve: Nerve
    cf_hz: Floats


def channels_of(model: Any, usual_hz: Floats) -> Channels:
    """Return a model's nerve, and its CFs or else the usual ones."""
    nerve = nerve_with(model.nerve, model.cochlea, getattr(model, "dead_time_s", DEAD_TIME_S))
    return Channels(nerve, np.array(model.cf_hz or model.cochlea.cf_hz or usual_hz))


def fired_ahead(nerve: Nerve, pieces: Iterator[Spikes]) -> Iterator[Spikes]:
    """Yield a nerve's pieces, each made while the one before is used, if that is safe."""
    # A user's nerve may not expect to be called from another thread.
    return ahead(pieces) if nerve.is_fast and not is_users(nerve) else pieces


def checked_cfs(cf_hz: object) -> tuple[float, ...] | None:
    """Return a user's CFs as a model keeps them."""
    return None if cf_hz is None else tuple(row("cf_hz", cf_hz, "Hz", above=0).tolist())
