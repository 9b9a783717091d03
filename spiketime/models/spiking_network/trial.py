"""One trial of hearing out: the network's counts through a sound, and what is read from them."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np

from spiketime._base.aliases import Floats
from spiketime.engines.plan import nearest_step
from spiketime.models.spiking_network.spiking import (
    DT_S,
    PERIODS,
    cfs_of,
    conditions_for,
    counts_of,
    evidence_in,
)
from spiketime.models.spiking_network.valley import Valley, valley_in
from spiketime.network.circuit import OUT
from spiketime.network.circuit_file import load_circuit
from spiketime.readout.evidence import BIN_S, Evidence, combined, summed
from spiketime.readout.hearing import Hearing

if TYPE_CHECKING:
    from spiketime.models.spiking_network.model import Network

FRAME_S = 0.05  # the pitches against time are read so often, each from two such frames
_FRAME_BINS = round(FRAME_S / BIN_S)


class Trial(NamedTuple):
    """What the network heard."""

    valley: Valley
    periods: Evidence  # summed over the bins that were read
    partials_hz: Floats  # at each frame's end
    low_pitches_hz: Floats


def trial_of(hearing: Hearing, cue_hz: float | None, start_s: float = 0) -> Trial:
    """Play a sound, and read it from `start_s` on. Memory does not grow with its length."""
    model = cast("Network", hearing.model)
    read = hearing.bins_after(start_s)
    taus_s = delays_of(model)
    own = model.constants
    out = np.zeros(taus_s.shape)
    periods = None
    partials_hz, low_pitches_hz = [], []
    before = None
    for index, (frame_periods, frame_out) in enumerate(_frames(hearing, cue_hz, read.stop)):
        bins = index * _FRAME_BINS + np.arange(len(frame_periods))
        out += frame_out[..., bins >= round(start_s / BIN_S)].sum(axis=-1)
        counted = summed([frame_periods[bins >= read.start]], 0)
        periods = counted if periods is None else combined(np.add, periods, counted)
        now = frame_periods, frame_out.sum(axis=-1)
        if before:
            pair = summed([before[0], now[0]], 0)
            partials_hz.append(
                valley_in(before[1] + now[1], taus_s, own.smoothing_cycles, own.sure).hz
            )
            low_pitches_hz.append(hearing.reader.pitch(pair, 2 * FRAME_S, {}).pitch_hz or math.nan)
        before = now
    assert periods is not None
    return Trial(
        valley_in(out, taus_s, own.smoothing_cycles, own.sure),
        periods,
        np.array(partials_hz),
        np.array(low_pitches_hz),
    )


def _frames(
    hearing: Hearing, cue_hz: float | None, n_bins: int
) -> Iterator[tuple[Evidence, np.ndarray]]:
    """Yield the period cells' counts, and those of `out` over channels, delays and bins."""
    model = cast("Network", hearing.model)
    shape = delays_of(model).shape
    for counts in counts_of(model, hearing.pieces(n_bins), [PERIODS, OUT], hearing.seed, cue_hz):
        evidence = evidence_in(model, counts[PERIODS])
        out = counts[OUT].reshape(shape[0], -1, shape[1], len(evidence)).sum(axis=1)
        for first in range(0, len(evidence), _FRAME_BINS):
            yield evidence[first : first + _FRAME_BINS], out[..., first : first + _FRAME_BINS]


def delays_of(model: Network) -> Floats:
    """Return the delay that each of the partial's gates really has: shape (channels, places)."""
    circuit = load_circuit(model.circuit)
    out = circuit.gates[OUT]
    (axis,) = out.axes
    veto = next(x for x in out.pathways if x.role == "veto" and axis in x.delay.names)
    cf_hz = cfs_of(model)[:, None]
    places: dict[str, Any] = {"cf_hz": cf_hz, "channel": np.arange(len(cf_hz))[:, None], "cell": 0}
    places[axis] = np.array(circuit.axes[axis].values)
    delays_s = veto.delay({**conditions_for(model).values, **places}) + 0 * cf_hz
    return nearest_step(delays_s / DT_S) * DT_S
