"""The commands, grouped by what people want to do, each with an example."""

from collections.abc import Callable
from typing import Any, NamedTuple

from typer.core import TyperGroup

from spiketime.cli import (
    circuits,
    decide,
    explore,
    fit,
    hear_out,
    listeners,
    mistuned,
    page,
    pitch,
    raster,
    reproduce,
    run,
    streams,
    sweep,
    templates,
    threshold,
)


class Entry(NamedTuple):
    """A command, and the arguments of its example."""

    function: Callable[..., None]
    arguments: str

    @property
    def name(self) -> str:
        """The command as it is typed."""
        return self.function.__name__.replace("_", "-")

    @property
    def example(self) -> str:
        """A whole command line."""
        return f"spiketime {self.name} {self.arguments}"


MENU = {
    "Predict the pitch of a partial": [
        Entry(mistuned.mistuned, "--model paper,population --partial 4"),
        Entry(hear_out.hear_out, "complex.wav --near 830"),
        Entry(page.app, "--port 5006"),
    ],
    "Try circuits of your own": [
        Entry(circuits.circuits, "show three-pathway"),
        Entry(explore.explore, "mine.toml three-pathway --partial 4,5"),
        Entry(decide.decide, "mine.toml three-pathway"),
        Entry(fit.fit, "three-pathway --listeners points.csv --vary window0=10us:300us"),
    ],
    "Draw and use spikes": [
        Entry(raster.raster, "voice.wav --duration 50ms"),
        Entry(run.run, "cancellation spikes.csv --tau 1ms:5ms"),
    ],
    "Find pitches, and part sounds": [
        Entry(pitch.pitch, "voice.wav --model population --track"),
        Entry(templates.separate, "two-voices.wav"),
        Entry(streams.streams, "tones.wav --streams 2"),
        Entry(templates.learn, "--duration 2"),
    ],
    "Test the models, and repeat results": [
        Entry(reproduce.reproduce, "cheveigne1999/fig4"),
        Entry(threshold.threshold, "tone-in-noise --model rate"),
        Entry(listeners.listeners, "--quick --study darwin --model sieve"),
        Entry(sweep.sweep, "levels.toml --jobs 2"),
        Entry(run.rerun, "results/mistuned.nc"),
    ],
}
ENTRIES = [entry for entries in MENU.values() for entry in entries]


class GroupedHelp(TyperGroup):
    """Lists the commands as the menu groups them."""

    def format_commands(self, context: Any, formatter: Any) -> None:
        """Write a section for each group, with each command's example under it."""
        width = max(len(entry.name) for entry in ENTRIES)
        for heading, entries in MENU.items():
            with formatter.section(heading):
                for entry in entries:
                    summary = self.commands[entry.name].get_short_help_str(limit=200)
                    formatter.write_dl([(entry.name.ljust(width), summary)])
                    formatter.write(f"{'':{width + 6}}{entry.example}\n")
