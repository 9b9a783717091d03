"""Hearing out with the sieve: both pitches of a complex, from one draw of spikes."""

from __future__ import annotations

import math

import numpy as np
import xarray as xr

from spiketime._base.aliases import Progress
from spiketime._compute.peaks import peaks
from spiketime.engines.plan import DT_S
from spiketime.engines.run import run
from spiketime.errors import InputError
from spiketime.models.listener import Cue, ModelListener
from spiketime.models.low_pitch.sieve import Sieve, mirrored_evidence, sifter_of
from spiketime.models.low_pitch.spiking import arrays_of
from spiketime.models.partial.reading import SPAN
from spiketime.readout.evidence import BIN_S, Evidence
from spiketime.readout.hearing import Hearing
from spiketime.spikes.joining import in_succession
from spiketime.spikes.spikes import Spikes

NOTICED_PCT = 1.5  # assumed: a channel's valley must lie this far off to single out a partial
_DRIVEN = 0.25  # of the deepest valley: shallower channels say nothing of a partial


class SieveListener(ModelListener):
    """The sieve finds the low pitch, and the paper's circuit then judges a partial.

    The channel from which most spikes escape at that period, for its number of cycles, names the
    partial. That harmonic's channel feeds the three-pathway circuit, with T0 at the sieve's period.
    """

    volunteers = True

    @property
    def options(self) -> list[str]:
        """The sieve's own circuit finds the low pitch, so it is not offered for a partial."""
        return [
            x for x in super().options if x not in ("circuit", "parameters", "cf_hz", "cochlea")
        ]

    def hear_out(
        self, hearing: Hearing, cue: Cue, trials: int | None, progress: Progress
    ) -> xr.Dataset:
        """Return what the task `hear_out` does, but for the settings."""
        if trials not in (None, 1):
            raise InputError(f"The sieve hears one draw of spikes. Drop trials={trials}.")
        arrays = arrays_of(self.model, hearing.reader.pitches_hz)
        heard = list(arrays.spikes(hearing.pieces(hearing.full_bins.stop), hearing.seed))
        total = hearing.summed(mirrored_evidence(arrays, heard, hearing.seed))
        f0_hz = hearing.pitch(total).pitch_hz
        found = {"low_pitch_hz": f0_hz or np.nan, "harmonic": np.nan, "partial_hz": np.nan}
        if not f0_hz:
            return xr.Dataset(found)

        data = _by_channel(self.model, total, f0_hz)
        harmonic = max(1, round(cue.near_hz / f0_hz)) if cue.near_hz else cue.harmonic
        harmonic = harmonic or _odd_one(data, f0_hz)
        if harmonic:
            if harmonic * f0_hz > 1.1 * arrays.cf_hz.max():
                raise InputError(f"No channel lies near harmonic {harmonic}. Choose a lower one.")
            channel = int(abs(np.log(arrays.cf_hz / (harmonic * f0_hz))).argmin())
            history_s = arrays.history_bins * BIN_S
            spikes = in_succession(piece.channel(channel).between(history_s) for piece in heard)
            settled = spikes.between(hearing.full_bins.start * BIN_S)
            found["harmonic"] = harmonic
            found["partial_hz"] = _partial_hz(settled, f0_hz, harmonic, arrays.engine)
        return data.assign(found)


def _by_channel(model: Sieve, total: Evidence, f0_hz: float) -> xr.Dataset:
    sifter = sifter_of(model)
    valleys = sifter.valleys(model.function(total), f0_hz)
    weights = sifter.votes(f0_hz, valleys.depth) * sifter.kept(np.log(valleys.own_hz / f0_hz))
    columns = valleys._asdict() | {"weight": weights}
    return xr.Dataset({name: ("cf_hz", x) for name, x in columns.items()}, {"cf_hz": sifter.cf_hz})


def _odd_one(data: xr.Dataset, f0_hz: float) -> int | None:
    """Return the harmonic whose channels escape most. Escape grows as the cycles squared."""
    cycles = data["cf_hz"].values / f0_hz
    ranks = cycles.round().astype(int)
    depth = data["depth"].values
    usable = (ranks > 0) & (abs(cycles - ranks) < 0.4) & (depth > _DRIVEN * depth.max())
    lost = data["escape"].values / np.where(usable, depth, 1)
    escapes = {n: np.median(lost[usable & (ranks == n)]) / n**2 for n in set(ranks[usable])}
    if not escapes:
        return None
    rank = max(escapes, key=lambda n: float(escapes[n]))
    own_hz = np.median(data["own_hz"].values[usable & (ranks == rank)])
    return int(rank) if 100 * abs(own_hz / f0_hz - 1) >= NOTICED_PCT else None


def _partial_hz(spikes: Spikes, f0_hz: float, harmonic: int, engine: str) -> float:
    from scipy.ndimage import gaussian_filter1d

    steps = math.ceil(1 / (f0_hz * DT_S))  # a rounded T0 would act like a mistuning
    dt_s = 1 / (f0_hz * steps)
    cycle = steps / harmonic
    taus_s = dt_s * np.arange(math.floor((1 - SPAN) * cycle), math.ceil((1 + SPAN) * cycle) + 1)
    counts = run("three-pathway", spikes, tau=taus_s, T0=1 / f0_hz, dt_s=dt_s, engine=engine).counts
    smooth = gaussian_filter1d(-counts.values.astype(float), 0.06 * cycle, mode="nearest")
    periods_s, heights = peaks(taus_s, smooth)
    return float(1 / periods_s[heights.argmax()]) if heights.size else np.nan
