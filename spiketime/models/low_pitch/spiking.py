"""Pitch from the whole spiking nerve: an array of one circuit in every channel, summed."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from spiketime._base.aliases import Floats
from spiketime._base.checks import number, settle, whole
from spiketime._base.constants import assumed
from spiketime._base.files import PathLike
from spiketime.ear.cochlea import Cochlea, default_cf_hz
from spiketime.ear.driven import AnyCochlea
from spiketime.ear.fibres import DEAD_TIME_S
from spiketime.ear.nerve import Nerve
from spiketime.ear.presets import USUAL_NERVE
from spiketime.engines.run import check_engine
from spiketime.errors import InputError
from spiketime.models.channels import Channels, channels_of, checked_cfs
from spiketime.models.low_pitch.arrays import SATURATED_HZ, Arrays
from spiketime.network.circuit import Circuit
from spiketime.network.circuit_file import load_circuit
from spiketime.network.conditions import Parameters
from spiketime.readout.evidence import BIN_S, Evidence
from spiketime.readout.lags import LagModel
from spiketime.readout.model import Thresholds, Timing
from spiketime.sound.sound import Sound

_VALUES_A_PIECE = 3.9e6  # under 32 MB, above which the allocator gives memory back each time
_SMOOTHING_S = 6e-5  # as a standard deviation, the 0.2 ms box of de Cheveigné (1999)


@dataclass(frozen=True)
class Spiking(LagModel):
    """The cancellation model of pitch, or any other circuit in its place.

    Each channel's pooled fibres feed a copy of the circuit for every delay tau, and the counts are
    summed over channels. The pitch function is how far a count lies below (or above) the mean over
    all delays, in units of 100 spikes/s a fibre. The channels are delayed so that all lag the sound
    equally. The nerve's size is assumed.

    Parameters
    ----------
    circuit : Circuit, str or path
    parameters : dict, optional
        Values for the circuit's parameters other than tau.
    engine : {"event", "brian2", "expected"}, optional
        By default the circuit's `quickest_engine`.
    nerve : {"meddis", "active", "zilany"} or Nerve
        As in `nerve_spikes`.
    cf_hz : array_like, optional
        By default 60 channels from 80 Hz to 5 kHz.
    fibres : int
        Of each channel.
    dt_s : float
        The step of the ear, the circuit and tau. It must divide 5 ms.
    cochlea, dead_time_s
        Superseded by `nerve` and `cf_hz`.
    """

    circuit: Circuit | PathLike = "cancellation"
    parameters: Parameters = field(default_factory=dict, kw_only=True)
    engine: str | None = field(default=None, kw_only=True)
    nerve: str | Nerve = field(default=USUAL_NERVE, kw_only=True)
    cf_hz: Any = field(default=None, kw_only=True)
    fibres: int = assumed(100, "The fibres that a gate pools")
    dt_s: float = assumed(5e-5, "The time step, and the step between delays")
    cochlea: AnyCochlea = field(default=Cochlea(), kw_only=True)
    dead_time_s: float = field(default=DEAD_TIME_S, kw_only=True)

    # Fitted: the first two to lie above white noise, and the others on recordings.
    thresholds = Thresholds(floor=0.05, chance=0.09, frame=0.25, octave_bonus=0.08, by_lag=True)
    _resting: ClassVar[float] = 0.03
    _multiple_within: ClassVar[float] = 0.03

    def __post_init__(self) -> None:
        circuit = load_circuit(self.circuit)
        settle(
            self,
            circuit=circuit,
            engine=self.engine or circuit.quickest_engine,
            cf_hz=checked_cfs(self.cf_hz),
            fibres=whole("fibres", self.fibres),
            dead_time_s=number("dead_time_s", self.dead_time_s, "s", at_least=0),
            dt_s=number("dt_s", self.dt_s, "s", at_least=1e-6, at_most=2e-4),
        )
        check_engine(str(self.engine))
        if abs(BIN_S / self.dt_s - round(BIN_S / self.dt_s)) > 1e-6:
            raise InputError(f"dt_s={self.dt_s:g} does not divide 5 ms. Use 5e-05 or 1e-05, say.")
        spiking_channels(self)

    @cached_property
    def name(self) -> str:
        """The circuit's name."""
        return load_circuit(self.circuit).name

    @cached_property
    def rate_hz(self) -> float:
        """The sample rate that `dt_s` gives."""
        return round(BIN_S / self.dt_s) / BIN_S

    @cached_property
    def losses_db(self) -> tuple[float, ...]:
        """The hearing loss at each frequency of the ear's audiogram."""
        return spiking_channels(self).nerve.losses_db

    def listen(self, pieces: Iterable[Sound], pitches_hz: Floats, seed: int) -> Iterator[Evidence]:
        """Yield the arrays' counts, summed over channels, less their mean over the delays."""
        arrays = arrays_of(self, pitches_hz)
        for index, heard in enumerate(arrays.spikes(pieces, seed)):
            yield arrays.evidence(arrays.counts(heard, seed + index, groups=1)[:, 0])

    def timing(self, low_hz: float, high_hz: float) -> Timing:
        """All channels are as late as the slowest, and a gate looks one period back."""
        nerve, cf_hz = spiking_channels(self)
        slowest_s = float(nerve.channel_delays_s(cf_hz, self.rate_hz).max())
        values_a_bin = len(cf_hz) * BIN_S * max(self.rate_hz, 4 * self.fibres * SATURATED_HZ)
        return Timing(
            shortest_s=2 * BIN_S + 1 / low_hz,
            latency_s=slowest_s,
            periods_back=0.5,
            tail_s=slowest_s,
            bins_a_piece=int(np.clip(_VALUES_A_PIECE / values_a_bin, 10, 100)),
        )

    def function(self, evidence: Evidence) -> Evidence:
        """Smooth the counts over tau, scale them, and turn any valleys into peaks."""
        from scipy.ndimage import gaussian_filter1d

        assert evidence.scale is not None
        assert evidence.zero_lag is not None
        smooth = gaussian_filter1d(evidence.by_pitch, _SMOOTHING_S / self.dt_s, mode="nearest")
        return Evidence(
            evidence.pitches_hz,
            by_pitch=self._sign * smooth / evidence.scale[..., None],
            zero_lag=self._sign * evidence.zero_lag / evidence.scale,
        )

    def choose(self, function: Evidence, hz: Floats, heights: Floats) -> tuple[int, float]:
        """Choose the shortest good lag, and place it by the top quarter of its peak."""
        chosen, chosen_hz = super().choose(function, hz, heights)
        for _ in range(2):  # the second time around the better centre
            chosen_hz = self._top_hz(function, chosen_hz)
        return chosen, chosen_hz

    @property
    def _sign(self) -> int:
        return -1 if load_circuit(self.circuit).read == "minimum" else 1

    def _top_hz(self, function: Evidence, hz: float) -> float:
        """Fit a parabola around a peak, since noise moves a broad one's highest sample."""
        centre = abs(function.pitches_hz - hz).argmin()
        room = min(centre, len(function) - 1 - centre)
        steps = np.arange(-room, room + 1)
        is_low = function.by_pitch[centre + steps] < 0.75 * function.by_pitch[centre]
        steps = steps[abs(steps) < abs(steps[is_low]).min(initial=room + 1)]
        if len(steps) < 5:
            return hz
        curvature, slope, _ = np.polyfit(steps, function.by_pitch[centre + steps], 2)
        if abs(slope) >= -2 * curvature * steps[-1]:  # it has no top among these steps
            return hz
        offset_s = -slope / (2 * curvature) / self.rate_hz
        return float(1 / (1 / function.pitches_hz[centre] + offset_s))


def spiking_channels(model: Spiking) -> Channels:
    """Return a model's nerve and CFs."""
    return channels_of(model, default_cf_hz(model.rate_hz))


def arrays_of(model: Spiking, pitches_hz: Floats) -> Arrays:
    """Return a model's nerve and circuits, for these pitches."""
    nerve, cf_hz = spiking_channels(model)
    lags_s = nerve.channel_delays_s(cf_hz, model.rate_hz)
    return Arrays(
        pitches_hz=pitches_hz,
        nerve=nerve,
        cf_hz=cf_hz,
        fibres=model.fibres,
        delays_s=lags_s.max() - lags_s,
        circuit=load_circuit(model.circuit),
        parameters=model.parameters,
        engine=str(model.engine),
        dt_s=model.dt_s,
    )
