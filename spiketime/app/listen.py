"""The third view: setting up the listening experiment, and checking the volume."""

from __future__ import annotations

import re
import secrets
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import panel as pn

import spiketime as st
from spiketime.app.browser import Keys, Player
from spiketime.app.folder import Folder
from spiketime.app.matching import Matching
from spiketime.app.outcome import Outcome
from spiketime.app.parts import Text, button, from_address, heading, mistake, prose, to_address
from spiketime.app.session import Session
from spiketime.app.words import in_page_words

_QUIET_DB = -42  # below the sound card's limit
_VOLUME_STEP_DB = 3
_TASK = (
    "You will hear a buzz, in which one partial is out of tune and stands out as a faint whistle. "
    "A pure tone follows. Tune it until it has the whistle's pitch. Use headphones."
)
_FROM_QUIET = "The sound starts very quiet. Raise it until it is as loud as soft speech."
_AS_BEFORE = (
    "The volume is the one that this run had. If the headphones or the computer's volume have "
    "changed, try it with the headphones off first. Each match is saved with its own volume."
)
_UNCALIBRATED = (
    "The level is uncalibrated: the page cannot know how loud your headphones are. The shift grows "
    "with level, so for a study, measure the level at the ear."
)


class Listen:
    """The stages of the experiment, one at a time."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._player = Player()
        self._stage = pn.Column(sizing_mode="stretch_width")
        self._mistake = mistake()
        self.view = pn.Column(
            self._stage,
            self._mistake,
            self._player,
            sizing_mode="stretch_width",
            max_width=860,
            styles={"margin": "24px auto"},
        )
        asked = [path for path in folder.sessions() if path.name == from_address("session")]
        self._set_up()
        if asked:
            self._guarded(lambda: self._go_on(Session.read(asked[0])))

    def _guarded(self, action: Callable[[], None]) -> None:
        self._mistake.show("")
        try:
            action()
        except st.InputError as error:
            self._mistake.show(in_page_words(error))

    def _set_up(self) -> None:
        usual = st.PitchMatching()
        number = pn.widgets.IntInput
        listener = pn.widgets.TextInput(label="Listener (any label)", max_length=80, width=250)
        mistunings = pn.widgets.TextInput(
            label="Mistunings (%)",
            value=", ".join(f"{x:g}" for x in usual.mistuning_pct),
            width=250,
        )
        settings = {
            "partial": number(label="Partial", value=usual.partial, start=1, end=12, width=115),
            "f0_hz": number(
                label="Fundamental (Hz)", value=int(usual.f0_hz), start=60, end=600, width=115
            ),
            "repeats": number(label="Repeats", value=usual.repeats, start=1, end=50, width=115),
            "practice": number(
                label="Practice trials", value=usual.practice, start=0, end=20, width=115
            ),
            "seed": number(label="Seed", value=secrets.randbelow(10**6), start=0, width=115),
        }

        def begin() -> None:
            values: dict[str, Any] = {name: widget.value for name, widget in settings.items()}
            session = Session(
                folder=self._folder.new_session(),
                experiment=st.PitchMatching(mistuning_pct=_numbers_in(mistunings.value), **values),
                listener="".join(filter(str.isprintable, listener.value))[:80],
                volume_db=_QUIET_DB,
            )
            self._check_volume(session, _FROM_QUIET)

        self._stage.objects = [
            Text("Measure your own pitch shift", ["large"]),
            prose(_TASK),
            prose(
                "The task is Hartmann & Doty's (1996). The usual 20 trials take some 15 minutes."
            ),
            pn.FlexBox(listener, mistunings),
            pn.FlexBox(*settings.values()),
            button("Check the volume", lambda _: self._guarded(begin), main=True, margin=(16, 10)),
            *self._earlier_sessions(),
        ]

    def _earlier_sessions(self) -> list[Any]:
        names: dict[str, Path] = {}
        for path in self._folder.sessions():
            with suppress(st.InputError, OSError):
                names[_summary(path, (path / "matches.nc").stat().st_mtime_ns)] = path
        if not names:
            return []
        choice = pn.widgets.Select(options=list(names), width=520)

        def reopen() -> None:
            session = Session.read(names[choice.value])
            if session.is_finished:
                self._go_on(session)
            else:
                self._check_volume(session, _AS_BEFORE)

        return [
            heading("Earlier runs"),
            pn.Row(choice, button("Open", lambda _: self._guarded(reopen))),
        ]

    def _check_volume(self, session: Session, advice: str) -> None:
        volume_db = session.volume_db
        shown = Text(classes=["status"])
        # In tune, so that this sound gives no trial away.
        example = replace(session.experiment, mistuning_pct=[0], practice=0, rove_pct=0)

        def play(steps: int) -> None:
            nonlocal volume_db
            volume_db = min(volume_db + steps * _VOLUME_STEP_DB, 0)
            shown.show(f"Volume: {volume_db:g} dB below the most.".replace("-", ""))
            sound = example.sound(0, 1.1 * example.partial * example.f0_hz)
            self._player.play(sound, example.peak_pa, volume_db)

        def begin() -> None:
            self._guarded(lambda: self._go_on(session.begun(volume_db)))

        actions = {
            " ": ("▶ Play (space)", lambda: play(0)),
            "ArrowDown": ("Quieter (↓)", lambda: play(-1)),
            "ArrowUp": ("Louder (↑)", lambda: play(1)),
        }
        self._stage.objects = [
            Text("Set the volume", ["large"]),
            prose(advice),
            prose(_UNCALIBRATED),
            pn.Row(*(button(label, lambda _, do=do: do()) for label, do in actions.values())),
            shown,
            button("Begin (enter)", lambda _: begin(), main=True, margin=(16, 10)),
            Keys({key: do for key, (_, do) in actions.items()} | {"Enter": begin}),
        ]

    def _go_on(self, session: Session) -> None:
        to_address(session=session.folder.name)
        if session.is_finished:
            again = button("Start another run", self._start_another, margin=(16, 10))
            self._stage.objects = [Outcome(session).view, Text(_UNCALIBRATED, ["note"]), again]
        else:
            leave = button("Stop for now", self._start_another, margin=(24, 10))
            self._stage.objects = [Matching(session, self._player, self._go_on).view, leave]

    def _start_another(self, _: object) -> None:
        to_address(session="none")
        self._set_up()


@cache
def _summary(folder: Path, changed_ns: int) -> str:
    """Return a run's line in the list. Its file is read again only once it has changed."""
    session = Session.read(folder)
    done = f"{len(session.match_hz)} of {len(session.experiment)} trials"
    return f"{folder.name}, {session.listener or 'no label'}: {done}"


def _numbers_in(text: str) -> list[float]:
    if found := re.search(r"\d+,\d+", text):
        raise st.InputError(
            f"The mistunings have {found[0]}, which may be one number or two. Write decimals with "
            "a point, and a space after each comma: -4, 0.5, 4."
        )
    words = re.sub("[%,;]", " ", text.replace("\N{MINUS SIGN}", "-")).split()
    try:
        return [float(word) for word in words]
    except ValueError:
        raise st.InputError(f"Cannot read the mistunings {text!r}. Write -4, 0.5, 4.") from None
