"""A finished listener's curve, over the model's."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from typing import Any

import panel as pn
import xarray as xr

import spiketime as st
from spiketime.app.exports import Exports, as_csv, command
from spiketime.app.parts import Text, picture, prose
from spiketime.app.session import Session
from spiketime.app.words import in_page_words
from spiketime.app.work import Job, SupersededError

_TRIALS = 4


class Outcome:
    """The figure, and the files."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._points = points = session.points()
        self._job = Job(self._compare)
        self._exports = Exports(["figure"], ["matches", "points", "model"])
        self._figure = picture("Your shifts over the model's")
        experiment = session.experiment
        counted = int(points["matches"].sum())
        said = f"{counted} of {len(experiment) - experiment.practice} trials count."
        if counted < len(experiment) - experiment.practice:
            said += " In the others you heard no whistle, or matched another partial."
        if counted:
            said += f" Your points are saved as {session.points_file}."
        self.view = pn.Column(
            Text("Your pitch shift", ["large"]),
            prose(said),
            self._figure,
            self._job.view,
            self._exports.view,
            sizing_mode="stretch_width",
        )
        pn.state.onload(self._compare)

    async def _compare(self, *_: object) -> None:
        session = self._session
        experiment = session.experiment
        mistunings_pct = tuple(sorted({0.0, *experiment.mistuning_pct}))
        names = ("partial", "f0_hz", "n_partials", "level_db", "duration_s", "ramp_s")
        stimulus = {name: getattr(experiment, name) for name in names}
        measure = partial(
            st.mistuned,
            model="population",
            mistuning_pct=mistunings_pct,
            trials=_TRIALS,
            compare=False,
            **stimulus,
        )
        has_points = bool(self._points.sizes["point"])
        tables = {"matches": lambda: as_csv(session.trials())}
        if has_points:
            tables["points"] = lambda: as_csv(self._points)
        self._exports.offer({}, tables, None, [])

        request = self._job.begin()
        with suppress(SupersededError):
            try:
                curve = await request.step("The model listens", lambda done: measure(progress=done))
            except st.SpiketimeError as error:
                request.finish(f"The model cannot hear this stimulus. {in_page_words(error)}")
                return
            figure = partial(_figure, curve, self._points, session.listener)
            self._figure.object = await request.picture(figure)
            line = command(
                "mistuned",
                model="population",
                partial=experiment.partial,
                f0=experiment.f0_hz,
                level=experiment.level_db,
                mistuning=mistunings_pct,
                trials=_TRIALS,
                listeners=session.points_file if has_points else None,
            )
            tables["model"] = lambda: as_csv(curve[["shift_pct", "sem_pct"]])
            self._exports.offer(
                {"figure": figure}, tables, st.load_circuit("three-pathway"), [line]
            )
            request.finish()


def _figure(curve: xr.Dataset, points: xr.Dataset, listener: str) -> Any:
    about = curve.attrs
    with st.plot.style():
        figure = st.plot.new_figure(2.6, 5.5)
        ax = figure.subplots()
        name = f"The population model, at {about['level_db']:g} dB SPL a partial"
        st.plot.shift_curve(curve, ax, color="#009E73", marker="^", label=name)
        if points.sizes["point"]:
            name = f"Listener {listener}" if listener else "You"
            st.plot.shift_curve(points, ax, color="black", marker="D", linestyle="--", label=name)
        ax.set_title(
            f"Partial {about['partial']} of {about['f0_hz']:g} Hz; bars are standard errors"
        )
        figure.legend(loc="outside lower center", ncols=2)
    return figure
