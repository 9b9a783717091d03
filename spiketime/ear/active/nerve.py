"""The active ear's nerve: a mix of spontaneous rates on each inner hair cell."""

from __future__ import annotations

import copy
import itertools
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from spiketime._base.aliases import Floats, Ints
from spiketime._base.checks import number, settle, whole
from spiketime._base.settings import CLASS, Settings, as_setting, rebuilt, restores
from spiketime.ear.active.cochlea import (
    MOST_SPONTANEOUS_HZ,
    USUAL_SPONTANEOUS_HZ,
    ActiveCochlea,
    designed,
)
from spiketime.ear.active.constants import ABSOLUTE_REFRACTORY_S, RELATIVE_REFRACTORY_S
from spiketime.ear.active.stream import ActiveStream
from spiketime.ear.delays import ChannelDelays
from spiketime.ear.fibres import Fibres, Seed
from spiketime.ear.nerve import SHORT_CUTS, Nerve
from spiketime.ear.stream import checked_sound, samples_for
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
class ActiveNerve(Nerve):
    """The fibres behind an `ActiveCochlea`. ``nerve="active"`` is this with its defaults.

    After a spike a fibre cannot fire for 0.6 ms, and then recovers with a time constant of 0.4 ms.
    A channel's fibres are dealt out to inner hair cells, one after another. The spikes' `columns`
    give each fibre's `fibre_type` ("high", "medium" or "low"), `spontaneous_hz` and `hair_cell`.

    Parameters
    ----------
    cochlea : ActiveCochlea, optional
        For another species, tuning or hearing loss. The model that uses the nerve chooses the CFs.
    mix : dict
        How many of a hair cell's fibres have each spontaneous rate, in spikes/s. By default
        ``{60: 9, 5: 4, 0.2: 2}``.

    Examples
    --------
    >>> from spiketime import tone
    >>> spikes = ActiveNerve().fire(tone(1000), [1000], fibres=30, seed=1)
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

    def fire(self, sound: Sound, cf_hz: Floats, fibres: int, seed: int) -> Spikes:
        """Return the spikes of a whole sound, ordered by cell and then time."""
        spikes = next(self.stream([sound], cf_hz, fibres, seed))
        order = np.argsort(spikes.cells, kind="stable")
        return altered(spikes, times_s=spikes.times_s[order], cells=spikes.cells[order])

    def stream(
        self, pieces: Iterable[Sound], cf_hz: Floats, fibres: int, seed: int
    ) -> Iterator[Spikes]:
        """Yield each piece's spikes; the cochlea and the fibres keep their state."""
        return _behind_one_cochlea(self, pieces, cf_hz, fibres=fibres, seed=seed)


def _behind_one_cochlea(
    nerve: ActiveNerve,
    pieces: Iterable[Sound],
    cf_hz: Floats,
    *,
    fibres: int,
    seed: Seed,
    trials: int = 1,
    delays_s: Floats | None = None,
) -> Iterator[Spikes]:
    """Fire each spontaneous rate's fibres from its own synapse, and put them in their places."""
    pieces = iter(pieces)
    first = checked_sound(next(pieces))
    rates_hz = np.array([hz for hz, _ in nerve.mix])
    kinds = np.resize(_one_hair_cell(nerve.mix), whole("fibres", fibres))
    present = np.unique(kinds)
    ear = designed(nerve.cochlea.at(cf_hz), first.rate_hz, tuple(rates_hz[present].tolist()))
    n_channels = trials * len(ear.cf_hz)
    seeds = np.random.default_rng(seed).integers(2**63, size=len(rates_hz))
    groups = [
        Fibres(
            n_channels,
            int(np.sum(kinds == kind)),
            ABSOLUTE_REFRACTORY_S,
            first.rate_hz,
            seeds[kind],
            RELATIVE_REFRACTORY_S,
        )
        for kind in present
    ]
    all_kinds = np.tile(kinds, n_channels)
    places = [np.flatnonzero(all_kinds == kind) for kind in present]
    columns = _columns(rates_hz[all_kinds], fibres, sum(count for _, count in nerve.mix))
    silence = Spikes([], [], len(all_kinds), 1, cf_hz=np.tile(ear.cf_hz, trials), columns=columns)
    lines = []
    if delays_s is not None:
        lines = [ChannelDelays(delays_s, first.rate_hz, hz) for hz in ear.resting_hz]

    stream = ActiveStream(ear)
    for piece in itertools.chain([first], pieces):
        drives_hz = stream.drives_hz(samples_for(stream, piece, len(present)))
        for line, drive_hz in zip(lines, drives_hz, strict=False):
            line.process(drive_hz)
        if trials > 1:
            drives_hz = np.tile(drives_hz, (1, trials, 1))
        fired = [group.fire(drive_hz) for group, drive_hz in zip(groups, drives_hz, strict=True)]
        yield altered(
            silence,
            times_s=np.concatenate([each.times_s for each in fired]),
            cells=np.concatenate([own[x.cells] for own, x in zip(places, fired, strict=True)]),
            duration_s=fired[0].duration_s,
        )


SHORT_CUTS[ActiveNerve] = _behind_one_cochlea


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
