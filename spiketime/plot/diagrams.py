"""Drawing a circuit.

The gates stand in a row. Vetoes arch above it and required pathways below, each through a box
with its delay. Lines rise and fall only beside gates, and boxes lie only between them, so no line
ever crosses a box. Lengths are inches at full size.
"""

from __future__ import annotations

import graphlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch

from spiketime.network.circuit import NERVE, OUT, Circuit, Pathway
from spiketime.plot.look import BLACK, BLUE, RED, axes_or_current, new_figure, style

_PITCH = 0.13
_CHARACTER = 0.066
_LINE = 0.135
_GATE_HEIGHT = 0.42
_FONT_PT = 8
_COLOURS = {"veto": RED, "require": BLUE, "input": BLACK}


@dataclass
class _Arch:
    source: int  # places in the row; the nerve's is 0
    target: int
    role: str
    label: str
    lane: int = 0  # above the row if positive

    @property
    def span(self) -> tuple[int, int]:
        """Its ends, counting a gate as 2i and the taps after it as 2i + 1."""
        ends = (2 * self.source + 1, 2 * self.target)
        return min(ends), max(ends)

    @property
    def returns(self) -> bool:
        return self.source >= self.target


class _Layout:
    def __init__(self, circuit: Circuit) -> None:
        self.row = row = _row(circuit)
        self.labels = [_gate_label(circuit, name) for name in row]
        self.arches: list[_Arch] = []
        for place, name in enumerate(row[1:], start=1):
            gate = circuit.gates[name]
            if gate.input != row[place - 1]:
                self.arches.append(_Arch(row.index(gate.input), place, "input", ""))
            self.arches += [
                _Arch(row.index(each.source), place, each.role, _pathway_label(each))
                for each in gate.pathways
            ]
        self._assign_lanes()
        self.lane_height = 0.16 + _LINE * max([1] + [a.label.count("\n") + 1 for a in self.arches])

        # Along the row, each place has: incoming boxes, the gate, returning boxes, taps.
        self.gate = []
        self.taps = []
        self.boxes_in = []
        self.boxes_back = []
        x = 0.0
        for place, label in enumerate(self.labels):
            ending = [arch for arch in self.arches if arch.target == place]
            leaving = [arch for arch in self.arches if arch.source == place]
            width = _widest(a.label for a in ending if not a.returns) + 0.3 if place else 0
            self.boxes_in.append(x + width / 2)
            x += width
            width = max(_widest([label]) + 0.12, _PITCH * (len(ending) + 1))
            self.gate.append((x, x + width))
            x += width
            width = _widest(a.label for a in leaving if a.returns) + 0.05
            self.boxes_back.append(x + width / 2)
            x += width
            self.taps.append((x, x + _PITCH * (len(leaving) + 1)))
            x = self.taps[-1][1]
        self.width = x + 0.75
        lanes = [0] + [arch.lane for arch in self.arches]
        self.limits = (self.y(min(lanes)) - 0.27, self.y(max(lanes)) + 0.27)

    def y(self, lane: int) -> float:
        return lane * self.lane_height + 0.18 * int(np.sign(lane))

    def ends(self, arch: _Arch) -> tuple[float, float]:
        """Return where an arch leaves the row and where it lands; outer arches enclose inner."""
        side = [other for other in self.arches if (other.lane > 0) == (arch.lane > 0)]

        def spread(group: list[_Arch], zone: tuple[float, float], sign: int) -> float:
            # Arches that run to the right of the zone use its right-hand part.
            group.sort(key=lambda a: sign * (-1 if a.returns else 1) * (100 - abs(a.lane)))
            slot = next(i for i, other in enumerate(group) if other is arch) + 1
            return zone[0] + (zone[1] - zone[0]) * slot / (len(group) + 1)

        return (
            spread([a for a in side if a.source == arch.source], self.taps[arch.source], 1),
            spread([a for a in side if a.target == arch.target], self.gate[arch.target], -1),
        )

    def _assign_lanes(self) -> None:
        for arch in sorted(self.arches, key=lambda each: each.span[1] - each.span[0]):
            low, high = arch.span
            taken = {a.lane for a in self.arches if a.span[0] <= high and low <= a.span[1]}
            step = 1 if arch.role == "veto" else -1
            while arch.lane in taken:
                arch.lane += step


def diagram(circuit: Circuit, ax: Axes | None = None) -> Axes:
    """Draw a circuit. Vetoes end in a bar and are orange; required pathways are blue arrows."""
    ax = axes_or_current(ax)
    layout = _Layout(circuit)
    ax.set(xlim=(-0.05, layout.width), ylim=layout.limits, aspect="equal")
    ax.set_axis_off()
    room = np.multiply(ax.get_position(original=True).size, ax.figure.bbox.size) / ax.figure.dpi
    scale = min(1.2, room[0] / layout.width, room[1] / (layout.limits[1] - layout.limits[0]))
    text: dict[str, Any] = {
        "ha": "center",
        "va": "center",
        "fontsize": _FONT_PT * scale,
        "parse_math": False,
    }

    def tip(x: float, y: float, marker: str, color: str) -> None:
        ax.plot(x, y, marker=marker, color=color, markersize=6 * scale, markeredgewidth=0)

    for place, name in enumerate(layout.row):
        left, right = layout.gate[place]
        ax.text((left + right) / 2, 0, layout.labels[place], **text)
        if place:
            corner = (left, -_GATE_HEIGHT / 2)
            box = "round,pad=0,rounding_size=0.12"
            ax.add_patch(
                FancyBboxPatch(corner, right - left, _GATE_HEIGHT, box, fc="0.93", lw=scale)
            )
        leaving = [layout.ends(arch)[0] for arch in layout.arches if arch.source == place]
        end = max([right, *leaving])
        following = layout.row[place + 1] if place + 1 < len(layout.row) else None
        if following and circuit.gates[following].input == name:
            end = layout.gate[place + 1][0] - 0.045
            tip(end, 0, ">", BLACK)
        elif name == OUT and not following:
            end = layout.width - 0.6
            tip(end, 0, ">", BLACK)
            ax.text(end + 0.3, 0, "count", **text)
        ax.plot([right, end], [0, 0], color=BLACK, linewidth=scale)

    for arch in layout.arches:
        (start, stop) = layout.ends(arch)
        y = layout.y(arch.lane)
        color = _COLOURS[arch.role]
        landing = (_GATE_HEIGHT / 2 + 0.045) * (1 if arch.lane > 0 else -1)
        ax.plot([start, start, stop, stop], [0, y, y, landing], color=color, linewidth=scale)
        ax.plot(start, 0, "o", color=BLACK, markersize=3 * scale)
        if arch.role == "veto":
            ax.plot([stop - 0.035, stop + 0.035], [landing] * 2, color=color, linewidth=2 * scale)
        else:
            tip(stop, landing, "^", color)
        if arch.label:
            x = layout.boxes_back[arch.source] if arch.returns else layout.boxes_in[arch.target]
            frame = {"boxstyle": "square,pad=0.35", "fc": "white", "ec": color, "lw": scale}
            ax.text(x, y, arch.label, bbox=frame, **text)
    return ax


def circuit_figure(circuit: Circuit) -> Figure:
    """Draw a circuit under its name, in a figure of the size that it needs."""
    layout = _Layout(circuit)
    with style():
        figure = new_figure(layout.limits[1] - layout.limits[0] + 0.8, max(3.2, layout.width + 0.2))
        inch = 1 / figure.get_figheight()  # the key goes below, and the name above
        ax = figure.add_subplot(position=(0, 0.2 * inch, 1, 1 - 0.75 * inch))
        diagram(circuit, ax)
        figure.suptitle(circuit.name)
        key = "bar: veto    arrow: required    box: delay"
        figure.supxlabel(key, fontsize=7, color="0.35")
    return figure


def _row(circuit: Circuit) -> list[str]:
    """Order the gates so that as little as possible runs backwards."""
    gates = circuit.gates
    inputs = {name: [gate.input] for name, gate in gates.items()}
    for name in sorted(gates, key=lambda each: each != OUT):
        for pathway in gates[name].pathways:
            inputs[name].append(pathway.source)
            try:
                graphlib.TopologicalSorter(inputs).prepare()
            except graphlib.CycleError:
                inputs[name].pop()
    return list(graphlib.TopologicalSorter(inputs).static_order())


def _gate_label(circuit: Circuit, name: str) -> str:
    if name == NERVE:
        return name
    gate = circuit.gates[name]
    required = sum(pathway.role == "require" for pathway in gate.pathways)
    if gate.neuron:
        return f"{name}\n({gate.neuron.name})"
    return f"{name}\n{gate.at_least} of {required}" if required > 1 else name


def _pathway_label(pathway: Pathway) -> str:
    extras = [word for word in ("jitter", "failure") if getattr(pathway, word)]
    if pathway.channel:
        extras.append(f"channel + {pathway.channel.text}")
    if pathway.spikes.text != "1":
        extras.append(f"{pathway.spikes.text} spikes")
    return f"{pathway.delay.text}\n{', '.join(extras)}" if extras else pathway.delay.text


def _widest(labels: Iterable[str]) -> float:
    lines = [line for label in labels for line in label.splitlines()]
    return max((len(line) * _CHARACTER + 0.14 for line in lines), default=0)
