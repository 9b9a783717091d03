"""The nerves that have a name."""

from __future__ import annotations

from collections.abc import Callable

from spiketime._base.checks import choice
from spiketime.ear.cochlea import Cochlea
from spiketime.ear.fibres import DEAD_TIME_S
from spiketime.ear.nerve import Nerve
from spiketime.ear.poisson import PoissonNerve
from spiketime.ear.zilany import ZilanyNerve
from spiketime.errors import InputError

USUAL_NERVE = "meddis"
# Each is made from the cochlea and the dead time of the model that asks for it.
NERVES: dict[str, Callable[[Cochlea, float], Nerve]] = {
    USUAL_NERVE: PoissonNerve,
    "zilany": lambda cochlea, dead_time_s: ZilanyNerve(),
}


def nerve_of(nerve: str | Nerve, cochlea: Cochlea, dead_time_s: float = DEAD_TIME_S) -> Nerve:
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
    if dead_time_s != DEAD_TIME_S and not isinstance(found, PoissonNerve):
        raise InputError(
            f"The {name_of(nerve)} nerve has its own refractoriness. Leave dead_time_s alone."
        )
    return found


def name_of(nerve: str | Nerve) -> str:
    """Return what messages call a nerve."""
    return nerve if isinstance(nerve, str) else type(nerve).__name__
