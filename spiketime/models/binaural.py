"""The pitch of what differs between the ears."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from scipy.ndimage import correlate1d

from spiketime._base.aliases import Floats
from spiketime._base.checks import settle, whole
from spiketime._base.constants import assumed, fitted
from spiketime._base.files import PathLike
from spiketime.ear.erb import erb_hz, erb_space
from spiketime.ear.nerve import Draw, Nerve
from spiketime.ear.nerve_spikes import two_ear_stream
from spiketime.ear.presets import ACTIVE_NERVE, nerve_named
from spiketime.engines.run import check_engine
from spiketime.engines.streaming import streamed
from spiketime.errors import CircuitError, InputError
from spiketime.models.channels import fired_ahead
from spiketime.network.circuit import OUT, Circuit, ears_of
from spiketime.network.circuit_file import load_circuit
from spiketime.network.conditions import Parameters, conditions_of
from spiketime.readout.evidence import BIN_S, Evidence
from spiketime.readout.model import PitchModel, Thresholds, Timing

ARRAYS = (OUT, "foil", "coincident")
_NOISES = "plain noises, by trial"
_FULL_STRENGTH = 50  # standard errors in one second; it only sets the scale


@dataclass(frozen=True)
class Constants:
    """The ears and the read-out. The circuit's own constants stand in its file."""

    channels: int = assumed(900, "The CFs, evenly spaced in ERBs")
    span_hz: tuple[float, float] = assumed((120, 1800), "The first and the last")
    blur_erb: float = assumed(0.3, "The counts are smoothed over CF by a Gaussian of this width")
    flanks_erb: float = assumed(1.5, "A peak must stand above the channels this far to each side")
    contrast: float = fitted(2.0, "It must be so many times as high as they are", to=_NOISES)
    sure: float = fitted(3.0, "By so many standard errors more than any other peak", to=_NOISES)
    least: float = fitted(0.03, "Beyond this strength, however long the sound", to=_NOISES)
    dt_s: float = assumed(50e-6, "The time step, which is the gates' window")


@dataclass(frozen=True)
class Binaural(PitchModel):
    """Hears a band of 200 to 1000 Hz in which the ears differ: Huggins pitch, and no other.

    In each channel one ear vetoes the other, at every interaural delay. That spikes. A noise makes
    a valley at its own delay, which has most coincidences. The read-out finds the CF at which that
    valley has lost most of the depth that it has in the foil. Give this model, or "binaural", to
    `pitch` with a `Stereo`. A single sound goes to both ears, and has no such pitch.

    Parameters
    ----------
    circuit : Circuit, str or path
        The shipped circuit, or an edited copy with the gates `out`, `coincident` and `foil`.
    parameters, engine, nerve
        As in `Network`.
    fibres : int
        In each channel of each ear. The circuit takes no more than its two pools need.

    Examples
    --------
    >>> from spiketime import huggins, pitch
    >>> round(pitch(huggins(600, duration_s=0.5, seed=1), Binaural()).pitch_hz, -2)
    600.0
    """

    circuit: Circuit | PathLike = "binaural"
    parameters: Parameters = field(default_factory=dict, kw_only=True)
    engine: str | None = field(default=None, kw_only=True)
    nerve: str | Nerve = field(default=ACTIVE_NERVE, kw_only=True)
    fibres: int = field(default=28, kw_only=True)

    constants: ClassVar[Constants] = Constants()
    has_two_ears = True
    thresholds = Thresholds(
        floor=Constants.least,
        chance=Constants.sure / _FULL_STRENGTH,
        frame=Constants.least,
        frame_chance=Constants.sure / _FULL_STRENGTH,
        octave_bonus=0,
    )

    def __post_init__(self) -> None:
        circuit = load_circuit(self.circuit)
        settle(self, circuit=circuit, fibres=whole("fibres", self.fibres))
        if not is_binaural_model(circuit):
            raise CircuitError(
                f"{circuit.name} hears no pitch between the ears: it needs the arrays "
                f"{', '.join(ARRAYS)} over one delay. Begin from the circuit `binaural`."
            )
        check_engine(self.engine or "event")
        if self.engine == "expected":
            raise InputError("Two ears need real spikes. Use the event or brian2 engine.")
        if swept := conditions_of(circuit, self.parameters, 1).swept:
            raise InputError(f"{swept[0]} has several values. Give one, or use sweep.")
        nerve_named(self.nerve)

    @cached_property
    def name(self) -> str:
        """The circuit's name."""
        return load_circuit(self.circuit).name

    @cached_property
    def rate_hz(self) -> float:
        """The sample rate that the ears run at."""
        return round(BIN_S / self.constants.dt_s) / BIN_S

    @cached_property
    def losses_db(self) -> tuple[float, ...]:
        """The hearing loss at each frequency of the ears' audiogram."""
        return nerve_named(self.nerve).losses_db

    def pitches_hz(self, low_hz: float, high_hz: float) -> Floats:
        """Return the CFs."""
        return erb_space(*self.constants.span_hz, self.constants.channels)

    def timing(self, low_hz: float, high_hz: float) -> Timing:
        """The cochlea delays the band by a few milliseconds."""
        return Timing(shortest_s=4 * BIN_S, latency_s=BIN_S, bins_a_piece=50)

    def listen(self, pieces: Iterable[Any], pitches_hz: Floats, seed: int) -> Iterator[Evidence]:
        """Yield the three arrays' counts, one after another, by delay and CF."""
        circuit = load_circuit(self.circuit)
        nerve = nerve_named(self.nerve)
        spikes = two_ear_stream(nerve, pieces, Draw(pitches_hz, self.fibres, seed))
        for counts in streamed(
            circuit,
            conditions_of(circuit, self.parameters, 2 * len(pitches_hz)),
            fired_ahead(nerve, spikes),
            ARRAYS,
            engine=self.engine or circuit.quickest_engine,
            dt_s=self.constants.dt_s,
            bin_steps=round(BIN_S / self.constants.dt_s),
            seed=seed,
        ):
            n_bins = counts[OUT].shape[1]
            shape = len(pitches_hz), -1, len(self._delays_s), n_bins
            arrays = np.hstack([counts[gate].reshape(shape).sum(axis=1).T for gate in ARRAYS])
            seconds = np.full(n_bins, BIN_S)
            yield Evidence(pitches_hz, 1.0 * arrays[:, 0], seconds, by_channel=1.0 * arrays)

    def function(self, evidence: Evidence) -> Evidence:
        """Return how much more of its valley each CF has lost than both its flanks have."""
        assert evidence.by_channel is not None
        assert evidence.scale is not None
        cf_hz = evidence.pitches_hz
        out, foil, coincident = np.split(evidence.by_channel, len(ARRAYS), axis=-2)
        background_s = self._delays_s[coincident.sum(axis=-1).argmax(axis=-1)]
        at_background = self._valley(cf_hz, background_s)
        at_zero = self._valley(cf_hz, np.zeros(()))
        lost = (at_zero * foil).sum(axis=-2) - (at_background * out).sum(axis=-2)

        # Each gate stops a Poisson number of the same spikes.
        stopped, foil_stopped = coincident, np.maximum(coincident + out - foil, 0)
        variance = (at_background**2 * stopped + at_zero**2 * foil_stopped).sum(axis=-2)

        errors = _above_flanks(lost, variance, cf_hz, self.constants)
        root_s = np.sqrt(np.maximum(evidence.scale, 1e-12))[..., None]
        return Evidence(cf_hz, errors / root_s / _FULL_STRENGTH)

    def candidates(self, function: Evidence) -> tuple[Floats, Floats, Floats]:
        """A peak's strength is its lead: of several bands, this model cannot tell the pitch."""
        hz, heights, strengths = super().candidates(function)
        if not hz.size:
            return hz, heights, strengths
        best_hz = hz[heights.argmax()]
        is_rival = abs(hz - best_hz) > self.constants.flanks_erb * erb_hz(best_hz)
        return hz, heights, (heights - heights[is_rival].max(initial=0)).clip(0, 1)

    @cached_property
    def _delays_s(self) -> Floats:
        circuit = load_circuit(self.circuit)
        return np.array(circuit.axes[circuit.gates[OUT].axes[0]].values)

    def _valley(self, cf_hz: Floats, at_s: Floats) -> Floats:
        """Return weights, by delay and CF, that measure a valley with the CF's period."""
        shape = -np.cos(2 * np.pi * cf_hz * (self._delays_s[:, None] - at_s[..., None, None]))
        shape -= shape.mean(axis=-2, keepdims=True)
        return np.asarray(shape / (shape**2).sum(axis=-2, keepdims=True))


def _above_flanks(values: Floats, variance: Floats, cf_hz: Floats, own: Constants) -> Floats:
    """Return by how many standard errors each CF's smoothed value exceeds those to both sides."""
    step_erb = (cf_hz[1] - cf_hz[0]) / erb_hz(cf_hz[0])
    reach = round((own.flanks_erb + 3 * own.blur_erb) / step_erb)
    offsets_erb = step_erb * np.arange(-reach, reach + 1)
    centre, flank = (
        np.exp(-0.5 * ((offsets_erb - x) / own.blur_erb) ** 2) for x in (0, own.flanks_erb)
    )
    # The centre alone counts too: where the other ear is louder, all have lost less than nothing.
    comparisons = centre, centre - own.contrast * flank, centre - own.contrast * flank[::-1]
    excess = [
        correlate1d(values, weights) / np.sqrt(np.maximum(correlate1d(variance, weights**2), 1e-9))
        for weights in comparisons
    ]
    n_lacking = round(own.flanks_erb / step_erb)  # the outermost channels have only one flank
    has_flanks = np.pad(np.ones(len(cf_hz) - 2 * n_lacking), n_lacking)
    return np.asarray(np.min(excess, axis=0) * has_flanks)


def is_binaural_model(circuit: Circuit) -> bool:
    """Return whether a circuit has both ears, and the arrays that the read-out needs."""
    delay = circuit.gates[OUT].axes
    gates = [circuit.gates.get(name) for name in ARRAYS]
    has_arrays = all(gate and gate.per_channel and gate.axes == delay for gate in gates)
    return len(ears_of(circuit)) == 2 and len(delay) == 1 and has_arrays
