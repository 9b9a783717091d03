"""What each circuit of a search is put through, and what is found."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spiketime._base.aliases import Floats
from spiketime._compute.means import mean_and_sem
from spiketime.models.listener import Block
from spiketime.network.circuit import Circuit
from spiketime.search import verdicts
from spiketime.search.bench import Entry
from spiketime.search.lab import Lab, Readings
from spiketime.search.setting import Setting
from spiketime.search.target import Target
from spiketime.sound.mistuned import MISTUNINGS_PCT

CONTEXTS = ("gap", "shifted", "add_back")
_SERIES_SHIFT = 0.15  # of the fundamental, as in Roberts & Brunstrom (1998)
_USUAL = len(MISTUNINGS_PCT)
_AT_4 = [MISTUNINGS_PCT.index(-4), MISTUNINGS_PCT.index(4)]


@dataclass(frozen=True, kw_only=True, eq=False)
class Finding:
    """One round's findings on a circuit. Its arrays have shape (partials, ..., trials)."""

    circuit: Circuit
    read: str
    output: str
    lone_pct: Floats
    shifts_pct: Floats  # over the usual mistunings
    contexts_pct: Floats  # the outward shift at 4 % over CONTEXTS, for a population
    outcomes: list[dict[str, str]]
    at_points_pct: Floats | None  # the shift at each of the listeners' points

    @property
    def entry(self) -> Entry:
        """The circuit, with the read that was found for it."""
        return Entry(self.circuit, self.read)

    @property
    def toml(self) -> str:
        """The circuit's file, which then says where it was read."""
        if self.circuit.states_read:
            return self.circuit.text
        return f'read = "{self.read}"\n{self.circuit.text}'

    @property
    def pathways(self) -> int:
        """How many delayed pathways the circuit has."""
        return sum(len(gate.pathways) for gate in self.circuit.gates.values())

    @property
    def size(self) -> int:
        """Its gates and pathways together."""
        return len(self.circuit.gates) + self.pathways

    @cached_property
    def verdict(self) -> str:
        """The worst over the partials."""
        return verdicts.overall(self._tally)

    @property
    def misses(self) -> str:
        """The criteria that it fails or leaves unclear, on any partial."""
        missed = (verdicts.FAIL, verdicts.UNCLEAR)
        return " ".join(
            x for x in self.outcomes[0] if any(own[x] in missed for own in self.outcomes)
        )

    @property
    def merit(self) -> tuple[int, int, int, float]:
        """Fewest failures and doubts first; then the smallest circuit, and the smallest shift."""
        shift = np.nansum(abs(mean_and_sem(self.shifts_pct)[0]))
        failures, doubts = (self._tally.count(x) for x in (verdicts.FAIL, verdicts.UNCLEAR))
        return failures, doubts, self.size, round(shift, 6)

    @property
    def curve_pct(self) -> Floats:
        """Every shift that was measured, shape (conditions, trials)."""
        together = np.concatenate([self.shifts_pct, self.contexts_pct], axis=1)
        return together.reshape(-1, together.shape[-1])

    @cached_property
    def _tally(self) -> list[str]:
        return [outcome for own in self.outcomes for outcome in own.values()]


@dataclass(frozen=True)
class Protocol:
    """Each partial's curve, through any points of the listeners, and any contexts."""

    setting: Setting
    partials: Sequence[int]
    target: Target | None

    def blocks(self, trials: int, seed: int) -> list[Block]:
        """Return the plain complex of each partial, and then the contexts of each."""
        plain = []
        contexts = []
        for partial in self.partials:
            tones = self.setting.stimulus(partial=partial)
            theirs = self.target.mistunings_pct(partial) if self.target else []
            mistunings = tuple(dict.fromkeys(map(float, [*MISTUNINGS_PCT, *theirs])))
            plain.append(Block(tones, mistunings, trials, seed))
            changes = ({"gap": 1}, {"shift_hz": _SERIES_SHIFT * tones.f0_hz}, {"add_back": True})
            for change in changes if self.setting.finds_t0 else ():
                changed = self.setting.stimulus(partial=partial, **change)
                contexts.append(Block(changed, (-4.0, 4.0), trials, seed))
        return plain + contexts

    def findings(
        self,
        lab: Lab,
        entries: Sequence[Entry],
        *,
        trials: int,
        seed: int,
        share: float,
        confidence: float = verdicts.CONFIDENCE,
    ) -> list[Finding]:
        """Measure and judge some circuits."""
        blocks = self.blocks(trials, seed)
        found = self.setting.measure(lab, blocks, entries, share)
        return [
            self._finding(entry.circuit, blocks, readings, confidence)
            for entry, readings in zip(entries, found, strict=True)
        ]

    def _finding(
        self, circuit: Circuit, blocks: Sequence[Block], readings: Readings, confidence: float
    ) -> Finding:
        plain = readings.by_block[: len(self.partials)]
        shifts_pct = np.array([each.shifts_pct[:_USUAL] for each in plain])
        in_contexts = [_outward(each.shifts_pct) for each in readings.by_block[len(plain) :]]
        contexts_pct = np.reshape(
            in_contexts, (len(plain), len(in_contexts) // len(plain), blocks[0].trials)
        )
        outcomes = []
        for k, partial in enumerate(self.partials):
            own = verdicts.judge(plain[k].lone_pct, shifts_pct[k], partial, confidence)
            if in_contexts:
                contexts = dict(zip(CONTEXTS, contexts_pct[k], strict=True))
                at_4 = _outward(shifts_pct[k, _AT_4])
                own |= verdicts.judge_population(at_4, contexts, partial, confidence)
            outcomes.append(own)
        return Finding(
            circuit=circuit,
            read=readings.read,
            output=readings.output,
            lone_pct=np.array([each.lone_pct for each in plain]),
            shifts_pct=shifts_pct,
            contexts_pct=contexts_pct,
            outcomes=outcomes,
            at_points_pct=self.target.predicted_pct(blocks, readings) if self.target else None,
        )


def _outward(down_and_up_pct: Floats) -> Floats:
    return np.asarray((down_and_up_pct[1] - down_and_up_pct[0]) / 2)
