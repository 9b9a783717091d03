"""The model that circuits are tried in, the user's stimulus, and how the two share out work."""

from __future__ import annotations

import itertools
import uuid
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, ClassVar

import numpy as np

from spiketime._base.checks import check_names, row, whole
from spiketime._base.repeating import Saved
from spiketime._base.settings import OWN_PART, Settings, flattened
from spiketime.errors import InputError
from spiketime.models.listener import Block, ModelListener
from spiketime.models.named import PAPER, hearing_listener, is_paper, model_in
from spiketime.models.partial.procedure import PROCEDURE_FIELDS, Procedure, procedure_in
from spiketime.models.spiking_network.model import is_whole_model
from spiketime.network.circuit import NegativeSettingError
from spiketime.network.circuit_file import load_circuit
from spiketime.readout.model import PitchModel, settings_of
from spiketime.search.bench import Entry, in_a_model, in_papers_model
from spiketime.search.lab import Lab, Reading, Readings, digest_of
from spiketime.sound.mistuned import STIMULUS_FIELDS, MistunedComplex, parted, stimulus_in

_LONGEST_STRIDE = 0.025  # of the partial's period
_MOST_CIRCUITS = 48  # in a job, which then lasts about a second
_MOST_CIRCUIT_TRIALS = 800
_FOR_THE_READ = Block(MistunedComplex(), (0.0,), trials=10, seed=0)


@dataclass(frozen=True)
class Setting(ABC):
    """A model, and the user's keywords."""

    keywords: Mapping[str, Any]

    usual_trials: ClassVar[int]
    k: ClassVar[float | None]  # the shifts' divisor; None if it has to be fitted
    finds_t0: ClassVar[bool]  # and so can be tried on series that have no T0 to hand in
    most_circuits: ClassVar[float]  # a search of more is screened in the paper's model first

    @abstractmethod
    def stimulus(self, **changes: Any) -> MistunedComplex:
        """Return a checked complex."""

    @abstractmethod
    def recorded(self, **changes: Any) -> Settings:
        """Return the attributes from which `options_in` makes it again."""

    @abstractmethod
    def is_much_work(self, entries: Sequence[Entry]) -> bool:
        """Return whether these circuits are worth other processes."""

    @abstractmethod
    def check(self, entries: Sequence[Entry], blocks: Sequence[Block]) -> None:
        """Refuse at once a circuit that is at fault, or a search in which none could ever run."""

    @abstractmethod
    def measure(
        self, lab: Lab, blocks: Sequence[Block], entries: Sequence[Entry], share: float
    ) -> list[Readings]:
        """Return the readings of each entry."""

    def checked_trials(self, trials: int | None) -> int:
        """Return the user's number of trials, or the usual."""
        return whole("trials", self.usual_trials if trials is None else trials, at_least=2)

    def own_part(self, **changes: Any) -> str:
        """Return the name of any object of the user's that the results depend on."""
        return str(self.recorded(**changes).get(OWN_PART, ""))


class PapersSetting(Setting):
    """The paper's one channel. Its spikes are cheap, so a job is all trials of some circuits."""

    usual_trials = 40
    k = None
    finds_t0 = False
    most_circuits = np.inf

    def stimulus(self, **changes: Any) -> MistunedComplex:
        """Return a complex that suits the procedure."""
        known = [*STIMULUS_FIELDS, *PROCEDURE_FIELDS]
        check_names(self.keywords, known, "A circuit's own parameters go in parameters={...}.")
        return self._procedure(MistunedComplex(**parted(self.keywords)[0] | changes)).tones

    def recorded(self, **changes: Any) -> Settings:
        """Return the stimulus and the procedure."""
        tones = self.stimulus(**changes)
        about = {"model": PAPER, "usual_stride": int("tau_stride" not in self.keywords)}
        return flattened(tones) | flattened(self._procedure(tones).settings) | about

    def is_much_work(self, entries: Sequence[Entry]) -> bool:
        """Return whether they make several jobs."""
        return len(entries) > _MOST_CIRCUITS or _have_a_membrane(entries)

    def check(self, entries: Sequence[Entry], blocks: Sequence[Block]) -> None:
        """Refuse also more spikes than the memory holds."""
        for block in blocks:
            self._procedure(block.stimulus).check_room(len(block.mistunings_pct) * block.trials)
        _check_delays(entries, self._procedure(blocks[0].stimulus), blocks[0].mistunings_pct)

    def measure(
        self, lab: Lab, blocks: Sequence[Block], entries: Sequence[Entry], share: float
    ) -> list[Readings]:
        """Return the readings of each entry."""
        runs = [(self._procedure(block.stimulus), block) for block in blocks]
        return _in_papers_model(lab, runs, entries, share)

    def _procedure(self, tones: MistunedComplex) -> Procedure:
        usual = Procedure(tones, **parted(self.keywords)[1])
        is_fine = 2 * usual.step_s * tones.nominal_hz < _LONGEST_STRIDE
        if is_fine and "tau_stride" not in self.keywords:
            return replace(usual, tau_stride=2)  # which halves the time
        return usual


@dataclass(frozen=True)
class ModelSetting(Setting):
    """A model that hears the whole sound. That is slow, so a job is one trial of all circuits."""

    listener: ModelListener

    usual_trials = 4  # the population's scatter far less than the paper's
    k = 1.0
    finds_t0 = True
    most_circuits = 50

    def stimulus(self, **changes: Any) -> MistunedComplex:
        """Return a complex that suits the model."""
        own = type(self.listener.model).__name__
        check_names(self.keywords, STIMULUS_FIELDS, f"The model's own go in {own}(...).")
        return self.listener.stimulus(**{**self.keywords, **changes})

    def recorded(self, **changes: Any) -> Settings:
        """Return the stimulus, and the model's settings under its name."""
        name = self.listener.name
        own = flattened({name: settings_of(self.listener.model)})
        return flattened(self.stimulus(**changes)) | own | {"model": name}

    def is_much_work(self, entries: Sequence[Entry]) -> bool:
        """Return that any are."""
        return True

    def check(self, entries: Sequence[Entry], blocks: Sequence[Block]) -> None:
        """Try the circuits' delays on the usual stimulus, or a whole model in its place."""
        if not is_whole_model(load_circuit(self.listener.model.circuit)):
            return _check_delays(entries, Procedure(MistunedComplex()), blocks[0].mistunings_pct)
        for entry in entries:
            self.listener.with_circuit(entry.circuit, entry.parameters)

    def measure(
        self, lab: Lab, blocks: Sequence[Block], entries: Sequence[Entry], share: float
    ) -> list[Readings]:
        """Return the readings of each entry."""
        if not entries:
            return []
        entries = [replace(x, read="minimum") if is_whole_model(x.circuit) else x for x in entries]
        if not all(entry.read for entry in entries):
            runs = [(Procedure(_FOR_THE_READ.stimulus), _FOR_THE_READ)]
            found = _in_papers_model(lab, runs, entries, share=0)
            entries = [replace(x, read=own.read) for x, own in zip(entries, found, strict=True)]
        shared = digest_of(self.listener.model, *entries)
        trials = [(x, pct, k) for x in blocks for pct in x.mistunings_pct for k in range(x.trials)]
        jobs = [
            (partial(in_a_model, self.listener, *trial, entries), digest_of(*trial, shared))
            for trial in trials
        ]
        answers = iter(lab.answers(jobs, share))
        by_entry: list[list[Reading]] = [[] for _ in entries]
        for block in blocks:
            errors = [[next(answers) for _ in range(block.trials)] for _ in block.mistunings_pct]
            most_in_tune = np.abs(block.mistunings_pct).argmin()
            by_circuit = np.transpose(errors, (2, 3, 0, 1))
            for own, (shifts, lone) in zip(by_entry, by_circuit, strict=True):
                own.append(Reading(shifts, lone[most_in_tune]))
        return [
            Readings(str(entry.read), digest_of([x.shifts_pct.round(9).tolist() for x in own]), own)
            for entry, own in zip(entries, by_entry, strict=True)
        ]


def setting_of(model: str | PitchModel, keywords: Mapping[str, Any]) -> Setting:
    """Read a user's `model` and other keywords."""
    if is_paper(model):
        return PapersSetting(keywords)
    listener = hearing_listener(model)
    if not {"circuit", "parameters"} <= set(listener.options):
        raise InputError(
            f"{listener.name} has no circuit and parameters that judge a partial. Try circuits in "
            "the paper's model, the population or the network."
        )
    return ModelSetting(keywords, listener)


def options_in(saved: Saved) -> Settings:
    """Return the model, the stimulus and the run's options of a saved search, as keywords."""
    options = saved.picked("trials", "seed") | {"progress": saved.progress}
    options |= vars(stimulus_in(saved.result))
    if own := saved.settings.get(saved.settings.get("model", PAPER)):
        return options | {"model": model_in(own)}
    options |= procedure_in(saved.result).settings
    if saved.settings.get("usual_stride"):
        del options["tau_stride"]
    return options


def _in_papers_model(
    lab: Lab, runs: Sequence[tuple[Procedure, Block]], entries: Sequence[Entry], share: float
) -> list[Readings]:
    size = min(_MOST_CIRCUITS, _MOST_CIRCUIT_TRIALS // runs[0][1].trials)
    size = 1 if _have_a_membrane(entries) else max(size, 1)
    groups = [entries[first : first + size] for first in range(0, len(entries), size)]
    batch = uuid.uuid4()
    shared = digest_of(*itertools.chain(*runs))
    jobs = [(partial(in_papers_model, runs, x, batch), digest_of(shared, *x)) for x in groups]
    return [
        Readings(
            read=answer["read"],
            output=answer["output"],
            by_block=[Reading(x[:-1], x[-1]) for x in map(np.array, answer["errors_pct"])],
        )
        for answer in itertools.chain(*lab.answers(jobs, share))
    ]


def _have_a_membrane(entries: Sequence[Entry]) -> bool:
    return any(entry.circuit.has_membrane for entry in entries)


def _check_delays(
    entries: Sequence[Entry], procedure: Procedure, mistunings_pct: Sequence[float]
) -> None:
    refusals = []
    for entry in entries:
        try:
            procedure.values(entry.circuit, mistunings_pct, entry.parameters)
        except NegativeSettingError as error:
            refusals.append(error)
    if len(refusals) == len(entries):
        raise refusals[0]


def partials_in(partial: int | Sequence[int]) -> list[int]:
    """Return one partial or several as a checked list."""
    if not np.ndim(partial):
        return [whole("partial", partial)]
    partials = [whole("partial", each) for each in row("partial", partial).tolist()]
    if len(set(partials)) < len(partials):
        raise InputError(f"partial={partials} repeats a value. List each once.")
    return partials
