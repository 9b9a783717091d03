"""Trying a circuit that stands for one cell, as a physiologist would: with a tone at its CF."""

import math
from typing import Any

import spiketime as st
from spiketime.cli import terminal
from spiketime.cli.output import Output

TRIALS = 200
TONE_DB, TONE_S = 80, 0.05
_RAMP_S, _AFTER_S = 0.0025, 0.02
_BEFORE_S = 0.01  # in which a cell that starts at rest gets used to its spontaneous inputs
_BINS = 350


def tone_for(circuit: "st.Circuit", cf_hz: float, level_db: float, duration_s: float) -> Any:
    """Return a tone between silences. An ear that only inhibits hears none of it."""
    from spiketime.network.circuit import ears_of

    ramp_s = min(_RAMP_S, duration_s / 2)
    tone = st.tone(cf_hz, level_db=level_db, duration_s=duration_s, ramp_s=ramp_s)
    sound = st.join(st.silence(duration_s=_BEFORE_S), tone, st.silence(duration_s=_AFTER_S))
    terminal.say(f"No file is given, so it hears {cf_hz:g} Hz at {level_db:g} dB SPL.")
    if len(ears_of(circuit)) < 2:
        return sound
    exciting = {each.ear for gate in circuit.gates.values() for each in gate.inputs}
    nothing = st.silence(duration_s=sound.duration_s)
    return st.Stereo(*(sound if exciting & {x, "both"} else nothing for x in ("left", "right")))


def report(result: "st.Result", sound: Any, cf_hz: float, is_tone: bool, output: Output) -> None:
    """Draw the cell's raster and histogram, and say what kind of response it is."""
    from spiketime.sound.stereo import louder_ear
    from spiketime.spikes.analysis.classes import LEAST_S, doubt_about

    spikes = result.passed().select(cf_hz=cf_hz)
    sound = louder_ear(sound)
    if is_tone:
        spikes = spikes.between(_BEFORE_S)
        sound = st.Sound(sound.pascals[round(_BEFORE_S * sound.rate_hz) :], sound.rate_hz)
    facts: dict[str, Any] = {"nerve_spikes": len(result.spikes), "passed": len(spikes)}
    lines = [f"At CF {cf_hz:g} Hz, {result.circuit.name} fired {len(spikes):,} spikes."]
    if is_tone:
        driven = spikes.between(0, spikes.duration_s - _AFTER_S)
        first = st.latency(driven)
        facts |= {"latency_s": first["median_s"].item(), "rate_hz": driven.mean_rate_hz}
        lines.append(f"Rate in the tone: {driven.mean_rate_hz:.0f} spikes/s")
        if first["sd_s"].notnull():
            median_ms, sd_ms = 1e3 * first["median_s"].item(), 1e3 * first["sd_s"].item()
            lines.append(f"First spike: {median_ms:.2f} ± {sd_ms:.2f} ms")
        if driven.duration_s >= LEAST_S and not doubt_about(driven):
            unit = st.psth_class(driven)
            facts |= {"kind": unit["kind"].item(), "cv": unit["late_cv"].item()}
            lines += [f"Late CV: {facts['cv']:.2f}"] * math.isfinite(facts["cv"])
            lines.append(f"Class: {facts['kind']}")

    title = f"{result.circuit.name}, at a CF of {cf_hz:g} Hz"
    with output.result("raster") as draft:
        draft.figure(st.plot.raster_figure({title: spikes}, sound, bin_s=spikes.duration_s / _BINS))
        draft.data(spikes)
    if not output.as_json:
        print("\n".join(lines))
    output.report(facts)
