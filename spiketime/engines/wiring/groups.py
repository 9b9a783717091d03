"""The cells of each gate, in one copy of a network."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from spiketime._base.aliases import Floats, Ints
from spiketime.network.circuit import NERVE, Circuit, Gate, Pathway


@dataclass(frozen=True, kw_only=True, eq=False)
class Group:
    """Cells at some sites, which are in order of channel. A site has one at each place on the axes.

    Cell number site * places + place has that site and place.
    """

    channels: Ints | None  # of each site; None if the gate does not lie along the cochlea
    cells: Ints  # each site's number within its channel
    axes: Mapping[str, Floats]
    cf_hz: Floats | None  # of each channel

    @property
    def n_places(self) -> int:
        """How many cells a site has."""
        return math.prod(map(len, self.axes.values()))

    @property
    def size(self) -> int:
        """How many cells there are."""
        return len(self.cells) * self.n_places

    @cached_property
    def positions(self) -> dict[str, np.ndarray]:
        """What a formula can know of each cell."""
        by_site: dict[str, np.ndarray] = {"cell": self.cells}
        if self.channels is not None:
            by_site["channel"] = self.channels
            if self.cf_hz is not None:
                by_site["cf_hz"] = self.cf_hz[self.channels]
        places = zip(self.axes, np.meshgrid(*self.axes.values(), indexing="ij"), strict=True)
        return {name: values.repeat(self.n_places) for name, values in by_site.items()} | {
            name: np.tile(values.ravel(), len(self.cells)) for name, values in places
        }


def with_relays(circuit: Circuit) -> dict[str, Gate]:
    """Return the gates, and a further ideal one for each pathway that another cell opens.

    That relay takes the source's spikes, and requires the opener's. It is an array over the axes of
    both, so the pathway has a line for each place of the opener.
    """
    gates = dict(circuit.gates)

    def relayed(pathway: Pathway, needs_each_cell: bool) -> Pathway:
        if not (opener := pathway.opener):
            return pathway
        source = circuit.gates.get(pathway.source)
        own_axes = source.axes if source else ()
        settings = (pathway.weight, pathway.delay, pathway.window)
        needs_each_cell |= any(x.startswith("cell") for each in settings for x in each.names)
        fibres = {"ear": pathway.ear, "fibre_types": pathway.fibre_types}
        gates[opener.key] = Gate(
            inputs=(Pathway(key=pathway.key, role="input", source=pathway.source, **fibres),),  # type: ignore[arg-type]
            pathways=(opener,),
            at_least=1,
            neuron=None,
            mirrors=bool(needs_each_cell or pathway.count or pathway.same_cell or pathway.use),
            axes=tuple(dict.fromkeys(own_axes + circuit.gates[opener.source].axes)),
            per_channel=pathway.source == NERVE or gates[pathway.source].per_channel,
        )
        return replace(pathway, source=opener.key, opener=None, ear=None, fibre_types=())

    for name, gate in circuit.gates.items():
        inputs = tuple(relayed(each, gate.mirrors) for each in gate.inputs)
        pathways = tuple(relayed(each, False) for each in gate.pathways)
        gates[name] = replace(gate, inputs=inputs, pathways=pathways)
    return gates
