"""The sliders: for the stimulus, and for whatever parameters a circuit has."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import panel as pn

import spiketime as st
from spiketime.app.surgery import with_values

MISTUNINGS_PCT = [-8, -4, -2, -1, -0.5, 0, 0.5, 1, 2, 4, 8]
_LOOK: dict[str, Any] = {"sizing_mode": "stretch_width", "margin": (2, 14), "bar_color": "#9cc7e2"}
_PREFIXES = {-12: "p", -9: "n", -6: "u", -3: "m", 0: "", 3: "k", 6: "M", 9: "G"}
_REACH = 4  # a parameter's slider goes up to so many times its default
_SIZES_AT_ZERO = {"s": 1e-4, "V": 0.02, "S": 1e-8, "A": 1e-10, "Hz": 1000}
_MOST_SLIDERS = 24
_LONGEST_STEP = 10


class _Setting(NamedTuple):
    label: str
    option: str  # of `spiketime mistuned`
    values: range


_STIMULUS = {
    "partial": _Setting("Mistuned partial", "partial", range(1, 13)),
    "f0_hz": _Setting("Fundamental (Hz)", "f0", range(100, 401, 10)),
    "level_db": _Setting("Level of each partial (dB SPL)", "level", range(20, 81, 5)),
    "gap": _Setting("Neighbours left out, each side", "gap", range(4)),
    "shift_hz": _Setting("Series shifted by (Hz)", "shift", range(-40, 41, 5)),
    "jitter_pct": _Setting("Others jittered by (% of F0)", "jitter", range(0, 41, 5)),
}


class Stimulus:
    """Sliders for the complex."""

    def __init__(self, on_change: Callable[..., Any]) -> None:
        self._usual = st.MistunedComplex()
        self._sliders = {
            name: pn.widgets.IntSlider(
                label=label,
                start=values[0],
                end=values[-1],
                step=values.step,
                value=int(getattr(self._usual, name)),
                **_LOOK,
            )
            for name, (label, _, values) in _STIMULUS.items()
        }
        self.mistuning = pn.widgets.DiscreteSlider(
            label="Mistuning (%)",
            options={f"{x:+g}" if x else "0": x for x in MISTUNINGS_PCT},
            value=4,
            **_LOOK,
        )
        self.view = pn.Column(self.mistuning, *self._sliders.values(), sizing_mode="stretch_width")
        for slider in self.view:
            slider.param.watch(on_change, "value")

    def fields(self) -> dict[str, Any]:
        """Return the fields of `MistunedComplex` that the user has changed."""
        values = {name: slider.value for name, slider in self._sliders.items()}
        return {name: x for name, x in values.items() if x != getattr(self._usual, name)}

    def positions(self) -> dict[str, float]:
        """Return where the sliders stand."""
        return self.fields() | {"mistuning_pct": self.mistuning.value}

    def restore(self, positions: Mapping[str, float]) -> None:
        """Put the sliders where they stood."""
        for name, slider in self._sliders.items():
            if positions.get(name) in _STIMULUS[name].values:
                slider.value = int(positions[name])
        if positions.get("mistuning_pct") in MISTUNINGS_PCT:
            self.mistuning.value = positions["mistuning_pct"]

    def options(self) -> dict[str, Any]:
        """Return the same as options of the command."""
        return {_STIMULUS[name].option: value for name, value in self.fields().items()}


_Key = tuple[str, float, str]  # a name, and its default and unit in SI


class _Parameter(NamedTuple):
    slider: pn.widgets.FloatSlider
    default: float  # in `unit`
    unit: str  # with its prefix


class Parameters:
    """A slider for each of a circuit's parameters that has a default."""

    def __init__(self, on_change: Callable[..., Any]) -> None:
        self._on_change = on_change
        self._sliders: dict[_Key, _Parameter] = {}
        self._seen: dict[_Key, _Parameter] = {}  # also those that a slip in the typing took away
        self.view = pn.Column(sizing_mode="stretch_width")

    def follow(self, circuit: st.Circuit, afresh: bool) -> None:
        """Show a circuit's sliders. Unless `afresh`, one whose default is unchanged stays put."""
        names = [x for x in circuit.defaults if circuit.uses(x) and x not in ("tau", "T0")]
        keys = [(x, circuit.defaults[x], circuit.parameters[x]) for x in names[:_MOST_SLIDERS]]
        kept = {} if afresh else self._seen
        self._sliders = {key: kept.get(key) or self._slider(*key, circuit) for key in keys}
        self._seen = kept | self._sliders
        self.view.objects = [each.slider for each in self._sliders.values()]

    def changed(self) -> dict[str, str]:
        """Return the values that differ from their defaults, as text such as "110us"."""
        return {
            name: f"{slider.value:.6g}{unit}"
            for (name, _, _), (slider, default, unit) in self._sliders.items()
            if not math.isclose(slider.value, default)
        }

    def positions(self) -> dict[str, float]:
        """Return where the sliders stand, each under its name, default and unit."""
        return {str(key): each.slider.value for key, each in self._sliders.items()}

    def restore(self, positions: Mapping[str, float]) -> None:
        """Put the sliders where they stood."""
        for key, (slider, _, _) in self._sliders.items():
            if slider.start <= positions.get(str(key), math.nan) <= slider.end:
                slider.value = positions[str(key)]

    def _slider(self, name: str, default: float, unit: str, circuit: st.Circuit) -> _Parameter:
        size = abs(default) or _SIZES_AT_ZERO.get(unit, 0.25)
        if unit:
            power = min(max(3 * math.floor(math.log10(size) / 3 + 1e-9), -12), 9)
            default = float(f"{default / 10.0**power:.6g}")
            size = abs(default) or size / 10.0**power
            unit = _PREFIXES[power] + unit
        step = 10.0 ** math.floor(math.log10(size / 5) + 1e-9)
        ends: tuple[float, float] = (2 * default, 0) if default < 0 else (0, _REACH * size)
        if not default and unit.endswith(("V", "A")):
            ends = (-ends[1], ends[1])
        if _is_a_count(name, circuit):
            step = _whole_step(name, default, circuit)
            ends = (min(default, 0), max(_REACH * size, _REACH))
        label = f"{name} ({unit.replace('u', 'µ')})" if unit else name
        slider = pn.widgets.FloatSlider(
            label=label,
            start=ends[0],
            end=ends[1],
            step=step,
            value=default,
            format="0[.][0000]",
            **_LOOK,
        )
        slider.param.watch(self._on_change, "value")
        return _Parameter(slider, default, unit)


def _whole_step(name: str, default: float, circuit: st.Circuit) -> int:
    """Return the least step that keeps whole a count such as "0.4 * inputs"."""
    for step in range(1, _LONGEST_STEP + 1):
        with suppress(st.CircuitError):
            st.parse_circuit(with_values(circuit.text, {name: f"{default + step:g}"}))
            return step
    return 1


def _is_a_count(name: str, circuit: st.Circuit) -> bool:
    gates = circuit.gates.values()
    counts = [gate.cells for gate in gates if gate.cells]
    for each in (pathway for gate in gates for pathway in gate.afferents):
        counts += [each.channel, each.spikes, each.count]
    return any(name in each.names for each in counts)
