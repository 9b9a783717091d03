"""The network's parameters, its spikes, and its low pitch."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from spiketime._base.aliases import Floats
from spiketime._base.checks import settle
from spiketime._base.constants import assumed, fitted, numerical
from spiketime._base.files import PathLike
from spiketime.ear.nerve import Nerve
from spiketime.ear.presets import ACTIVE_NERVE, nerve_named
from spiketime.engines.run import check_engine
from spiketime.errors import CircuitError, InputError
from spiketime.models.channels import checked_cfs
from spiketime.models.listener import ModelListener
from spiketime.models.spiking_network.listener import NetworkListener
from spiketime.models.spiking_network.spiking import (
    CUE,
    DT_S,
    PERIODS,
    counts_of,
    ear_of,
    evidence_in,
    value_of,
)
from spiketime.network.circuit import OUT, Circuit
from spiketime.network.circuit_file import load_circuit
from spiketime.network.conditions import Parameters, conditions_of
from spiketime.readout.evidence import BIN_S, Evidence
from spiketime.readout.model import PitchModel, Thresholds, Timing
from spiketime.sound.sound import Sound

_NOTES = "synthetic notes and noises, by trial"


@dataclass(frozen=True)
class Constants:
    """The ear and the read-outs. The network's own constants stand in its file."""

    channels: int = assumed(160, "The CFs, evenly spaced in ERBs")
    span_hz: tuple[float, float] = assumed((80, 8000), "The first and the last")
    most_q10: float = assumed(5.0, "The sharpest tuning, as in the population")
    smoothing_cycles: float = assumed(0.25, "The valley is smoothed so far on each side")
    sure: float = assumed(1.5, "A valley's least depth, in roots of the counts' range")
    voiced: float = fitted(0.13, "A pitch keeps its lines open this share of the time", to=_NOTES)
    period_blur: float = numerical(1.5, "The period cells over which their counts are smoothed")


@dataclass(frozen=True)
class Network(PitchModel):
    """The whole model as one spiking network, which finds the low pitch and a partial's pitch.

    Period cells compete for the nerve's coincidences. Their spikes open veto lines, place cells
    pick the place where spikes escape those, and there a second veto tries every delay. All that
    spikes. The read-outs find the busiest period cell, and the delay that passes fewest spikes.
    Give it, or "network", to `pitch`, `pitch_track`, `hear_out`, `mistuned` or `listeners`.

    Parameters
    ----------
    circuit : Circuit, str or path
        The shipped network, or an edited copy. It needs a gate `periods` that is one array over a
        time, and a gate `out` whose veto's delay varies along an axis in each channel.
    parameters : dict, optional
        Values for the circuit's parameters.
    engine : {"event", "brian2"}, optional
        By default "event", unless the circuit is one that only Brian2 can run.
    nerve : {"active", "meddis", "zilany"} or Nerve
    cf_hz : array_like, optional
        By default 160 channels from 80 Hz to 8 kHz. The file's thresholds suit those.

    Examples
    --------
    >>> from spiketime import harmonic_complex, pitch
    >>> round(pitch(harmonic_complex(200, [3, 4, 5]), Network()).pitch_hz)
    200
    """

    circuit: Circuit | PathLike = "network"
    parameters: Parameters = field(default_factory=dict, kw_only=True)
    engine: str | None = field(default=None, kw_only=True)
    nerve: str | Nerve = field(default=ACTIVE_NERVE, kw_only=True)
    cf_hz: Any = field(default=None, kw_only=True)

    constants: ClassVar[Constants] = Constants()
    thresholds = Thresholds(
        floor=Constants.voiced, chance=0, frame=Constants.voiced, octave_bonus=0
    )

    def __post_init__(self) -> None:
        circuit = load_circuit(self.circuit)
        settle(self, circuit=circuit, cf_hz=checked_cfs(self.cf_hz))
        if not is_whole_model(circuit):
            raise CircuitError(
                f"{circuit.name} is no whole model: it needs an array `{PERIODS}` over a time, and "
                f"an array `{OUT}` with a veto in each channel. Begin from the circuit `network`."
            )
        if self.engine is not None:
            check_engine(self.engine)
        if self.engine == "expected":
            raise InputError("The network needs real spikes. Use the event or brian2 engine.")
        if CUE in self.parameters:
            raise InputError("The cue is the task's to give. Use near_hz.")
        if swept := conditions_of(circuit, self.parameters, 1).swept:
            raise InputError(f"{swept[0]} has several values. Give one, or use sweep.")
        ear_of(self, 0)

    @cached_property
    def name(self) -> str:
        """The circuit's name."""
        return load_circuit(self.circuit).name

    @cached_property
    def rate_hz(self) -> float:
        """The sample rate that the ear runs at."""
        return round(BIN_S / DT_S) / BIN_S

    @cached_property
    def losses_db(self) -> tuple[float, ...]:
        """The hearing loss at each frequency of the ear's audiogram."""
        return nerve_named(self.nerve).losses_db

    def pitches_hz(self, low_hz: float, high_hz: float) -> Floats:
        """Return the period cells' pitches. All compete, whatever range is read."""
        circuit = load_circuit(self.circuit)
        return 1 / np.array(circuit.axes[circuit.gates[PERIODS].axes[0]].values)

    def listen(self, pieces: Iterable[Sound], pitches_hz: Floats, seed: int) -> Iterator[Evidence]:
        """Yield the period cells' counts."""
        for counts in counts_of(self, pieces, [PERIODS], seed):
            yield evidence_in(self, counts[PERIODS])

    def timing(self, low_hz: float, high_hz: float) -> Timing:
        """The period cells lag by their time constant, and a coincidence looks one period back."""
        leak_s = value_of(self, "period_leak")
        return Timing(
            shortest_s=3 * BIN_S, latency_s=leak_s, periods_back=0.5, tail_s=leak_s, bins_a_piece=50
        )

    def function(self, evidence: Evidence) -> Evidence:
        """Return the share of the time for which each period's lines, or near ones, were open."""
        from scipy.ndimage import gaussian_filter1d

        assert evidence.scale is not None
        blur = self.constants.period_blur
        smooth = (
            gaussian_filter1d(evidence.by_pitch, blur, mode="constant") * blur * np.sqrt(2 * np.pi)
        )
        return Evidence(evidence.pitches_hz, smooth / evidence.scale[..., None])

    def hear_partial(self, sound: Sound, near_hz: float | None, seed: int) -> float | None:
        """Return the pitch of a partial, in one trial."""
        return self.as_listener().one_partial_hz(sound, near_hz, seed)

    def as_listener(self) -> ModelListener:
        """Return what answers the tasks on a partial, with both pitches against time."""
        return NetworkListener(self)


def is_whole_model(circuit: Circuit) -> bool:
    """Return whether a circuit has the two arrays that the read-outs need."""
    periods, out = circuit.gates.get(PERIODS), circuit.gates[OUT]
    if not periods or periods.per_channel or len(periods.axes) != 1 or len(out.axes) != 1:
        return False
    tries_delays = any(x.role == "veto" and out.axes[0] in x.delay.names for x in out.pathways)
    return out.per_channel and tries_delays and circuit.axes[periods.axes[0]].unit == "s"
