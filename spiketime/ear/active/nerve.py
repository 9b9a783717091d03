"""The active ear's nerve: a mix of spontaneous rates on each inner hair cell."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from spiketime._base.aliases import Floats, Ints
from spiketime._base.checks import number, settle, whole
from spiketime._base.settings import CLASS, Settings, as_setting, rebuilt, restores
from spiketime._compute.threads import in_parts
from spiketime.ear.active.cochlea import (
    MOST_SPONTANEOUS_HZ,
    USUAL_SPONTANEOUS_HZ,
    ActiveCochlea,
    designed,
)
from spiketime.ear.active.constants import ABSOLUTE_REFRACTORY_S, RELATIVE_REFRACTORY_S, SPECIES
from spiketime.ear.active.stream import ActiveStream
from spiketime.ear.delays import ChannelDelays
from spiketime.ear.driven import DrivenNerve
from spiketime.ear.fibres import Fibres
from spiketime.ear.nerve import Draw
from spiketime.ear.stream import samples_for
from spiketime.errors import InputError
from spiketime.sound.sound import Sound
from spiketime.spikes.copies import altered
from spiketime.spikes.spikes import Spikes

Mix = tuple[tuple[float, int], ...]  # pairs of a spontaneous rate and a number of fibres

# Assumed: about the shares of Liberman's (1978) three groups in the cat, at a rate typical of each.
USUAL_MIX: Mix = ((60.0, 9), (5.0, 4), (0.2, 2))
_TYPES = ("low", "medium", "high")
_TYPE_EDGES_HZ = (0.5, 18)  # Liberman (1978)


@dataclass(frozen=True, init=False)
class ActiveNerve(DrivenNerve):
    """The fibres behind an `ActiveCochlea`. ``nerve="active"`` is this with its defaults.

    After a spike a fibre cannot fire for 0.6 ms, and then recovers with a time constant of 0.4 ms.
    A channel's fibres are dealt out to inner hair cells, one after another. The spikes' `columns`
    give each fibre's `fibre_type` ("high", "medium" or "low"), `spontaneous_hz` and `hair_cell`.

    Parameters
    ----------
    cochlea : ActiveCochlea, optional
        For another species, tuning or hearing loss. Whatever uses the nerve chooses the CFs.
    mix : dict
        How many of a hair cell's fibres have each spontaneous rate, in spikes/s. By default
        ``{60: 9, 5: 4, 0.2: 2}``.

    Examples
    --------
    >>> from spiketime import nerve_spikes, tone
    >>> impaired = ActiveNerve(ActiveCochlea(loss_db=30))
    >>> spikes = nerve_spikes(tone(1000), [1000], nerve=impaired, fibres=30)
    >>> int((spikes.columns["fibre_type"] == "high").sum())
    18
    """

    cochlea: ActiveCochlea
    mix: Mix

    def __init__(
        self, cochlea: ActiveCochlea | None = None, *, mix: Mapping[float, int] | Mix = USUAL_MIX
    ) -> None:
        cochlea = ActiveCochlea() if cochlea is None else cochlea
        if not isinstance(cochlea, ActiveCochlea):
            raise InputError(f"cochlea={cochlea!r} is no ActiveCochlea. Give one, or leave it out.")
        if cochlea.spontaneous_hz != USUAL_SPONTANEOUS_HZ:
            raise InputError(
                f"The active nerve would ignore its cochlea's spontaneous_hz="
                f"{cochlea.spontaneous_hz}. Give the rates as in ActiveNerve(mix={{5: 15}})."
            )
        settle(self, cochlea=cochlea, mix=_checked_mix(mix))

    def at(self, cf_hz: Floats, most_q10: float = math.inf) -> ActiveNerve:
        """Return this nerve at some CFs. Unless its cochlea has a `q10`, that is capped."""
        cochlea = self.cochlea.at(cf_hz)
        if cochlea.q10 is None and math.isfinite(most_q10):
            usual = SPECIES[cochlea.species].q10(np.array(cochlea.cf_hz))
            cochlea = replace(cochlea, q10=tuple(np.minimum(usual, most_q10)))
        return with_cochlea(self, cochlea)

    def _started(self, draw: Draw, rate_hz: float) -> Callable[[Sound], Spikes]:
        """Each spontaneous rate's fibres fire from a synapse of their own."""
        rates_hz = np.array([hz for hz, _ in self.mix])
        kinds = np.resize(_one_hair_cell(self.mix), whole("fibres", draw.fibres))
        present = np.unique(kinds)
        ear = designed(self.cochlea.at(draw.cf_hz), rate_hz, tuple(rates_hz[present].tolist()))
        all_hz = np.tile(ear.cf_hz, draw.trials)
        seeds = np.random.default_rng(draw.seed).integers(2**63, size=len(rates_hz))
        groups = [
            Fibres(
                len(all_hz),
                int(np.sum(kinds == kind)),
                ABSOLUTE_REFRACTORY_S,
                rate_hz,
                seeds[kind],
                RELATIVE_REFRACTORY_S,
            )
            for kind in present
        ]
        all_kinds = np.tile(kinds, len(all_hz))
        places = [np.flatnonzero(all_kinds == kind) for kind in present]
        columns = _columns(rates_hz[all_kinds], draw.fibres, sum(count for _, count in self.mix))
        silence = Spikes([], [], len(all_kinds), 1, cf_hz=all_hz, columns=columns)
        lines = []
        if draw.delays_s is not None:
            lines = [ChannelDelays(draw.delays_s, rate_hz, hz) for hz in ear.resting_hz]
        stream = ActiveStream(ear)

        def fire_kind(kind: int, drive_hz: Floats) -> Spikes:
            if lines:
                lines[kind].process(drive_hz)
            if draw.trials > 1:
                drive_hz = np.tile(drive_hz, (draw.trials, 1))
            return groups[kind].fire(drive_hz)

        def fire(piece: Sound) -> Spikes:
            drives_hz = stream.drives_hz(samples_for(stream, piece, len(present)))

            def fire_kinds(first: int, stop: int) -> list[Spikes]:
                return [fire_kind(kind, drives_hz[kind]) for kind in range(first, stop)]

            # Side by side, since a core is slow to wake for each of their many brief steps.
            parts = in_parts(fire_kinds, len(present), cost_ns=2 * drives_hz.size)
            fired = [spikes for part in parts for spikes in part]
            return altered(
                silence,
                times_s=np.concatenate([each.times_s for each in fired]),
                cells=np.concatenate([own[x.cells] for own, x in zip(places, fired, strict=True)]),
                duration_s=fired[0].duration_s,
            )

        return fire


def with_cochlea(nerve: ActiveNerve, cochlea: ActiveCochlea) -> ActiveNerve:
    """Return the same nerve, of whatever subclass, behind another cochlea."""
    changed = copy.copy(nerve)
    settle(changed, cochlea=ActiveNerve(cochlea).cochlea)  # which checks it
    return changed


def _one_hair_cell(mix: Mix) -> Ints:
    """Return each fibre's row of the mix, so spread that a hair cell cut short is still mixed."""
    counts = [count for _, count in mix]
    turns = np.concatenate([(np.arange(count) + 0.5) / count for count in counts])
    return np.repeat(range(len(counts)), counts)[np.argsort(turns, kind="stable")]


def _columns(spontaneous_hz: Floats, fibres: int, a_hair_cell: int) -> dict[str, np.ndarray]:
    is_first = np.arange(len(spontaneous_hz)) % fibres % a_hair_cell == 0
    return {
        "fibre_type": np.array(_TYPES)[np.digitize(spontaneous_hz, _TYPE_EDGES_HZ, right=True)],
        "spontaneous_hz": spontaneous_hz,
        "hair_cell": np.cumsum(is_first) - 1,
    }


def _checked_mix(mix: object) -> Mix:
    try:
        pairs = list(dict(mix).items())  # type: ignore[call-overload]
    except (TypeError, ValueError):
        pairs = []
    if not pairs:
        raise InputError(
            f"mix={mix!r} names no fibres. Give spikes/s and counts, as in {{60: 15}}."
        )
    return tuple(
        (
            number("A rate of mix", hz, "Hz", at_least=0, at_most=MOST_SPONTANEOUS_HZ),
            whole(f"The count of mix at {hz} spikes/s", count),
        )
        for hz, count in pairs
    )


@as_setting.register
def _as_setting(nerve: ActiveNerve) -> Settings:
    rates_hz, counts = np.transpose(nerve.mix)
    return {CLASS: "ActiveNerve", "cochlea": nerve.cochlea, "rates_hz": rates_hz, "counts": counts}


@restores(ActiveNerve)
def _restored(settings: Settings) -> ActiveNerve:
    rates_hz, counts = np.atleast_1d(settings["rates_hz"], settings["counts"])
    cochlea = rebuilt(ActiveCochlea, settings["cochlea"])
    return ActiveNerve(cochlea, mix=dict(zip(rates_hz, counts.astype(int), strict=True)))
