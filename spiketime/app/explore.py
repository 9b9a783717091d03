"""The first view: a circuit, a stimulus, and what the one makes of the other."""

from __future__ import annotations

import asyncio
import json
import math
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import panel as pn
import xarray as xr

import spiketime as st
from spiketime.app.browser import Memory, Player
from spiketime.app.charts import PIN_COLOURS, Charts
from spiketime.app.controls import Parameters, Stimulus
from spiketime.app.editor import HEIGHT, Editor
from spiketime.app.exports import Exports, as_csv
from spiketime.app.folder import Folder
from spiketime.app.parts import STALE_OPACITY, Text, button, heading, mistake
from spiketime.app.question import MODELS, Question
from spiketime.app.words import in_page_words
from spiketime.app.work import Job, Request, SupersededError, drawn

_MODEL_LABELS = {offer.label: name for name, offer in MODELS.items()}
_VOLUME_DB = -24
_NO_CURVE = "is for learning templates. It has no delay to sweep, and so no pitch shift."


class _Curve(NamedTuple):
    data: xr.Dataset
    warnings: list[str]


class Explore:
    """The controls on the left; the charts, the circuit and the exports on the right."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._has_started = False
        self._asked: Question | None = None  # and answered
        self._curves: dict[Question, _Curve] = {}
        self._trial = xr.Dataset()
        self._pins: list[Question] = []
        self._memory = Memory()
        self._job = Job(self._update)
        self._player = Player()
        self._charts = Charts()
        self._exports = Exports(["figure"], ["spikes", "output", "shifts"])
        self._editor = Editor(folder, self._circuit_changed, "three-pathway", takes_networks=False)
        self._stimulus = Stimulus(self._update)
        self._parameters = Parameters(self._update)
        self._parameters.follow(self._editor.circuit, afresh=True)
        self._model = pn.widgets.RadioButtonGroup(
            options=_MODEL_LABELS,
            color="primary",
            variant="outline",
            sizing_mode="stretch_width",
            margin=(4, 12),
        )
        self._model.param.watch(self._update, "value")
        self._reading = Text(classes=["reading"], sizing_mode="stretch_width", align="center")
        self._mistake = mistake()
        self._pin_names = Text(classes=["note"], sizing_mode="stretch_width")
        self._pin = button("Pin this curve", self._pin_curve, disabled=True)
        self._unpin = button("Clear pins", self._clear_pins, visible=False)
        self._description = Text(classes=["note"], sizing_mode="stretch_width")
        self._diagram = pn.pane.PNG(alt_text="The circuit's diagram", sizing_mode="stretch_both")

        beside = pn.Column(
            self._editor.mistake,
            self._diagram,
            self._description,
            sizing_mode="stretch_both",
            styles={"flex": "1 1 0", "min-width": "0"},
        )
        controls = pn.Column(
            heading("Model"),
            self._model,
            heading("Stimulus"),
            self._stimulus.view,
            button(
                "▶ Play the sound",
                self._play,
                main=True,
                margin=(6, 12),
                sizing_mode="stretch_width",
            ),
            heading("Circuit"),
            self._editor.picker,
            self._parameters.view,
            self._player,
            self._memory,
            width=270,
            sizing_mode="stretch_height",
            styles={"background": "#f3f5f7", "overflow-y": "auto"},
        )
        results = pn.Column(
            pn.Row(self._reading, self._unpin, self._pin, sizing_mode="stretch_width"),
            self._mistake,
            self._charts.view,
            self._pin_names,
            pn.Row(self._editor.view, beside, sizing_mode="stretch_both", min_height=HEIGHT),
            pn.Row(self._job.view, min_height=26, sizing_mode="stretch_width"),
            self._exports.view,
            sizing_mode="stretch_both",
            styles={"min-width": "0", "overflow-y": "auto"},
        )
        self.view = pn.Row(
            controls, results, sizing_mode="stretch_width", styles={"height": "calc(100vh - 48px)"}
        )
        self._memory.param.watch(self._start, "recalled")

    async def _start(self, _: object) -> None:
        """Bring back what this tab had before a reload, and answer it."""
        with suppress(AttributeError, KeyError, TypeError, ValueError):  # nothing, or nothing sound
            self._restore(json.loads(self._memory.recalled))
        self._has_started = True
        await asyncio.gather(self._update(), self._draw_diagram())

    def _restore(self, kept: dict[str, Any]) -> None:
        self._editor.restore({name: str(text) for name, text in kept["drafts"].items()})
        if kept["now"]["model"] in MODELS:
            self._model.value = kept["now"]["model"]
        self._stimulus.restore(kept["now"]["stimulus"])
        self._parameters.restore(kept["now"]["parameters"])
        pins = (Question.recalled(each, self._folder) for each in kept["pins"][: len(PIN_COLOURS)])
        self._pins = [pin for pin in pins if pin]

    def _question(self) -> Question:
        editor = self._editor
        return Question.of(
            self._model.value, editor.source, editor.circuit, self._stimulus, self._parameters
        )

    def _remember(self) -> None:
        pins = [pin.positions for pin in self._pins]
        kept = {"now": self._question().positions, "pins": pins, "drafts": self._editor.drafts}
        self._memory.kept = json.dumps(kept)

    async def _circuit_changed(self, was_picked: bool) -> None:
        self._parameters.follow(self._editor.circuit, afresh=was_picked)
        await asyncio.gather(self._update(), self._draw_diagram())

    async def _draw_diagram(self) -> None:
        circuit = self._editor.circuit
        diagram = await drawn(lambda: st.plot.circuit_figure(circuit), "png")
        if circuit is self._editor.circuit:
            self._diagram.object = diagram.getvalue()
            self._description.show(circuit.description[:300])

    async def _update(self, *_: object) -> None:
        if not self._has_started:
            return
        request = self._job.begin()
        self._remember()
        self._mark(is_stale=True)
        with suppress(SupersededError):
            status = "The charts are those from before the mistake."
            try:
                if self._editor.has_no_curve:
                    status = "The charts are those of the circuit before."
                    self._editor.show_mistake(None)
                    self._mistake.show("")
                    self._reading.show(f"{self._editor.source} {_NO_CURVE}")
                elif not self._editor.is_faulty:
                    await self._answer_the_controls(request)
                    return
            except st.CircuitError as error:
                self._editor.show_mistake(error)
            except st.SpiketimeError as error:
                self._mistake.show(in_page_words(error))
            request.finish(status if self._asked else "Stopped.")

    def _mark(self, *, is_stale: bool) -> None:
        self._pin.disabled = is_stale
        self._exports.mark(is_stale=is_stale)
        if is_stale:
            self._reading.show("")
            # The delay spares a quick answer the flicker.
            self._charts.view.styles = {"opacity": STALE_OPACITY, "transition": "opacity 0s 0.4s"}

    async def _answer_the_controls(self, request: Request) -> None:
        question = self._question()
        mistuning_pct = question.mistuning_pct
        if MODELS[question.model].is_slow and question not in self._curves:
            first = partial(question.curve, mistuning_pct=[mistuning_pct], trials=1)
            await self._show_trial(request, await request.step("Listening", first), mistuning_pct)
            self._charts.show_curves([None, *map(self._known_curve, self._pins)])
        for each in (*self._pins, question):
            request.warnings.clear()
            if each not in self._curves:
                curve = await request.step("Measuring the curve", each.curve)
                self._curves[each] = _Curve(curve, request.warnings.copy())
        curve, request.warnings[:] = self._curves[question]
        await self._show_trial(request, curve, mistuning_pct)
        self._asked = question
        self._curves = {each: self._curves[each] for each in (*self._pins, question)}
        self._reading.show(_in_words(curve, mistuning_pct))
        self._show_answers()
        self._mark(is_stale=False)
        request.finish()

    def _known_curve(self, question: Question) -> xr.Dataset | None:
        return self._curves[question].data if question in self._curves else None

    async def _show_trial(self, request: Request, curve: xr.Dataset, mistuning_pct: float) -> None:
        trial = await request.step(
            "Following the spikes", lambda _: st.close_up(curve, mistuning_pct)
        )
        self._charts.show_trial(trial)
        self._charts.view.styles = {"opacity": "1"}
        self._editor.show_mistake(None)
        self._mistake.show("")
        if curve.sizes["trial"] > 1:
            self._trial = trial
        else:
            self._reading.show("")

    def _show_answers(self) -> None:
        assert self._asked
        trial = self._trial
        pins = {f"Pin {number}: {pin.name}": pin for number, pin in enumerate(self._pins, start=1)}
        questions = {self._asked.name: self._asked} | pins
        curves = {name: self._curves[each].data for name, each in questions.items()}
        self._charts.show_curves(list(curves.values()))
        self._pin_names.show(".  ".join(pins))
        self._unpin.visible = bool(pins)

        shifts, *pinned = (curve[["shift_pct", "sem_pct"]] for curve in curves.values())
        for number, curve in enumerate(pinned, start=1):
            shifts = shifts.assign({f"pin{number}_{name}": curve[name] for name in curve})
        self._exports.offer(
            {"figure": lambda: st.plot.close_up_figure(trial, curves)},
            {
                "spikes": lambda: as_csv(trial[["time_s", "fibre", "passed"]]),
                "output": lambda: as_csv(trial[["output"]].rename(tau="tau_s")),
                "shifts": lambda: as_csv(shifts),
            },
            self._asked.circuit,
            list(dict.fromkeys(each.command for each in questions.values())),
            dict(self._asked.parameters),
        )

    def _pin_curve(self, _: object) -> None:
        if self._asked and not self._pin.disabled:
            self._pins = [*self._pins, self._asked][-len(PIN_COLOURS) :]
            self._remember()
            self._show_answers()

    def _clear_pins(self, _: object) -> None:
        is_stale = self._pin.disabled
        self._pins = []
        self._remember()
        self._show_answers()
        self._exports.mark(is_stale=is_stale)

    def _play(self, _: object) -> None:
        try:
            tones = st.MistunedComplex(
                **self._stimulus.fields(), duration_s=0.8, ramp_s=0.02, rate_hz=48_000
            )
            sound = tones.sound(self._stimulus.mistuning.value)
        except st.InputError as error:
            self._mistake.show(in_page_words(error))
        else:
            self._player.play_at(sound, _VOLUME_DB)


def _in_words(curve: xr.Dataset, mistuning_pct: float) -> str:
    point = curve.sel(mistuning_pct=mistuning_pct)
    shift_pct = point["shift_pct"].item()
    said = f"Partial {curve.attrs['partial']}, mistuned by {mistuning_pct:+g} %,"
    if math.isnan(shift_pct):
        return f"{said} has no pitch of its own."
    said += f" is shifted by {shift_pct:+.2f} %."
    if "k" in curve.attrs:
        said += f" The paper divides that by {curve.attrs['k']:g}, to match listeners."
    return said.replace("-", "\N{MINUS SIGN}")
