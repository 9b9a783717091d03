"""Residue pitch, from stripes of coincidence among the unresolved channels.

Two channels coincide again when their latencies differ by one period. The filters' own latencies
never differ that much where harmonics are unresolved, so the paper's stripes do not appear. They do
with a steeper gradient of latency, which is our addition and is not physiological.
"""

from __future__ import annotations

import numpy as np
import xarray as xr
from scipy.ndimage import uniform_filter1d

from spiketime._base.aliases import Floats
from spiketime._base.checks import number
from spiketime._compute.peaks import peaks
from spiketime._compute.threads import serial_products
from spiketime.ear.delays import ChannelDelays
from spiketime.errors import InputError
from spiketime.models.template.early import PER_OCTAVE, EarlyStage
from spiketime.models.template.multiscale import multiscale
from spiketime.sound.audibility import audibility
from spiketime.sound.sound import Sound
from spiketime.sound.stereo import one_ear

STAGE = EarlyStage(low_hz=1400, channels=57, rate_hz=32_000)
_SMOOTHING_S = 1e-3
_SETTLING_S = 0.02
_STRIPE = 0.5  # the least correlation that counts as one
_FEWEST_PAIRS = 7  # on a shorter diagonal, chance makes stripes
_SCALES = np.geomspace(0.3, 4, 60)  # cycles an octave


@serial_products
def residue(sound: Sound, *, latency_s_per_octave: float = 0.01) -> xr.Dataset:
    """Return the pitch of a sound's envelope, read in the paper's two ways.

    Parameters
    ----------
    sound : Sound
    latency_s_per_octave : float
        Channels are delayed until their latency rises this much with each octave downwards. 0
        leaves the filters' own, as in the paper, and then no pitch can be read.

    Returns
    -------
    Dataset
        The `pulses` of 57 channels above 1.4 kHz; their `correlation`; its means along the
        `diagonals`, over channels `apart`; the multiscale network's `power` in each `scale`; the
        distance of the first `stripe`; and `diagonal_pitch_hz` and `scale_pitch_hz`. The last
        three are NaN if there is no stripe.
    """
    sound = one_ear(sound)
    gradient_s = number("latency_s_per_octave", latency_s_per_octave, "s", at_least=0, at_most=0.1)
    cf_hz = STAGE.cf_hz
    rate_hz = STAGE.rate_hz
    pulses = STAGE.responses(sound)["sharpened"].values
    wanted_s = gradient_s * np.log2(cf_hz[-1] / cf_hz)
    if gradient_s:
        # A gammatone's envelope peaks after three quarters of its group delay.
        added_s = wanted_s - 0.75 * STAGE.cochlea(cf_hz).stream(rate_hz).group_delay_s
        pulses = ChannelDelays(added_s - added_s.min(), rate_hz).process(pulses)
    start_s = wanted_s.max() + _SETTLING_S
    if sound.duration_s < 2 * start_s:
        raise InputError(f"The sound lasts {sound.duration_s:g} s. It needs {2 * start_s:.2g} s.")
    start = round(start_s * rate_hz)
    pulses = pulses[:, start:]

    envelopes = uniform_filter1d(pulses, round(_SMOOTHING_S * rate_hz))
    envelopes -= envelopes.mean(axis=1, keepdims=True)
    envelopes /= np.maximum(envelopes.std(axis=1, keepdims=True), 1e-12)
    correlation = envelopes @ envelopes.T / envelopes.shape[1]
    diagonals = diagonal_means(correlation)
    sections = envelopes[:, :: round(_SMOOTHING_S * rate_hz / 4)].T
    power = np.array([np.mean(multiscale(sections, x, sharpness=8) ** 2) for x in _SCALES[:, None]])

    stripe = first_stripe(diagonals[: 1 - _FEWEST_PAIRS])
    if audibility(sound).warn_if_inaudible():  # the envelopes were scaled, however faint
        stripe = np.nan
    to_hz = 1 / gradient_s if gradient_s and np.isfinite(stripe) else np.nan
    scales, heights = peaks(_SCALES, power / _SCALES)  # finer layers gather over more ripples
    return xr.Dataset(
        {
            "pulses": (("cf_hz", "time_s"), pulses),
            "correlation": (("cf_hz", "other_cf_hz"), correlation),
            "diagonals": ("apart", diagonals),
            "power": ("scale", power / _SCALES),
            "stripe": stripe,
            "diagonal_pitch_hz": to_hz * PER_OCTAVE / stripe,
            "scale_pitch_hz": to_hz * (scales[heights.argmax()] if scales.size else np.nan),
        },
        {
            "cf_hz": cf_hz,
            "other_cf_hz": cf_hz,
            "time_s": (start + np.arange(pulses.shape[1])) / rate_hz,
            "apart": np.arange(len(cf_hz)),
            "scale": _SCALES,
        },
        {"latency_s_per_octave": gradient_s},
    )


def diagonal_means(matrix: Floats) -> Floats:
    """Return the mean of each diagonal, from the main one outwards."""
    return np.array([matrix.diagonal(apart).mean() for apart in range(len(matrix))])


def first_stripe(diagonals: Floats) -> float:
    """Return the distance of the first strong peak after the correlation has turned negative."""
    apart, heights = peaks(np.arange(len(diagonals), dtype=np.float64), diagonals)
    negative = np.flatnonzero(diagonals < 0).min(initial=len(diagonals))
    stripes = apart[(apart > negative) & (heights > _STRIPE)]
    return float(stripes[0]) if stripes.size else np.nan
