"""A Sphinx extension that writes the reference, and fits the repository's Markdown to the site.

The pages are written to be read in the repository too, so their links lead to its files. Here the
few that lie outside `docs/` are copied in, and the links are led to the copies.
"""

import dataclasses
import inspect
import os
import re
import shutil
from collections.abc import Iterator
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

from sphinx.application import Sphinx
from typer.testing import CliRunner

import spiketime as st
from spiketime import cli
from spiketime.cli.menu import MENU

DOCS = Path(__file__).resolve().parent
GENERATED = DOCS / "generated"
COPIES = {
    DOCS.parent / "figures/README.md": GENERATED / "gallery.md",
    DOCS.parent / "experiments/listeners/data/README.md": GENERATED / "listeners-data.md",
    DOCS.parent / "experiments/physiology/data/README.md": GENERATED / "physiology-data.md",
    DOCS.parent / "experiments/brainstem/data/README.md": GENERATED / "brainstem-data.md",
    DOCS.parent / "experiments/binaural/data/README.md": GENERATED / "binaural-data.md",
}
_LINK = re.compile(r"(?<=\]\()(?!\w+:)[^)#\s]+")
_NAME = re.compile(r"`(\w+)`")
_TABLE = re.compile(r"\| In `(\w+)` \|\n.*\n((?:\|.*\n)+)")
_NAMED_BLOCK = re.compile(r"^```(\w+) (\S+)$", re.MULTILINE)


class Topic(NamedTuple):
    """A row of the tables in api.md."""

    row: str
    title: str
    prefix: str  # of its names, after `spiketime.`
    names: list[str]

    @property
    def page(self) -> str:
        """The name of its page."""
        return re.sub(r"\W+", "-", self.prefix + self.title.lower())


def _topics() -> Iterator[Topic]:
    for owner, rows in _TABLE.findall((DOCS / "api.md").read_text(encoding="utf-8")):
        prefix, module = ("plot.", st.plot) if owner == "plot" else ("", st)
        for row in rows.splitlines():
            _, title, listed, _ = row.split("|")
            names = [name for name in _NAME.findall(listed) if name in module.__all__]
            yield Topic(row, title.strip().replace("`", ""), prefix, names)


def _reference(topic: Topic) -> str:
    title = f"Plots: {topic.title.lower()}" if topic.prefix else topic.title
    lines = [title, "=" * len(title)]
    for name in topic.names:
        path = topic.prefix + name
        if inspect.isclass(attrgetter(path)(st)):
            lines += ["", f".. autoclass:: spiketime.{path}", "   :members:"]
        else:
            lines += ["", f".. autofunction:: spiketime.{path}"]
    return "\n".join(lines) + "\n"


def _commands() -> str:
    parts = ["# Commands", "[The API page](../api.md#commands) says what they share."]
    for heading, entries in MENU.items():
        parts.append(f"## {heading}")
        for entry in entries:
            shown = CliRunner().invoke(cli.app, [entry.name, "--help"], prog_name="spiketime")
            parts += [f"### {entry.name}", f"```text\n{shown.stdout}```"]
    return "\n\n".join(parts) + "\n"


def _relinked(text: str, source: Path, page: Path) -> str:
    """Return text that was written for `source`, with links that hold from `page`."""

    def relink(link: re.Match[str]) -> str:
        target = (source.parent / link[0]).resolve()
        return Path(os.path.relpath(COPIES.get(target, target), page.parent)).as_posix()

    return _LINK.sub(relink, text)


def _with_reference(text: str) -> str:
    """Link the names in api.md to their descriptions, and hang those pages under it."""
    pages = []
    for topic in _topics():
        row = topic.row
        for name in topic.names:
            row = row.replace(f"`{name}`", f"{{py:obj}}`~spiketime.{topic.prefix}{name}`")
        text = text.replace(topic.row, row)
        pages.append(f"generated/{topic.page}")
    contents = "\n".join(["```{toctree}", ":hidden:", *pages, "```"])
    return text.replace("## Commands", f"{contents}\n\n## Commands")


def _generate(app: Sphinx) -> None:
    shutil.rmtree(GENERATED, ignore_errors=True)
    GENERATED.mkdir()
    texts = {GENERATED / f"{topic.page}.rst": _reference(topic) for topic in _topics()}
    texts[GENERATED / "commands.md"] = _commands()
    for source, page in COPIES.items():
        texts[page] = _relinked(source.read_text(encoding="utf-8"), source, page)
    for page, text in texts.items():
        page.write_text(text, encoding="utf-8")


def _adapt(app: Sphinx, name: str, source: list[str]) -> None:
    page = Path(app.env.doc2path(name)).resolve()
    text = _relinked(source[0], page, page)
    text = _NAMED_BLOCK.sub(r"```{code-block} \1\n:caption: \2", text)
    text = text.replace("{code-block} csv", "{code-block} text")  # Pygments knows no CSV
    source[0] = _with_reference(text) if name == "api" else text


class _Elided:
    def __repr__(self) -> str:
        return "..."


def _plain_signature(app: Sphinx, kind: str, name: str, thing: type, *_: object) -> tuple | None:
    """Give a class its fields and short defaults. A whole cochlea would fill the screen."""
    if kind != "class" or not dataclasses.is_dataclass(thing):
        return None
    fields = []
    for field in inspect.signature(thing).parameters.values():
        is_plain = field.default is field.empty or re.fullmatch(r"[^<]{1,30}", repr(field.default))
        default = field.default if is_plain else _Elided()
        if not field.name.startswith("_"):
            fields.append(field.replace(annotation=field.empty, default=default))
    return str(inspect.Signature(fields)), None


def setup(app: Sphinx) -> None:
    """Hook into the build."""
    app.connect("builder-inited", _generate)
    app.connect("source-read", _adapt)
    app.connect("autodoc-process-signature", _plain_signature)
