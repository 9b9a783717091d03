"""The nerves that have a name."""

from __future__ import annotations

import warnings
from collections.abc import Callable

from spiketime._base.checks import choice
from spiketime.ear.active.cochlea import ActiveCochlea
from spiketime.ear.active.nerve import ActiveNerve, with_cochlea
from spiketime.ear.cochlea import Cochlea
from spiketime.ear.fibres import DEAD_TIME_S
from spiketime.ear.nerve import Nerve
from spiketime.ear.poisson import PoissonNerve
from spiketime.ear.stream import Stream
from spiketime.ear.zilany import ZilanyNerve
from spiketime.errors import InputError, SpiketimeWarning

USUAL_NERVE = "meddis"
ACTIVE_NERVE = "active"
AnyCochlea = Cochlea | ActiveCochlea

# Each is made from the cochlea and the dead time of the model that asks for it.
NERVES: dict[str, Callable[[AnyCochlea, float], Nerve]] = {
    USUAL_NERVE: PoissonNerve,
    ACTIVE_NERVE: lambda cochlea, dead_time_s: ActiveNerve(),
    "zilany": lambda cochlea, dead_time_s: ZilanyNerve(),
}


def nerve_of(nerve: str | Nerve, cochlea: AnyCochlea, dead_time_s: float = DEAD_TIME_S) -> Nerve:
    """Return the nerve that a name stands for. Refuse a dead time that it would ignore."""
    if isinstance(nerve, Nerve):
        found = nerve
    elif isinstance(nerve, str):
        found = NERVES[choice("nerve", nerve, NERVES)](cochlea, dead_time_s)
    else:
        raise InputError(
            f"nerve={nerve!r} is no Nerve. Give an instance of a subclass of Nerve, or one of "
            f"{', '.join(NERVES)}."
        )
    is_poisson = isinstance(found, PoissonNerve)
    if dead_time_s != DEAD_TIME_S and not is_poisson:
        raise InputError(
            f"The {name_of(nerve)} nerve has its own refractoriness. Leave dead_time_s alone."
        )
    if isinstance(found, ActiveNerve) and isinstance(cochlea, ActiveCochlea):
        if found.cochlea not in (ActiveCochlea(), cochlea):
            raise InputError(
                "The model and its nerve each have an ActiveCochlea. Keep the model's."
            )
        return with_cochlea(found, cochlea)
    if isinstance(cochlea, ActiveCochlea) and cochlea.loss_db and not is_poisson:
        warnings.warn(
            f"The {name_of(nerve)} nerve takes only the cochlea's CFs, and ignores its loss_db. "
            f"For a hearing loss, use nerve={ACTIVE_NERVE!r}.",
            SpiketimeWarning,
            stacklevel=2,
        )
    return found


def ear_of(nerve: Nerve, cochlea: AnyCochlea, rate_hz: float) -> Stream:
    """Return the ear that has a model's channels, and as nearly as we know them, their delays."""
    ear = cochlea.stream(rate_hz)
    return nerve.cochlea.at(ear.cf_hz).stream(rate_hz) if isinstance(nerve, ActiveNerve) else ear


def audiogram_db(nerve: Nerve) -> tuple[float, ...]:
    """Return a nerve's hearing loss at each frequency that names one; 0 if we know of none."""
    cochlea = getattr(nerve, "cochlea", None)
    loss_db = cochlea.loss_db if isinstance(cochlea, ActiveCochlea) else 0.0
    return tuple(db for _, db in loss_db) if isinstance(loss_db, tuple) else (loss_db,)


def name_of(nerve: str | Nerve) -> str:
    """Return what messages call a nerve."""
    return nerve if isinstance(nerve, str) else type(nerve).__name__
