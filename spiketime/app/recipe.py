"""A run as calls that can be both made and written out, so that a script cannot differ from it."""

from __future__ import annotations

import io
import tempfile
import zipfile
from dataclasses import dataclass
from typing import Any

import spiketime as st
from spiketime.app.work import Progress

_SCRIPT = '''"""Repeat a run of spiketime's page: save its figure, and print its counts."""

import spiketime as st

text = {text}
circuit = st.parse_circuit(text, name={name!r})
sound = {sound}
seen = st.overview(sound, circuit, {options})
st.plot.save(st.plot.overview_figure(seen), "figure.pdf")
for group in circuit.gates:
    print(group, len(seen.result.passed(group)))
'''


class Call:
    """A public function and its arguments, which are plain values or calls themselves."""

    def __init__(self, function: str, *arguments: Any, **options: Any) -> None:
        self._function = function
        self._arguments = arguments
        self._options = options

    def __call__(self) -> Any:
        """Make the call."""
        arguments = [each() if isinstance(each, Call) else each for each in self._arguments]
        return getattr(st, self._function)(*arguments, **self._options)

    def __repr__(self) -> str:
        words = [*map(repr, self._arguments), _as_keywords(self._options)]
        return f"st.{self._function}({', '.join(filter(None, words))})"


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """A circuit, the sound that it hears, and the keywords of `overview`."""

    circuit: st.Circuit
    sound: Call
    options: dict[str, Any]

    def run(self, progress: Progress) -> st.Overview:
        """Play the sound to the circuit."""
        return st.overview(self.sound(), self.circuit, **self.options, progress=progress)

    def script(self) -> bytes:
        """Return a Python script that does the same."""
        text = self.circuit.text
        is_plain = not ("'''" in text or "\\" in text) and text.replace("\n", "").isprintable()
        return _SCRIPT.format(
            text=f"'''\\\n{text.rstrip()}\n'''" if is_plain else repr(text),
            name=self.circuit.name,
            sound=self.sound,
            options=_as_keywords(self.options),
        ).encode()

    def for_brian2(self, seen: st.Overview) -> bytes:
        """Return a ZIP file of the Brian2 script, with the spikes and the wiring of that run."""
        result, content = seen.result, io.BytesIO()
        grid = {"dt_s": result.dt_s, "seed": result.seed, **self.options.get("parameters", {})}
        with tempfile.TemporaryDirectory() as folder, zipfile.ZipFile(content, "w") as archive:
            script = st.export_brian2(self.circuit, seen.nerve, folder, **grid)
            for path in sorted(script.parent.iterdir()):
                archive.write(path, path.name)
        return content.getvalue()


def _as_keywords(options: dict[str, Any]) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in options.items())
