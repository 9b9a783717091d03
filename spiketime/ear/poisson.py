"""The papers' nerve: a cochlea's drive, and Poisson fibres with a dead time."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from spiketime._base.aliases import Floats
from spiketime._base.checks import number, settle
from spiketime._base.settings import CLASS, Settings, as_setting, from_fields, restores
from spiketime.ear.cochlea import Cochlea
from spiketime.ear.delays import ChannelDelays
from spiketime.ear.driven import AnyCochlea, DrivenNerve
from spiketime.ear.fibres import DEAD_TIME_S, Fibres
from spiketime.ear.nerve import Draw, PoissonDrive
from spiketime.errors import InputError, SpiketimeWarning
from spiketime.sound.sound import Sound
from spiketime.spikes.spikes import Spikes


@dataclass(frozen=True)
class PoissonNerve(DrivenNerve):
    """Fibres that fire at random at the rate that a cochlea gives them, and then briefly cannot.

    ``nerve="meddis"`` is this with its defaults, or with the ear of a model's own paper.

    Parameters
    ----------
    cochlea : Cochlea or ActiveCochlea
        For another hair cell, ear filter or bandwidth. Whatever uses the nerve chooses the CFs.
    dead_time_s : float

    Examples
    --------
    >>> from spiketime import nerve_spikes, silence
    >>> nerve = PoissonNerve(Cochlea(hair_cell="medium"))
    >>> nerve_spikes(silence(), [1000], nerve=nerve).mean_rate_hz < 30
    True
    """

    cochlea: AnyCochlea = field(default=Cochlea())
    dead_time_s: float = field(default=DEAD_TIME_S, kw_only=True)

    def __post_init__(self) -> None:
        if not isinstance(self.cochlea, AnyCochlea):
            raise InputError(f"cochlea={self.cochlea!r} is no Cochlea. Give one, or leave it out.")
        settle(self, dead_time_s=number("dead_time_s", self.dead_time_s, "s", at_least=0))

    def poisson_drive(self, cf_hz: Floats, rate_hz: float) -> PoissonDrive:
        """Return the cochlea at rest, with these channels, and the dead time."""
        cochlea = self._cochlea_at(cf_hz, rate_hz)
        if getattr(self.cochlea, "bandwidth_hz", None) and cochlea is not self.cochlea:
            warnings.warn(
                "The cochlea's bandwidth_hz is for its own CFs, so the others that are asked for "
                "have the human bandwidths. Give the cochlea the same cf_hz as the model.",
                SpiketimeWarning,
                stacklevel=2,
            )
        return PoissonDrive(cochlea.stream(rate_hz), self.dead_time_s)

    def _started(self, draw: Draw, rate_hz: float) -> Callable[[Sound], Spikes]:
        ear = self.poisson_drive(draw.cf_hz, rate_hz).cochlea
        all_hz = np.tile(draw.cf_hz, draw.trials)
        cells = Fibres(len(all_hz), draw.fibres, self.dead_time_s, rate_hz, draw.seed)
        # Delaying the drive, and not the spikes, keeps their origins true.
        delays = None
        if draw.delays_s is not None:
            delays = ChannelDelays(draw.delays_s, rate_hz, ear.resting_hz)

        def fire(piece: Sound) -> Spikes:
            drive_hz = ear.drive_hz(piece.pascals)
            if delays:
                drive_hz = delays.process(drive_hz)
            if draw.trials > 1:
                drive_hz = np.tile(drive_hz, (draw.trials, 1))
            return cells.fire(drive_hz, all_hz)

        return fire


@as_setting.register
def _as_setting(nerve: PoissonNerve) -> Settings:
    return {CLASS: "PoissonNerve", "cochlea": nerve.cochlea, "dead_time_s": nerve.dead_time_s}


@restores(PoissonNerve)
def _restored(settings: Settings) -> PoissonNerve:
    return from_fields(PoissonNerve, settings)
