"""The view inside a network: its diagram, each group's spikes, its probes, and lesions."""

from __future__ import annotations

import re
from contextlib import suppress
from functools import partial

import panel as pn

import spiketime as st
from spiketime.app import surgery
from spiketime.app.browser import DropZone, Player
from spiketime.app.controls import Parameters
from spiketime.app.diagram import Diagram
from spiketime.app.ears import read_ears
from spiketime.app.editor import Editor
from spiketime.app.exports import Exports
from spiketime.app.folder import Folder
from spiketime.app.parts import STALE_OPACITY, STYLE, Text, button, heading, mistake, picture
from spiketime.app.recipe import Recipe
from spiketime.app.sounds import Sounds
from spiketime.app.words import in_page_words
from spiketime.app.work import Job, Request, SupersededError

_VOLUME_DB = -24
_LONGEST_TITLE = 70
_HALF = {"flex": "1 1 0", "min-width": "0"}


class Inside:
    """The controls on the left; the lesions above; the rasters beside the diagram and the text."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._job = Job(self._update)
        self._player = Player()
        self._exports = Exports(["figure"], ["counts"], ["script.py", "brian2.zip"])
        self._editor = Editor(folder, self._circuit_changed, "network", takes_networks=True)
        self._sounds = Sounds(folder, self._update)
        self._parameters = Parameters(self._update)
        self._lesions = pn.widgets.CheckButtonGroup(
            css_classes=["lesions"],
            stylesheets=[STYLE],
            sizing_mode="stretch_width",
            margin=(4, 10, 12, 10),
        )
        self._probes = pn.widgets.MultiChoice(
            label="Probes", sizing_mode="stretch_width", margin=(4, 12)
        )
        self._reading = Text(classes=["reading"], align="center")
        self._mistake = mistake()
        self._diagram = Diagram()
        self._in_diagram = "", ""  # the name and the text of its circuit
        self._figure = picture("Each group's spikes")
        self._is_following = False
        self._follow(afresh=True)
        for widget in (self._lesions, self._probes):
            widget.param.watch(self._operated, "value")

        wide = {"sizing_mode": "stretch_width", "margin": (6, 12)}
        controls = pn.Column(
            heading("Circuit"),
            self._editor.picker,
            self._probes,
            heading("Sound"),
            self._sounds.view,
            button("▶ Play the sound", self._play, main=True, **wide),
            DropZone(self._dropped, "a sound for one ear or two"),
            heading("Parameters"),
            self._parameters.view,
            self._player,
            width=325,
            sizing_mode="stretch_height",
            styles={"background": "#f3f5f7", "overflow-y": "auto"},
        )
        text = pn.Column(self._editor.view, height=480, sizing_mode="stretch_width")
        beside = pn.Column(self._diagram.view, self._editor.mistake, text, styles=_HALF)
        results = pn.Column(
            pn.Row(self._reading, self._job.view, min_height=36, sizing_mode="stretch_width"),
            self._mistake,
            heading("Click to take away, and again to put back"),
            self._lesions,
            self._exports.view,
            pn.Row(pn.Column(self._figure, styles=_HALF), beside, sizing_mode="stretch_width"),
            sizing_mode="stretch_both",
            styles={"min-width": "0", "overflow-y": "auto"},
        )
        self.view = pn.Row(
            controls, results, sizing_mode="stretch_width", styles={"height": "calc(100vh - 48px)"}
        )
        pn.state.onload(self._update)

    def _follow(self, afresh: bool) -> None:
        """Fit the controls to the editor's circuit. After an edit, they keep what still applies."""
        circuit = self._editor.circuit
        lesions, probes = surgery.lesions_of(circuit), surgery.probes_of(circuit)
        kept = [] if afresh else self._lesions.value
        probed = _usual_probes(circuit) if afresh else self._probes.value
        in_text = [x for x, (gate, name) in probes.items() if name in circuit.gates[gate].probes]
        self._is_following = True
        self._lesions.param.update(options=list(lesions), value=[x for x in kept if x in lesions])
        self._probes.param.update(
            options=list(probes),
            value=[x for x in probes if x in (*probed, *in_text)],
            visible=bool(probes),
        )
        self._is_following = False
        self._parameters.follow(circuit, afresh)
        if afresh:
            self._sounds.suit(circuit)

    async def _circuit_changed(self, was_picked: bool) -> None:
        self._follow(afresh=was_picked)
        await self._update()

    def _operated(self, _: object) -> None:
        if not self._is_following:
            pn.state.execute(self._update)

    def _recipe(self) -> Recipe:
        original = self._editor.circuit
        text = surgery.operated(original, self._lesions.value, self._probes.value)
        text = surgery.with_values(text, self._parameters.changed())
        circuit = st.parse_circuit(text, name=_title(original.name, self._lesions.value))
        self._sounds.show_for(circuit)
        sound, options = self._sounds.sound_for(circuit), self._sounds.options_for(circuit)
        return Recipe(circuit=circuit, sound=sound, options=options)

    async def _update(self, *_: object) -> None:
        request = self._job.begin()
        self._exports.mark(is_stale=True)
        self._reading.show("")
        self._mistake.show("")
        self._figure.styles = {"opacity": STALE_OPACITY}
        with suppress(SupersededError):
            try:
                if not self._editor.is_faulty:
                    self._editor.show_mistake(None)
                    await self._show(request, self._recipe())
                    return
            except st.SpiketimeError as error:
                self._mistake.show(in_page_words(error))
            request.finish("Stopped by a mistake.")

    async def _show(self, request: Request, recipe: Recipe) -> None:
        circuit = recipe.circuit
        if (circuit.name, circuit.text) != self._in_diagram:  # a large one takes seconds
            self._diagram.show(await request.picture(partial(st.plot.circuit_figure, circuit)))
            self._in_diagram = circuit.name, circuit.text
        seen = await request.step("Running", recipe.run)
        figure = partial(st.plot.overview_figure, seen)
        self._figure.param.update(object=await request.picture(figure), styles={"opacity": "1"})
        counts = {name: len(seen.result.passed(name)) for name in ("nerve", *circuit.gates)}
        self._reading.show(
            f"The nerve fired {counts['nerve']:,} spikes, and out {counts['out']:,}."
        )
        table = "".join(f"{name},{count}\n" for name, count in counts.items())
        self._exports.offer(
            {"figure": figure},
            {"counts": lambda: f"group,spikes\n{table}"},
            circuit,
            [],
            others={"script.py": recipe.script, "brian2.zip": partial(recipe.for_brian2, seen)},
        )
        request.finish()

    def _dropped(self, name: str, size_bytes: int, content: bytes) -> None:
        pn.state.execute(partial(self._read, name, size_bytes, content))

    async def _read(self, name: str, size_bytes: int, content: bytes) -> None:
        request = self._job.begin()
        with suppress(SupersededError):
            try:
                path = self._folder.keep_upload(name, content, size_bytes)
                self._sounds.take(await request.step("Reading", lambda _: read_ears(path, None)))
            except st.InputError as error:
                self._mistake.show(in_page_words(error))
                request.finish("Stopped.")
            else:
                await self._update()

    def _play(self, _: object) -> None:
        try:
            self._player.play_at(self._sounds.sound_for(self._editor.circuit)(), _VOLUME_DB)
        except st.InputError as error:
            self._mistake.show(in_page_words(error))


def _usual_probes(circuit: st.Circuit) -> list[str]:
    """Return, for each group with no probe of its own, the variable that makes its cells fire."""
    labels = {place: label for label, place in surgery.probes_of(circuit).items()}
    found = []
    for name, gate in circuit.gates.items():
        if gate.neuron and not gate.probes:
            words = re.findall(r"\w+", gate.neuron.threshold)
            found += [labels[name, word] for word in words if (name, word) in labels][:1]
    return found


def _title(name: str, lesions: list[str]) -> str:
    title = f"{name}, without {' and '.join(lesions)}" if lesions else name
    return title if len(title) <= _LONGEST_TITLE else f"{name}, with {len(lesions)} lesions"
