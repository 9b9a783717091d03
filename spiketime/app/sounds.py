"""The controls that choose what a network hears, in one ear or two."""

from __future__ import annotations

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import panel as pn

import spiketime as st
from spiketime.app.ears import Heard, part_of
from spiketime.app.folder import Folder
from spiketime.app.recipe import Call

_COMPLEX, _TONE, _NOISE = "Complex, partial 5 mistuned by 4 %", "Tone", "Noise"
_HUGGINS, _FILE = "Huggins pitch, for two ears", "Your file"
_RAMP_S = 0.0025
_NUMBERS = {  # a label, the first value, the least, the most and a step
    "frequency_hz": ("Frequency (Hz)", 1000, 80, 10_000, 100),
    "f0_hz": ("Fundamental (Hz)", 200, 60, 600, 10),
    "level_db": ("Level (dB SPL)", 40, 0, 100, 5),
    "duration_ms": ("Duration (ms)", 50, 10, 500, 10),
    "itd_us": ("Right ear leads (µs)", 0, -2000, 2000, 100),
    "ild_db": ("Right ear is louder (dB)", 0, -60, 60, 5),
    "start_ms": ("Start in the file (ms)", 0, 0, 10**7, 100),
}


class Sounds:
    """A kind of sound, and those of its numbers that the sound or the circuit uses."""

    def __init__(self, folder: Folder, on_change: Callable[..., Any]) -> None:
        self._folder = folder
        self._on_change = on_change
        self._is_choosing = False
        self._file: Heard | None = None
        self._kind = pn.widgets.Select(
            options=[_COMPLEX, _TONE, _NOISE, _HUGGINS], sizing_mode="stretch_width", margin=(4, 12)
        )
        self._numbers = {
            name: pn.widgets.IntInput(
                label=label, value=value, start=least, end=most, step=step, width=138, margin=(2, 4)
            )
            for name, (label, value, least, most, step) in _NUMBERS.items()
        }
        numbers = pn.FlexBox(*self._numbers.values(), margin=(0, 8), sizing_mode="stretch_width")
        self.view = pn.Column(self._kind, numbers, sizing_mode="stretch_width")
        for widget in (self._kind, *self._numbers.values()):
            widget.param.watch(self._changed, "value")

    def suit(self, circuit: st.Circuit) -> None:
        """Choose a sound that shows a circuit at work, unless the user has given a file."""
        kind, usual = _COMPLEX, {name: each[1] for name, each in _NUMBERS.items()}
        if circuit.tone_hz:
            kind = _TONE
            usual |= {"frequency_hz": round(circuit.tone_hz), "level_db": 80}
            if any(x.role == "veto" and x.ear == "right" for x in circuit.gates["out"].pathways):
                usual["ild_db"] = -20  # with equal levels, that ear would silence it
        elif _has_ears(circuit):
            kind = _HUGGINS
            usual |= {"frequency_hz": 600, "level_db": 60}
        elif "periods" in circuit.gates:  # a whole model takes some 60 ms to settle
            usual["duration_ms"] = 150
        if self._kind.value == _FILE:
            kind, usual = _FILE, {"frequency_hz": usual["frequency_hz"]}
        self._choose(kind, usual)

    def take(self, sound: Heard) -> None:
        """Choose a user's sound."""
        self._file = sound
        self._kind.options = list(dict.fromkeys([*self._kind.options, _FILE]))
        self._choose(_FILE, {"level_db": 60, "start_ms": 0, "itd_us": 0, "ild_db": 0})

    def show_for(self, circuit: st.Circuit) -> None:
        """Hide the numbers that would change nothing."""
        kind, has_ears = self._kind.value, _has_ears(circuit)
        shown = {
            "frequency_hz": kind in (_TONE, _HUGGINS) or _is_one_place(circuit),
            "f0_hz": kind == _COMPLEX or _needs(circuit, "T0"),
            "start_ms": kind == _FILE,
            "itd_us": has_ears,
            "ild_db": has_ears,
        }
        for name, widget in self._numbers.items():
            widget.visible = shown.get(name, True)

    def sound_for(self, circuit: st.Circuit) -> Call:
        """Return the call that makes the sound."""
        level = {"level_db": self._value("level_db")}
        shape = level | {"duration_s": self._value("duration_ms") / 1e3, "ramp_s": _RAMP_S}
        kind = self._kind.value
        if kind == _FILE:
            both = {"channel": "both"} if isinstance(self._file, st.Stereo) else {}
            sound = Call("read_sound", str(self._excerpt()), **level, **both)
        elif kind == _COMPLEX:
            harmonics = self._value("f0_hz"), range(1, 17)
            sound = Call("harmonic_complex", *harmonics, mistuning_pct={5: 4}, **shape)
        elif kind == _TONE:
            sound = Call("tone", self._value("frequency_hz"), **shape)
        elif kind == _NOISE:
            sound = Call("noise", **shape, seed=1)
        else:
            sound = Call("huggins", self._value("frequency_hz"), **shape, seed=1)
        if not _has_ears(circuit):
            return sound
        between = {"itd_s": self._value("itd_us") / 1e6, "ild_db": self._value("ild_db")}
        return Call("interaural", sound, **between)

    def options_for(self, circuit: st.Circuit) -> dict[str, Any]:
        """Return the keywords of `overview`: the place that is heard, and the circuit's delays."""
        sources = {"tau": "frequency_hz", "T0": "f0_hz"}
        periods_s = {x: 1 / self._value(hz) for x, hz in sources.items() if _needs(circuit, x)}
        place = {"cf_hz": self._value("frequency_hz")} if _is_one_place(circuit) else {}
        return place | ({"parameters": periods_s} if periods_s else {}) | {"seed": 1}

    def _value(self, name: str) -> int:
        widget = self._numbers[name]
        if widget.value is None:
            raise st.InputError(f"“{widget.label}” is empty. Type a number there.")
        return int(widget.value)

    def _excerpt(self) -> Path:
        """Keep the chosen part of the user's sound as a file, which a script can read."""
        file = self._file
        assert file
        start_s = self._value("start_ms") / 1e3
        if start_s >= file.duration_s:
            raise st.InputError(
                f"The file lasts {1e3 * file.duration_s:.0f} ms. Start before that."
            )
        stop_s = start_s + self._value("duration_ms") / 1e3
        with tempfile.TemporaryDirectory() as scratch:
            path = st.write_sound(part_of(file, start_s, stop_s), Path(scratch, "excerpt.wav"))
            return self._folder.keep_upload(path.name, path.read_bytes())

    def _choose(self, kind: str, values: dict[str, Any]) -> None:
        self._is_choosing = True
        self._kind.value = kind
        for name, value in values.items():
            widget = self._numbers[name]
            widget.value = min(max(value, widget.start), widget.end)
        self._is_choosing = False

    def _changed(self, _: object) -> None:
        if not self._is_choosing:
            pn.state.execute(self._on_change)


def _has_ears(circuit: st.Circuit) -> bool:
    return any(each.ear for gate in circuit.gates.values() for each in gate.afferents)


def _needs(circuit: st.Circuit, delay: str) -> bool:
    return circuit.uses(delay) and delay not in circuit.defaults


def _is_one_place(circuit: st.Circuit) -> bool:
    """Return whether a circuit stands for one cell, or is tuned to one frequency by its tau."""
    return bool(circuit.tone_hz) or _needs(circuit, "tau")
