"""Making Brian2 groups and synapses that run in the right order and keep count of spikes."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from enum import IntEnum, auto
from typing import Any

import brian2
import numpy as np
from numpy.typing import ArrayLike

from spiketime._base.aliases import Ints
from spiketime.engines.plan import Link, Plan
from spiketime.network.circuit import OUT


class Phase(IntEnum):
    """What happens, in order, when a node has its turn within a step."""

    CELLS_FIRE = auto()
    POOL = auto()
    FIRE = auto()
    RECORD = auto()
    SEND = auto()
    ENCODE = auto()
    SEND_DIGITS = auto()
    CLEAR = auto()


class Parts:
    """The objects of one network.

    Their names are fixed, so that compiled code is found again, unless the network is to be
    `shared` with a user, who may join it to another.
    """

    def __init__(self, plan: Plan, fibres: int, code_class: type | None, shared: bool) -> None:
        self.shared = shared
        self._wildcard = "*" if shared else ""
        self.plan = plan
        self.fibres = fibres
        self.code_class = code_class
        self.shapes = plan.shapes
        self.lags = plan.running_lags
        self.clock = brian2.Clock(
            plan.dt_s * brian2.second, name=f"spiketime_clock{self._wildcard}"
        )
        self.objects: list[brian2.BrianObject] = []
        self.groups: dict[str, brian2.Group] = {}  # a node's, which counts and sends its spikes
        self.cells: dict[str, brian2.Group] = {}  # the nerve's fibres, and each gate's membranes
        self.most_in_a_step: dict[str, int] = {}
        self._digits: dict[str, brian2.Group] = {}

    def make(self, kind: type, *arguments: Any, **options: Any) -> Any:
        """Make and keep a Brian2 object."""
        if kind in (brian2.NeuronGroup, brian2.SpikeGeneratorGroup, brian2.Synapses):
            options["clock"] = self.clock
        name = self.name(kind.__name__)
        self.objects.append(kind(*arguments, name=name, codeobj_class=self.code_class, **options))
        return self.objects[-1]

    def name(self, kind: str) -> str:
        """Return the name of the next object."""
        return f"spiketime_{kind.lower()}{len(self.objects)}{self._wildcard}"

    def turn(self, node: str, phase: Phase) -> dict[str, str | int]:
        """Return the place of a node's phase in Brian2's schedule."""
        return {"when": "thresholds", "order": len(Phase) * self.plan.order.index(node) + phase}

    def add_relay(
        self,
        node: str,
        rule: Sequence[str] = (),
        variables: Sequence[str] = (),
        table: brian2.TimedArray | None = None,
    ) -> brian2.Group:
        """Give a node its group: neurons that pass what arrives in a step, if the rule holds.

        What arrives comes by synapses, or from a `table` over time and neurons.
        """
        is_counted = self.shared or node == OUT
        self.groups[node] = group = self._counters(
            math.prod(self.shapes[node]),
            ["passed : integer", *variables],
            " and ".join(["arrived > 0", *rule]),
            (node, Phase.FIRE),
            reset="passed += arrived" if is_counted else "",
            table=table,
        )
        resetter = group.resetter["spike"]
        resetter.when, resetter.order = self.turn(node, Phase.RECORD).values()
        return group

    def within_run(self, node: str) -> list[str]:
        """Return the rule for a node whose own spike times may fall outside the run."""
        start = self.lags[node]
        return [f"t_in_timesteps >= {start}", f"t_in_timesteps < {start + self.plan.n_steps}"]

    def pool(self, node: str, cells: brian2.Group, pools: Ints) -> None:
        """Feed a node's group from its cells."""
        self.cells[node] = cells
        pairs = (np.arange(len(pools)), pools)
        self.connect(cells, self.groups[node], "arrived_post += 1", pairs, 0, (node, Phase.POOL))

    def connect(
        self,
        source: brian2.Group,
        target: brian2.Group,
        effect: str,
        pairs: tuple[Ints, Ints],
        delay_steps: Ints | int,
        turn: tuple[str, Phase],
        constants: Mapping[str, np.ndarray] | None = None,
        namespace: Mapping[str, object] | None = None,
    ) -> None:
        """Add synapses. `constants` are arrays with a value for each."""
        constants = constants or {}
        model = "\n".join(
            f"{each} : {'integer' if values.dtype.kind == 'i' else '1'} (constant)"
            for each, values in constants.items()
        )
        uniform = np.ptp(delay_steps) == 0  # Brian2 queues spikes faster if it is told so
        synapses = self.make(
            brian2.Synapses,
            source,
            target,
            model,
            on_pre=effect,
            delay=np.max(delay_steps) * self.clock.dt if uniform else None,
            namespace=dict(namespace or {}),
        )
        synapses.connect(i=pairs[0], j=pairs[1])
        if not uniform:
            synapses.delay = delay_steps * self.clock.dt
        for each, values in constants.items():
            setattr(synapses, each, values)
        synapses.pre.when, synapses.pre.order = self.turn(*turn).values()

    def carry(
        self,
        link: Link,
        node: str,
        group: brian2.Group,
        targets: Ints,
        delay_steps: Ints | int,
        effect: str,
        constants: Mapping[str, np.ndarray] | None = None,
        namespace: Mapping[str, object] | None = None,
    ) -> None:
        """Connect a link so that `{count}` in `effect` adds up to the number of spikes sent."""
        sources = self.feeders(link, node)[targets // (len(group) // len(self.groups[node]))]
        delay_steps = np.broadcast_to(delay_steps + self.extra_steps(link, node), targets.shape)
        if delay_steps.any():  # `arrived` will have changed by the time the spike arrives
            sender = self._digits_of(link.source)
            count = "worth_pre"
            phase = Phase.SEND_DIGITS
        else:
            sender = self.groups[link.source]
            count = "arrived_pre"
            phase = Phase.SEND
        lines = len(sender) // len(self.groups[link.source])
        self.connect(
            sender,
            group,
            effect.format(count=count),
            ((sources[:, None] * lines + np.arange(lines)).ravel(), targets.repeat(lines)),
            delay_steps.repeat(lines),
            (link.source, phase),
            {each: values.repeat(lines) for each, values in (constants or {}).items()},
            namespace,
        )

    def flat(self, values: ArrayLike, node: str) -> np.ndarray:
        """Return an array of the plan with a value for each neuron of a node's group."""
        return np.broadcast_to(values, self.shapes[node]).ravel()

    def feeders(self, link: Link, node: str) -> Ints:
        """Return, for each neuron of a node's group, the neuron of the source that feeds it."""
        shape = self.shapes[link.source]
        own = np.arange(math.prod(shape)).reshape(shape)
        return self.flat(own + link.channel * math.prod(shape[1:]), node)

    def fed(self, link: Link, node: str) -> np.ndarray:
        """Return, for each neuron of a node's group, whether the link is on and has a source."""
        feeders = self.feeders(link, node)
        return self.flat(link.on, node) & (feeders >= 0) & (feeders < len(self.groups[link.source]))

    def is_late(self, link: Link, node: str) -> int:
        """Return 1 if the source's turn comes after the node's, so it must send a step early."""
        if node in self.cells:  # a membrane feels any spike only when it is next integrated
            return 0
        return int(self.plan.order.index(link.source) >= self.plan.order.index(node))

    def extra_steps(self, link: Link, node: str) -> int:
        """Return what a synapse's delay needs beyond the link's own."""
        return self.lags[node] - self.lags[link.source] - self.is_late(link, node)

    def _counters(
        self,
        size: int,
        variables: list[str],
        threshold: str,
        turn: tuple[str, Phase],
        reset: str = "",
        table: brian2.TimedArray | None = None,
    ) -> brian2.Group:
        model = "\n".join(["arrived : integer", *variables])
        group = self.make(
            brian2.NeuronGroup, size, model, threshold=threshold, reset=reset, namespace={}
        )
        group.state_updater.active = False
        group.resetter["spike"].active = bool(reset)
        group.set_event_schedule("spike", **self.turn(*turn))
        code, phase = "arrived = 0", Phase.CLEAR
        if table is not None:
            group.namespace["table"] = table
            code, phase = "arrived = int(table(t, i))", Phase.POOL
        group.run_regularly(code, codeobj_class=self.code_class, **self.turn(turn[0], phase))
        return group

    def _digits_of(self, node: str) -> brian2.Group:
        """Return neurons that fire the binary digits of a group's `arrived`."""
        if node not in self._digits:
            group = self.groups[node]
            n_digits = self._most_from(node).bit_length()
            neurons = np.arange(len(group) * n_digits)
            self._digits[node] = digits = self._counters(
                len(neurons),
                ["worth : integer (constant)"],
                "(arrived // worth) % 2 == 1",
                (node, Phase.ENCODE),
            )
            digits.worth = 2 ** (neurons % n_digits)
            pairs = (neurons // n_digits, neurons)
            self.connect(group, digits, "arrived_post += arrived_pre", pairs, 0, (node, Phase.SEND))
        return self._digits[node]

    def _most_from(self, node: str) -> int:
        """Return a bound on the spikes that a group passes in one step."""
        if node in self.most_in_a_step:
            return self.most_in_a_step[node]
        direct = self.plan.nodes[node].links[0]
        return self._most_from(direct.source) * int((direct.last - direct.first).max() + 1)
