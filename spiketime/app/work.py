"""Slow work, done beside the page so that it never freezes."""

from __future__ import annotations

import asyncio
import io
import tempfile
import threading
import time
import warnings
from collections.abc import Awaitable, Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import panel as pn

import spiketime as st
from spiketime.app.parts import Text, button
from spiketime.app.words import in_page_words

Progress = Callable[[float], None]

# One thread each, since neither Brian2 nor Matplotlib's settings can serve two callers at once.
_MODELS = ThreadPoolExecutor(1)
_DRAWING = ThreadPoolExecutor(1)
_STOPPING = threading.Event()
_OWN = threading.local()
_LOOK_EVERY_S = 0.25
_SLOW_S = 4


class SupersededError(Exception):
    """The user has asked for something else since."""


@contextmanager
def workers() -> Iterator[None]:
    """Send each job's warnings to its own page; at the end, stop the jobs."""
    show = warnings.showwarning

    def keep(message: Any, category: type[Warning], *rest: Any) -> None:
        if issubclass(category, st.SpiketimeWarning):
            getattr(_OWN, "warnings", []).append(in_page_words(message))
        else:
            show(message, category, *rest)

    with warnings.catch_warnings():
        warnings.simplefilter("always", st.SpiketimeWarning)
        warnings.filterwarnings("ignore", "reference already known")  # Bokeh's, and harmless
        warnings.showwarning = keep  # type: ignore[assignment]
        try:
            yield
        finally:
            _STOPPING.set()
            for pool in (_MODELS, _DRAWING):
                pool.shutdown(wait=False, cancel_futures=True)


async def drawn(figure: Callable[[], Any], kind: str) -> io.BytesIO:
    """Make a Matplotlib figure, and return it as a PNG, SVG or PDF file."""

    def draw() -> io.BytesIO:
        with st.plot.style(), tempfile.TemporaryDirectory() as folder:
            path = st.plot.save(figure(), Path(folder, f"figure.{kind}"), dpi=220)
            return io.BytesIO(path.read_bytes())

    return await asyncio.wrap_future(_DRAWING.submit(draw))


async def made(work: Callable[[], Any]) -> Any:
    """Return what some work with a model gives, once the models are free."""
    return await asyncio.wrap_future(_MODELS.submit(work))


class Job:
    """One view's work, with its progress and remarks. A new request supersedes the last.

    Slow work can be cancelled, and `again` then starts it anew.
    """

    def __init__(self, again: Callable[..., Awaitable[None]]) -> None:
        self._requests = 0
        self._status = Text(classes=["status"], align="center")
        self._remarks = Text(classes=["remarks"], align="center")
        self._bar = pn.indicators.Progress(
            max=100, width=160, height=10, bar_color="primary", align="center", visible=False
        )
        small: dict[str, Any] = {
            "visible": False,
            "height": 24,
            "margin": (1, 6),
            "align": "center",
        }
        self._cancel = button("Cancel", self._cancelled, **small)
        self._again = button("Run again", again, **small)
        parts = self._cancel, self._again, self._bar, self._status, self._remarks
        self.view = pn.Row(*parts, sizing_mode="stretch_width", align="center")

    def begin(self) -> Request:
        """Supersede whatever is running, and return a request for the new work."""
        self._requests += 1
        self._remarks.show("")
        self._again.visible = False
        return Request(self, self._requests)

    def is_latest(self, number: int) -> bool:
        """Return whether no later request has been made."""
        return number == self._requests and not _STOPPING.is_set()

    def show(self, status: str, fraction: float | None = None, remarks: str = "") -> None:
        """Show how the work stands. At a `fraction` of 0 the bar only shows that it goes on."""
        self._status.show(status)
        self._remarks.show(remarks)
        self._bar.param.update(
            visible=fraction is not None, value=round(100 * (fraction or 0)) or -1
        )
        self._cancel.visible = fraction is not None

    def _cancelled(self, _: object) -> None:
        if self._cancel.visible:  # or else the work ended as it was clicked
            self._requests += 1
            self.show("Cancelled.")
            self._again.visible = True


class Request:
    """The steps that answer one thing that the user did."""

    def __init__(self, job: Job, number: int) -> None:
        self._job = job
        self._number = number
        self._began_s = time.perf_counter()
        self.warnings: list[str] = []

    async def step(self, doing: str, work: Callable[[Progress], Any]) -> Any:
        """Return what `work` gives. It gets a function to report progress to, which may stop it."""
        done = 0.0

        def progress(fraction: float) -> None:
            nonlocal done
            done = fraction
            self.check()

        def run() -> Any:
            _OWN.warnings = self.warnings
            self.check()
            return work(progress)

        future = asyncio.wrap_future(_MODELS.submit(run))
        while not (await asyncio.wait([future], timeout=_LOOK_EVERY_S))[0]:
            if self._job.is_latest(self._number):
                is_stalled = not done and time.perf_counter() - self._began_s > _SLOW_S
                why = " A model's first run compiles it, which happens once." if is_stalled else ""
                self._job.show(f"{doing}…{why}", done)
        error = future.exception()
        self.check()
        if isinstance(error, MemoryError):
            raise st.InputError("That needs more memory than there is. Ask for less.")
        if error and not isinstance(error, st.SpiketimeError):
            self._job.show("spiketime failed. The terminal has the details.")
        return future.result()

    async def picture(self, figure: Callable[[], Any]) -> bytes:
        """Return a figure as a PNG file."""
        self.check()
        self._job.show("Drawing…", 0)
        image = await drawn(figure, "png")
        self.check()
        return image.getvalue()

    def check(self) -> None:
        """Stop, if the user has moved on."""
        if not self._job.is_latest(self._number):
            raise SupersededError

    def finish(self, status: str = "") -> None:
        """Show how long the work took, or another status, and its warnings."""
        took = f"Done in {time.perf_counter() - self._began_s:.2f} s."
        self._job.show(status or took, remarks=" ".join(list(dict.fromkeys(self.warnings))[-3:]))
