"""A spiking model in which channels that the common period fails to cancel drop out."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from spiketime._base.aliases import Floats
from spiketime._base.checks import number, settle
from spiketime._base.constants import fitted
from spiketime.errors import InputError
from spiketime.models.low_pitch.arrays import Arrays
from spiketime.models.low_pitch.sifting import Sifter
from spiketime.models.low_pitch.spiking import Spiking, arrays_of, spiking_channels
from spiketime.readout.evidence import BIN_S, Evidence
from spiketime.readout.lags import LagModel
from spiketime.readout.model import Timing
from spiketime.sound.sound import Sound
from spiketime.spikes.copies import altered
from spiketime.spikes.spikes import Spikes

if TYPE_CHECKING:
    from spiketime.models.listener import ModelListener

_POINTS = "Darwin's points, and Moore et al.'s (1985) at 200 Hz"


@dataclass(frozen=True)
class Sieve(Spiking):
    """The cancellation model, with the cure that de Cheveigné (1999, section I D 6) suggests.

    The summed arrays give a common period. Each channel's array has a valley of its own near it,
    and the further off that lies, the more of the channel's spikes escape and the less it counts.
    The pitch is the weighted mean of the valleys, found again until it settles. So a mistuned
    partial pulls the pitch, and then lets go. `hear_out` gives that partial's own pitch.

    Every gate has a mirror image, whose direct pathway is the delayed one. A pooled veto saturates,
    which skews a valley by up to 1.5 %, and the pair's skews cancel. The arrays spike; the
    weighting is a read-out of their counts. It is our model, and no paper's.

    Parameters
    ----------
    tolerance_pct : float
        The standard deviation of the Gaussian by which a channel drops out.
    top_harmonic, rolloff : float
        Each harmonic has one vote, which its channels share. It counts half at `top_harmonic`, and
        above that falls as the power `rolloff`.
    circuit, parameters, engine, nerve, cf_hz, fibres, dt_s, cochlea, dead_time_s
        As in `Spiking`. The expected engine cannot run the mirror images.
    """

    tolerance_pct: float = fitted(3.6, "The width within which a channel is kept", to=_POINTS)
    top_harmonic: float = fitted(4.6, "The harmonic whose vote counts half", to=_POINTS)
    rolloff: float = fitted(5.1, "The power at which votes fall above that", to=_POINTS)

    # A multiple of the period may happen to fit the mistuned partial too, and must not win by that.
    _nearly: ClassVar[float] = 0.18

    def __post_init__(self) -> None:
        super().__post_init__()
        settle(
            self,
            tolerance_pct=number("tolerance_pct", self.tolerance_pct, above=0),
            top_harmonic=number("top_harmonic", self.top_harmonic, above=0),
            rolloff=number("rolloff", self.rolloff, at_least=0, at_most=50),
        )
        if self.engine == "expected":
            raise InputError("The sieve needs real spikes. Use the event or the brian2 engine.")

    @cached_property
    def name(self) -> str:
        """What tables and figures call the model."""
        return "sieve"

    def listen(self, pieces: Iterable[Sound], pitches_hz: Floats, seed: int) -> Iterator[Evidence]:
        """Yield the evidence of `Spiking`, and each channel's counts too."""
        arrays = arrays_of(self, pitches_hz)
        return mirrored_evidence(arrays, arrays.spikes(pieces, seed), seed)

    def timing(self, low_hz: float, high_hz: float) -> Timing:
        """A gate looks back and its mirror image forwards, so all pitches are equally late."""
        usual = super().timing(low_hz, high_hz)
        history_s = arrays_of(self, self.pitches_hz(low_hz, high_hz)).history_bins * BIN_S
        return replace(usual, latency_s=usual.latency_s + history_s / 2, periods_back=0)

    def function(self, evidence: Evidence) -> Evidence:
        """Return the function of `Spiking`, and each channel's depth below its own mean."""
        assert evidence.by_channel is not None
        means = evidence.by_channel.mean(axis=-1, keepdims=True)
        depths = self._sign * (evidence.by_channel - means) / np.maximum(means, 1e-9)
        return replace(super().function(evidence), by_channel=np.ascontiguousarray(depths))

    def candidates(self, function: Evidence) -> tuple[Floats, Floats, Floats]:
        """Return the summed function's peaks, the taller ones moved to where the channels agree."""
        hz, heights, strengths = super().candidates(function)
        for index in np.flatnonzero(heights >= heights.max(initial=0) / 2):
            valleys = self._sifter.valleys(function, hz[index])
            votes = self._sifter.votes(hz[index], valleys.depth)
            hz[index] = self._sifter.sifted_hz(hz[index], valleys.own_hz, votes)
        return hz, heights, strengths

    def choose(self, function: Evidence, hz: Floats, heights: Floats) -> tuple[int, float]:
        """Choose the shortest good lag. The sifting has placed it already."""
        return LagModel.choose(self, function, hz, heights)

    def hear_partial(self, sound: Sound, near_hz: float | None, seed: int) -> float | None:
        """Return the pitch that the three-pathway circuit gives a partial, with the sieve's T0."""
        return self.as_listener().one_partial_hz(sound, near_hz, seed)

    def as_listener(self) -> ModelListener:
        """Return what answers the tasks on a partial, with the channels' details."""
        from spiketime.models.partial.sieve_listener import SieveListener

        return SieveListener(self)

    @cached_property
    def _sifter(self) -> Sifter:
        return sifter_of(self)


def sifter_of(model: Sieve) -> Sifter:
    """Return a sieve's read-out."""
    cf_hz = spiking_channels(model).cf_hz
    return Sifter(cf_hz, model.rate_hz, model.tolerance_pct, model.top_harmonic, model.rolloff)


def mirrored_evidence(arrays: Arrays, heard: Iterable[Spikes], seed: int) -> Iterator[Evidence]:
    """Yield the mean output of the gates and their mirror images, for each piece of spikes."""
    for index, spikes in enumerate(heard):
        # A gate's mirror image does to the spikes what the gate does to them played backwards.
        backwards = altered(spikes, times_s=spikes.duration_s - spikes.times_s)
        direct = arrays.counts(spikes, seed + index, spikes.n_channels)
        mirrored = arrays.counts(backwards, seed + index, spikes.n_channels)[::-1]
        counts = (direct + mirrored) / 2
        yield replace(arrays.evidence(counts.sum(axis=1)), by_channel=counts[..., :-1])
