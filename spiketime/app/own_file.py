"""The second view: a user's sound or spikes, as a raster and a pitch track."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import panel as pn

import spiketime as st
from spiketime.app.browser import DropZone, Player
from spiketime.app.ears import part_of, read_ears
from spiketime.app.exports import Exports, as_csv, command
from spiketime.app.folder import Folder
from spiketime.app.parts import Text, button, heading, mistake, picture
from spiketime.app.words import in_page_words
from spiketime.app.work import Job, Request, SupersededError

_SPIKE_ENDINGS = (".csv", ".tsv", ".txt", ".dat", ".mat", ".npy", ".nwb", ".nc")
_MODELS = [
    "population",
    "network",
    "cancellation",
    "coincidence",
    "sacf",
    "spinet",
    "template",
    "sieve",
    "binaural",
]
_CIRCUITS = {
    "population": "coincidence",
    "network": "network",
    "binaural": "binaural",
    "cancellation": "cancellation",
    "coincidence": "coincidence",
}
_SHOWN_S = 10  # of a sound's spikes, as `spiketime raster` shows
_MOST_BANDS = 20
_FILE = "\0"  # stands for the file's name, which is not to be reworded
_USUAL = "the usual one"
_ALL = "all of them"
_VOLUME_DB = -18
_WIDE: dict[str, Any] = {"sizing_mode": "stretch_width", "margin": (4, 12)}


class OwnFile:
    """A place to drop a file, the options that its kind needs, and two figures."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._path: Path | None = None
        self._name = ""
        self._sound: st.Sound | st.Stereo | None = None
        self._job = Job(self._update)
        self._player = Player()
        self._exports = Exports(["raster", "track"], ["track"])
        self._about = Text(classes=["reading"], sizing_mode="stretch_width")
        self._mistake = mistake()
        self._raster = picture("The raster")
        self._track = picture("The pitch track")

        self._model = pn.widgets.Select(label="Pitch model", options=_MODELS, **_WIDE)
        self._level = pn.widgets.IntInput(
            label="Level (dB SPL), which a file does not say",
            value=60,
            start=0,
            end=120,
            step=5,
            **_WIDE,
        )
        self._channel = pn.widgets.Select(label="Channel", visible=False, **_WIDE)
        self._reading = {
            "time_unit": pn.widgets.TextInput(
                label="Time unit", placeholder="s, ms, us or 30kHz", **_WIDE
            ),
            "variable": pn.widgets.TextInput(
                label="MATLAB variable", placeholder="units.trials", **_WIDE
            ),
            "layout": pn.widgets.Select(
                label="A bare matrix has trains in",
                options=["", "rows", "columns", "pairs"],
                **_WIDE,
            ),
        }
        self._conditions: dict[str, pn.widgets.Select] = {}
        self._selects = pn.Column(sizing_mode="stretch_width")
        for widget in (self._model, self._level, self._channel, *self._reading.values()):
            widget.param.watch(self._update, "value")
        play = button("▶ Play the sound", self._play, main=True, **_WIDE)
        self._for_sound = pn.Column(
            heading("Sound"),
            self._model,
            self._level,
            self._channel,
            play,
            visible=False,
            sizing_mode="stretch_width",
        )
        self._for_spikes = pn.Column(
            heading("If the file does not say"),
            *self._reading.values(),
            self._selects,
            visible=False,
            sizing_mode="stretch_width",
        )

        controls = pn.Column(
            DropZone(self._dropped, "a sound or a spike file"),
            Text(
                "Audio such as WAV, FLAC or MP3. Spikes as text, MATLAB, NumPy or NWB. "
                "The file stays on this machine.",
                ["note"],
            ),
            self._for_sound,
            self._for_spikes,
            self._player,
            width=270,
            styles={"background": "#f3f5f7", "min-height": "calc(100vh - 48px)"},
        )
        halves: dict[str, Any] = {
            "sizing_mode": "stretch_width",
            "styles": {"flex": "1 1 0", "min-width": "0"},
        }
        figures = pn.Row(
            pn.Column(self._raster, **halves),
            pn.Column(self._track, self._exports.view, **halves),
            sizing_mode="stretch_width",
        )
        results = pn.Column(
            self._about, self._mistake, self._job.view, figures, margin=(8, 0), **halves
        )
        self.view = pn.Row(controls, results, sizing_mode="stretch_width")
        self._about.show("Drop a file in on the left, to see its spikes and its pitch over time.")

    def _dropped(self, name: str, size_bytes: int, content: bytes) -> None:
        try:
            self._path = self._folder.keep_upload(name, content, size_bytes)
        except st.InputError as error:
            self._mistake.show(error)
            return
        self._name = "".join(filter(str.isprintable, name))[-80:]
        is_spikes = self._path.suffix.lower() in _SPIKE_ENDINGS
        self._for_sound.visible = not is_spikes
        self._for_spikes.visible = is_spikes
        self._conditions = {}
        self._selects.objects = []
        for widget in self._reading.values():  # the last file's unit may not be this one's
            widget.value = ""
        self._channel.param.update(options={_USUAL: None}, value=None, visible=False)
        pn.state.execute(self._update)

    async def _update(self, *_: object) -> None:
        if self._path is None:
            return
        request = self._job.begin()
        self._about.show(self._name)
        self._mistake.show("")
        self._exports.clear()
        self._raster.object = self._track.object = self._sound = None
        with suppress(SupersededError):
            try:
                show = self._show_spikes if self._for_spikes.visible else self._show_sound
                await show(request, self._path)
                request.finish()
            except st.SpiketimeError as error:
                message = str(error).replace(str(self._path), _FILE)
                self._mistake.show(in_page_words(message).replace(_FILE, self._name))
                request.finish("Stopped.")

    async def _show_sound(self, request: Request, path: Path) -> None:
        level_db = self._level.value
        if level_db is None:
            raise st.InputError("The level is empty. Type one in dB SPL, such as 60.")
        model = self._model.value
        channel = self._channel.value
        opened = partial(st.AudioFile, path, level_db=level_db, channel=channel)
        audio = await request.step("Reading", lambda _: opened())
        self._sound = sound = await request.step("Reading", lambda _: audio.read(0, _SHOWN_S))
        facts = [f"{self._name}: {audio.duration_s:.3g} s at {audio.rate_hz:g} Hz"]
        heard: st.AudioFile | st.Stereo = audio
        if model == "binaural" and audio.n_channels == 2:
            heard = pair = await request.step("Reading", lambda _: read_ears(path, level_db))
            self._sound = part_of(pair, 0, _SHOWN_S)
            request.warnings.clear()  # that one channel is heard
            facts.append(f"The raster is of channel {audio.channel}, and the pitch of both ears")
        elif audio.n_channels > 1:
            facts.append(f"Channel {audio.channel} alone")
        channels = {_USUAL: None} | {str(each): each for each in range(audio.n_channels)}
        self._channel.param.update(options=channels, visible=audio.n_channels > 1)
        if audio.duration_s > _SHOWN_S:
            facts.append(f"The raster shows the first {_SHOWN_S} s")
        self._about.show(". ".join(facts) + ".")
        overview = await request.step("Firing the nerve", lambda _: st.overview(sound))
        await self._show_figures(
            request,
            partial(st.plot.overview_figure, overview),
            command("raster", path, level=level_db, channel=channel),
            partial(st.pitch_track, heard, model),
            command(
                "pitch",
                path,
                track=True,
                model=model,
                level=level_db,
                channel=channel if heard is audio else None,
            ),
            _CIRCUITS.get(model, "cancellation"),
        )

    async def _show_spikes(self, request: Request, path: Path) -> None:
        reading: dict[str, Any] = {
            name: x.value.strip() or None for name, x in self._reading.items()
        }
        spikes = await request.step("Reading", lambda _: st.read_spikes(path, **reading))
        self._offer_conditions(spikes)
        chosen = {name: x.value for name, x in self._conditions.items() if x.value != _ALL}
        spikes = spikes.select(**chosen)
        self._about.show(f"{self._name}: {str(spikes).strip('<>')}.")
        by = spikes.conditions
        while len(spikes.groups(*by)) > _MOST_BANDS:
            by.pop()
        options = reading | {"select": [f"{name}={value}" for name, value in chosen.items()]}
        await self._show_figures(
            request,
            partial(st.plot.raster_figure, spikes, by=by),
            command("raster", path, **options),
            partial(st.pitch_track, spikes),
            command("pitch", path, track=True, **options),
            "cancellation",
        )

    def _offer_conditions(self, spikes: st.Spikes) -> None:
        if list(self._conditions) != spikes.conditions:
            self._conditions = {}
            for name in spikes.conditions:
                values = sorted(set(spikes.columns[name].tolist()))
                options = {_ALL: _ALL} | {str(value): value for value in values}
                self._conditions[name] = pn.widgets.Select(label=name, options=options, **_WIDE)
                self._conditions[name].param.watch(self._update, "value")
            title = [heading("Conditions")] if self._conditions else []
            self._selects.objects = [*title, *self._conditions.values()]

    async def _show_figures(
        self,
        request: Request,
        raster: Callable[[], Any],
        raster_command: str,
        tracker: Callable[..., Any],
        track_command: str,
        circuit: str,
    ) -> None:
        self._raster.object = await request.picture(raster)
        self._exports.offer({"raster": raster}, {}, None, [raster_command])
        track = await request.step("Tracking the pitch", lambda done: tracker(progress=done))
        figure = partial(st.plot.track_figure, [track], self._name)
        self._track.object = await request.picture(figure)
        self._exports.offer(
            {"raster": raster, "track": figure},
            {"track": lambda: as_csv(track[["pitch_hz", "strength"]])},
            st.load_circuit(circuit),
            [raster_command, track_command],
        )

    def _play(self, _: object) -> None:
        if self._sound:
            self._player.play_at(self._sound, _VOLUME_DB)
