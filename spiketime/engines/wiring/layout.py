"""Sorting the cells of some spikes into trials, ears, channels and fibres."""

from __future__ import annotations

import warnings
from dataclasses import dataclass

import numpy as np

from spiketime._base.aliases import Floats, Ints
from spiketime.errors import InputError, SpiketimeWarning
from spiketime.network.circuit import Circuit, Pathway, ears_of
from spiketime.spikes.provenance import table_of, trials_of
from spiketime.spikes.spikes import Spikes
from spiketime.spikes.structure import Groups, grouped, in_words

_EARS = {"left": "left", "l": "left", "right": "right", "r": "right"}
_TYPE_EDGES_HZ = (0.5, 18)  # Liberman (1978)
_TYPES = np.array(["low", "medium", "high"])


@dataclass(frozen=True, kw_only=True, eq=False)
class Layout:
    """The same fibres in every trial. If a circuit names no ear, each ear is a trial of its own."""

    labels: dict[str, np.ndarray]  # each trial's number, and any ear and conditions
    n_trials: int
    n_channels: int
    cf_hz: Floats | None
    fibres: dict[str, np.ndarray]  # each one's channel and cell, and any ear and fibre_type
    of_cell: Ints  # for each cell of the spikes: trial * fibres + fibre
    of_channel: Ints | None  # for each of their channels: trial * channels + channel, if it is one

    @property
    def n_fibres(self) -> int:
        """How many a trial has."""
        return len(self.fibres["channel"])

    def chosen(self, pathway: Pathway) -> Ints:
        """Return the fibres of a pathway's ear and types."""
        keep = np.ones(self.n_fibres, bool)
        if pathway.ear in ("left", "right") and "ear" in self.fibres:
            keep &= self.fibres["ear"] == pathway.ear
        if pathway.fibre_types:
            if "fibre_type" not in self.fibres:
                raise InputError(
                    f"gates.{pathway.key}.fibre_type: the spikes do not say their fibres' types. "
                    'Use nerve="active", or give them a column fibre_type or spontaneous_hz.'
                )
            keep &= np.isin(self.fibres["fibre_type"], pathway.fibre_types)
        if not keep.any():
            raise InputError(
                f"gates.{pathway.key}: no fibre has that ear and type. Give spikes that have some."
            )
        return np.flatnonzero(keep)


def runs_as_network(circuit: Circuit, spikes: Spikes) -> bool:
    """Return whether a run needs a network's plan: for the circuit's sake, or to sort the cells."""
    if circuit.version == 1 or circuit.is_network:
        return circuit.is_network
    apart = {"trial", "cf_hz", "ear", *spikes.conditions} & spikes.columns.keys()
    return _is_unsorted(spikes) and any(_ranks(spikes.columns[name]).any() for name in apart)


def is_simulated(spikes: Spikes) -> bool:
    """Return whether spikes are labelled as `nerve_spikes` labels them."""
    return spikes.cf_hz is not None and {"trial", "cf_hz"} <= spikes.columns.keys()


def _is_unsorted(spikes: Spikes) -> bool:
    return spikes.n_channels == 1 and not spikes.provenance.is_pooled


def layout_of(spikes: Spikes, circuit: Circuit) -> Layout:
    """Sort the cells as a circuit needs them.

    A recording that is one channel has a cell for each unit in each trial. A circuit of format 2
    takes its trials and CFs apart; one of format 1 pools them all.
    """
    table = table_of(spikes)
    n_cells = spikes.n_cells
    by_cell = circuit.version > 1 and _is_unsorted(spikes)

    def tells_apart(name: str) -> bool:
        if name not in table or by_cell:
            return name in table
        ranks = _ranks(table[name]).reshape(spikes.n_channels, -1)
        return bool((ranks == ranks[:, :1]).all())

    ear = _checked_ears(table, circuit)
    side = np.zeros(n_cells, np.int64) if ear is None else _ranks(ear)
    stacked = trials_of(spikes).repeat(spikes.cells_per_channel)
    for each in range(side.max() + 1):  # the ears may have been stacked
        stacked[side == each] = _ranks(stacked[side == each])
    conditions = [name for name in spikes.conditions if name != "ear"]
    names = [*["ear"] * (ear is None), *conditions, "", "trial"]
    names = [name for name in names if not name or tells_apart(name)]
    trials = grouped({**table, "": stacked}, names, n_cells)

    cf_hz = table["cf_hz"] if tells_apart("cf_hz") else None
    if by_cell:
        channel = np.zeros(n_cells, np.int64) if cf_hz is None else _ranks(cf_hz)
    else:
        firsts = slice(None, None, spikes.cells_per_channel)
        cf = np.zeros(spikes.n_channels) if cf_hz is None else cf_hz[firsts]
        repeat = _together(trials.of_cell[firsts], side[firsts], cf).places
        channel = _as_they_come(_together(cf, repeat).of_cell).repeat(spikes.cells_per_channel)
    n_channels = int(channel.max()) + 1

    unit = table["unit"] if by_cell and "unit" in table else np.zeros(n_cells)
    fibre = _together(channel, side, unit, _together(trials.of_cell, channel, side, unit).places)
    n_trials, n_fibres = len(trials.sizes), len(fibre.sizes)
    if by_cell and n_trials * n_fibres > n_cells:
        warnings.warn(
            f"The {n_fibres} units were not all recorded in the same {n_trials} trials. A unit is "
            "taken to be silent in those that it lacks. Select the trials that all have.",
            SpiketimeWarning,
            stacklevel=5,
        )

    example = np.unique(fibre.of_cell, return_index=True)[1]
    fibres = {
        "channel": channel[example],
        "cell": _together(channel[example], side[example]).places,
    }
    if ear is not None:
        fibres["ear"] = ear[example]
    if "fibre_type" in table:
        fibres["fibre_type"] = np.char.lower(table["fibre_type"][example].astype(str))
    elif "spontaneous_hz" in table and table["spontaneous_hz"].dtype.kind != "U":
        rates_hz = table["spontaneous_hz"][example]
        types = _TYPES[np.digitize(rates_hz, _TYPE_EDGES_HZ, right=True)]
        fibres["fibre_type"] = np.where(np.isnan(rates_hz), "", types)
    place = (trials.of_cell * n_channels + channel).reshape(spikes.n_channels, -1)
    is_a_place_each = (place == place[:, :1]).all() and len(set(place[:, 0])) == len(place)
    return Layout(
        labels={name: values for name, values in trials.labels.items() if name},
        n_trials=n_trials,
        n_channels=n_channels,
        cf_hz=None if cf_hz is None else cf_hz[np.unique(channel, return_index=True)[1]],
        fibres=fibres,
        of_cell=trials.of_cell * n_fibres + fibre.of_cell,
        of_channel=place[:, 0] if is_a_place_each else None,
    )


def _checked_ears(table: dict[str, np.ndarray], circuit: Circuit) -> np.ndarray | None:
    """Return each cell's ear, if the circuit tells them apart. One ear may go unlabelled."""
    wanted = ears_of(circuit)
    if not wanted or ("ear" not in table and len(wanted) == 1):
        return None
    if "ear" not in table:
        raise InputError(
            f"{circuit.name} has two ears, and the spikes have one. Make them from a Stereo, or "
            "give them a column ear of left and right."
        )
    labels, ranks = np.unique(table["ear"], return_inverse=True)
    ears = [_EARS.get(str(label).lower(), "") for label in labels]
    if not all(ears) or not wanted <= set(ears):
        raise InputError(
            f"{circuit.name} needs the {' and '.join(sorted(wanted))} ear, and the column ear has "
            f"{in_words(labels)}. Label each cell left or right."
        )
    return np.array(ears)[ranks]


def _ranks(values: np.ndarray) -> Ints:
    return np.unique(values, return_inverse=True)[1]


def _together(*columns: np.ndarray) -> Groups:
    table = {str(k): column for k, column in enumerate(columns)}
    return grouped(table, list(table), len(columns[0]))


def _as_they_come(ranks: Ints) -> Ints:
    """Number some ranks afresh, in the order in which each first appears."""
    return np.unique(ranks, return_index=True)[1].argsort().argsort()[ranks]
