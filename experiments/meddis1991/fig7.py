"""Fig. 7: a missing fundamental, from unresolved harmonics.

Harmonics 14 to 16 of 200 Hz. The sound is also cut short at 50 points of a period, to see
whether the result depends on where it ends.
"""

from collections.abc import Iterator

import xarray as xr
from matplotlib.figure import Figure

import spiketime as st

from ..kit import Claim, Control, Outcome, either, judge, listed
from .findings import UNRESOLVED
from .summaries import (
    RATE_HZ,
    cosines,
    draw_whole_picture,
    exact,
    from_spikes,
    highest,
    pitch_of,
    summary,
    whole_picture,
)


def measure(seed: int) -> xr.Dataset:
    sound = cosines([2800, 3000, 3200])
    cuts = [st.Sound(sound.pascals[: len(sound) - n], RATE_HZ) for n in range(0, 100, 2)]
    constants_ms = [2.5, 10]
    pitches = [
        [pitch_of(summary(x, time_constant_s=ms / 1e3)) for x in cuts] for ms in constants_ms
    ]
    by_end = xr.DataArray(pitches, {"constant_ms": constants_ms}, ("constant_ms", "end"))
    return whole_picture(sound, seed).assign(
        pitch_hz=by_end,
        lone_summary=summary(cosines([3000])),
        resolved_summary=summary(cosines([600, 800, 1000])),
    )


def _highest_is_200(acf: xr.DataArray) -> Outcome:
    hz, _ = highest(acf)
    return Outcome(f"{hz:.1f} Hz", abs(hz - 200) <= 2)


def _our_rule_gives_200(acf: xr.DataArray) -> Outcome:
    hz = pitch_of(acf)
    return Outcome(f"{hz:.1f} Hz", abs(hz - 200) <= 2)


def _has_close_rival(acf: xr.DataArray) -> Outcome:
    rival = highest(acf, 205, 300)[1] / highest(acf, 198, 202)[1]
    return Outcome(f"{100 * rival:.2f} % of its height", rival > 0.95)


def _right_at_every_end(pitch_hz: xr.DataArray) -> Outcome:
    right = (abs(pitch_hz - 200) < 2).mean("end")
    value = f"at {listed(100 * right, 0, '%')} of the ends, for time constants of 2.5 and 10 ms"
    return Outcome(value, right[0] == 1, partly=right[0] > 0.5)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    acf = exact(data["summary"])
    lone = Control("Harmonic 15 alone", data["lone_summary"])
    our_rule = "our own rule, the shortest lag that is nearly as good as the best"
    claim = "The pitch is within 1 % of 200 Hz"
    yield either(
        judge(
            claim,
            UNRESOLVED,
            _highest_is_200,
            acf,
            lone,
            why="The hair cell is still adapting, which lifts longer lags.",
            headline=True,
        ),
        judge(
            claim,
            UNRESOLVED,
            _our_rule_gives_200,
            acf,
            lone,
            variants=from_spikes(data["summary"]),
            departure=our_rule,
            why="The neighbouring peak is so nearly as high that chance decides between them.",
        ),
    )
    yield judge(
        "By our rule it is 200 Hz wherever in a period the sound ends",
        UNRESOLVED,
        _right_at_every_end,
        data["pitch_hz"],
        departure=our_rule,
        why="The time constant is half a period. The paper ends its sounds at the envelope's peak.",
    )
    yield judge(
        "A peak at 205-300 Hz is within 5 % of the true one",
        "The pitch is diffuse, with many peaks nearby.",
        _has_close_rival,
        acf,
        Control("Harmonics 3 to 5", data["resolved_summary"]),
    )


def draw(data: xr.Dataset) -> Figure:
    return draw_whole_picture(data, [200])
