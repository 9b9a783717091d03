"""Putting spikes together: side by side as more cells, or one piece after another."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from spiketime._base.aliases import Ints
from spiketime.errors import InputError
from spiketime.spikes.columns import side_by_side
from spiketime.spikes.copies import altered, in_trials
from spiketime.spikes.provenance import Origin, table_of, trials_of
from spiketime.spikes.spikes import Spikes
from spiketime.spikes.structure import grouped


def stack(trains: Sequence[Spikes]) -> Spikes:
    """Put trials or conditions side by side as channels, so that one run treats them all.

    They stay apart: a pathway across channels never reads from another train.
    """
    shapes = {(train.cells_per_channel, train.duration_s) for train in trains}
    if len(shapes) != 1:
        raise InputError(
            f"Cannot stack spikes whose (cells per channel, duration_s) are {sorted(shapes)}. "
            "Give one or more trains that agree in both."
        )
    if len(starts_s := {train.start_s for train in trains}) > 1:
        raise InputError(
            f"Cannot stack spikes that start at {starts_s} s. Take between(0) of each."
        )
    first_cells = np.cumsum([0] + [train.n_cells for train in trains])
    cfs = [train.cf_hz for train in trains if train.cf_hz is not None]
    origins = [train.provenance.origins for train in trains]
    trials = [trials_of(train) for train in trains]
    first_trials = np.cumsum([0] + [own.max() + 1 for own in trials])
    stacked = altered(
        trains[0],
        sum(origins, ()) if all(origins) else (),
        times_s=np.concatenate([train.times_s for train in trains]),
        cells=np.concatenate([train.cells + first_cells[i] for i, train in enumerate(trains)]),
        n_cells=int(first_cells[-1]),
        n_channels=sum(train.n_channels for train in trains),
        cf_hz=np.concatenate(cfs) if len(cfs) == len(trains) else None,
        columns=side_by_side([train.columns for train in trains]),
    )
    return in_trials(stacked, np.concatenate([x + first_trials[i] for i, x in enumerate(trials)]))


def separate_trials(spikes: Spikes, apart: Sequence[str] = ()) -> Ints:
    """Return a number for each channel, which it shares with those that heard the same sound.

    Channels are apart if they were stacked, or if their columns give them another trial or
    condition, or differ in one that is named `apart`.
    """
    if not spikes.columns:
        return trials_of(spikes)
    table = table_of(spikes)
    labels = {"": trials_of(spikes)}
    for name in [x for x in ("trial", *spikes.conditions, *apart) if x in table]:
        ranks = np.unique(table[name], return_inverse=True)[1].reshape(spikes.n_channels, -1)
        if (ranks == ranks[:, :1]).all():
            labels[name] = ranks[:, 0]
    return grouped(labels, list(labels), spikes.n_channels).of_cell


def in_succession(pieces: Iterable[Spikes], keep_origins: bool = False) -> Spikes:
    """Join the spikes that the same cells fired in successive pieces of a sound.

    Each piece's drive is let go, unless the expected engine will need it.
    """
    trains = [piece if keep_origins else altered(piece) for piece in pieces]
    origins = [train.provenance.origins for train in trains]
    starts_s = np.cumsum([0] + [train.duration_s for train in trains])
    times_s = np.concatenate([train.times_s + starts_s[i] for i, train in enumerate(trains)])
    return altered(
        trains[0],
        list(map(_joined, *origins)) if all(origins) else (),
        times_s=np.minimum(times_s, np.nextafter(starts_s[-1], 0), out=times_s),
        cells=np.concatenate([train.cells for train in trains]),
        duration_s=float(starts_s[-1]),
    )


def _joined(*origins: Origin) -> Origin:
    drives_hz = [each.drive_hz[round(each.start_s * each.rate_hz) :] for each in origins]
    return replace(origins[0], drive_hz=np.concatenate(drives_hz), start_s=0.0)
