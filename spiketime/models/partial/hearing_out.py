"""Both pitches of a complex with a mistuned partial, from one nerve."""

import math

import numpy as np
import xarray as xr

from spiketime._base.checks import whole
from spiketime._compute.peaks import peaks
from spiketime.engines.plan import DT_S
from spiketime.engines.run import run
from spiketime.errors import InputError
from spiketime.models.low_pitch.sieve import Sieve
from spiketime.models.partial.procedure import SPAN
from spiketime.models.pitch import HIGH_HZ, LOW_HZ, Hearing
from spiketime.readout.model import BIN_S
from spiketime.sound.sound import Sound
from spiketime.spikes.spikes import Spikes, in_succession

NOTICED_PCT = 1.5  # assumed: a channel's valley must lie this far off to single out a partial
_DRIVEN = 0.25  # of the deepest valley: shallower channels say nothing of a partial


def hear_out(
    sound: Sound,
    model: Sieve | None = None,
    *,
    harmonic: int | None = None,
    low_hz: float = LOW_HZ,
    high_hz: float = HIGH_HZ,
    seed: int = 1,
) -> xr.Dataset:
    """Return a complex's low pitch, which partial is mistuned, and that partial's pitch.

    One draw of spikes gives all three. The sieve finds the low pitch. The channel from which most
    spikes escape at that period, for its number of cycles, names the partial. That harmonic's
    channel then feeds the three-pathway circuit, with T0 at the period that the sieve found.

    Parameters
    ----------
    sound : Sound
    model : Sieve, optional
    harmonic : int, optional
        Attend to this one, as a listener who is cued does, even if it is in tune.
    low_hz, high_hz, seed
        As in `pitch`.

    Returns
    -------
    Dataset
        `low_pitch_hz`, `harmonic` and `partial_hz`, each NaN if there is none. The partial's shift
        is raw, not divided by k. Over `cf_hz`: each channel's `own_hz`, the `depth` of its valley,
        the `escape` beyond that valley's, both as fractions of its mean output, and its `weight`.

    Examples
    --------
    >>> from spiketime import harmonic_complex
    >>> sound = harmonic_complex(200, range(1, 13), mistuning_pct={4: 4}, duration_s=0.4)
    >>> heard = hear_out(sound)
    >>> int(heard.harmonic), bool(heard.low_pitch_hz > 200), bool(heard.partial_hz > 832)
    (4, True, True)
    """
    model = model or Sieve()
    if not isinstance(model, Sieve):
        raise InputError(f"Got a {type(model).__name__} for the model. Give a Sieve.")
    hearing = Hearing(sound, model, low_hz, high_hz, seed)
    values, (first, stop) = model._values(hearing.pitches_hz), hearing.full_bins
    heard = list(model._spikes(hearing.pieces(stop), values, hearing.seed, 1))
    evidence = hearing.summed(model._rows(heard, values, hearing.seed))
    f0_hz = hearing.read(evidence).pitch_hz
    found = {"low_pitch_hz": f0_hz or np.nan, "harmonic": np.nan, "partial_hz": np.nan}
    settings = hearing.settings("hear_out") | ({} if harmonic is None else {"cued": harmonic})
    if not f0_hz:
        return xr.Dataset(found, attrs=settings)

    data = model._by_channel(hearing.pitches_hz, model._function(evidence), f0_hz)
    if harmonic := _odd_one(data, f0_hz) if harmonic is None else whole("harmonic", harmonic):
        if harmonic * f0_hz > 1.1 * model._cf_hz.max():
            raise InputError(f"No channel lies near harmonic {harmonic}. Choose a lower one.")
        channel = int(abs(np.log(model._cf_hz / (harmonic * f0_hz))).argmin())
        history_s = model._history_bins(values) * BIN_S
        spikes = in_succession(x.channel(channel).between(history_s) for x in heard)
        partial_hz = _partial_hz(spikes.between(first * BIN_S), f0_hz, harmonic, str(model.engine))
        found |= {"harmonic": harmonic, "partial_hz": partial_hz}
    return data.assign(found).assign_attrs(settings)


def _odd_one(data: xr.Dataset, f0_hz: float) -> int | None:
    """Return the harmonic whose channels escape most. Escape grows as the cycles squared."""
    cycles = data["cf_hz"].values / f0_hz
    ranks, depth = cycles.round().astype(int), data["depth"].values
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
    dt_s, cycle = 1 / (f0_hz * steps), steps / harmonic
    taus_s = dt_s * np.arange(math.floor((1 - SPAN) * cycle), math.ceil((1 + SPAN) * cycle) + 1)
    counts = run("three-pathway", spikes, tau=taus_s, T0=1 / f0_hz, dt_s=dt_s, engine=engine).counts
    smooth = gaussian_filter1d(-counts.values.astype(float), 0.06 * cycle, mode="nearest")
    periods_s, heights = peaks(taus_s, smooth)
    return float(1 / periods_s[heights.argmax()]) if heights.size else np.nan
