"""The nerves that have a name."""

from __future__ import annotations

from spiketime._base.checks import choice
from spiketime.ear.active.nerve import ActiveNerve
from spiketime.ear.nerve import Nerve
from spiketime.ear.poisson import PoissonNerve
from spiketime.ear.zilany import ZilanyNerve
from spiketime.errors import InputError

USUAL_NERVE = "meddis"
ACTIVE_NERVE = "active"
NERVES: dict[str, Nerve] = {
    USUAL_NERVE: PoissonNerve(),
    ACTIVE_NERVE: ActiveNerve(),
    "zilany": ZilanyNerve(),
}


def nerve_named(nerve: str | Nerve, **own: Nerve) -> Nerve:
    """Return the nerve that a name stands for. A paper's model may have its `own` for a name."""
    if isinstance(nerve, Nerve):
        return nerve
    if not isinstance(nerve, str):
        raise InputError(
            f"nerve={nerve!r} is no Nerve. Give an instance of a subclass of Nerve, or one of "
            f"{', '.join(NERVES)}."
        )
    return (NERVES | own)[choice("nerve", nerve, NERVES)]


def name_of(nerve: str | Nerve) -> str:
    """Return what messages call a nerve."""
    return nerve if isinstance(nerve, str) else type(nerve).__name__
