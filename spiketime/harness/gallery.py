"""A Markdown page of reproduced figures and their claims."""

from __future__ import annotations

import collections
import json
import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot
from spiketime._base.files import atomic, write_text
from spiketime.experiments.kit.claims import STATUSES, Claim, findings

FEWEST_SEEDS = 5
_ENTRIES = "claims.json"


@dataclass(frozen=True, kw_only=True)
class Reproduction:
    """One experiment's outcome.

    Attributes
    ----------
    name : str
        Such as "cheveigne1999/fig4".
    source, title, method : str
        The paper, what the figure shows, and how it was made.
    data : Dataset
    claims : tuple of Claim
    figure : matplotlib.figure.Figure
    """

    name: str
    source: str
    title: str
    method: str
    data: xr.Dataset
    claims: tuple[Claim, ...]
    figure: Figure

    def _repr_markdown_(self) -> str:
        return "\n".join([f"**{_text(self.title)}**", "", *_claims_table(self.claims)])


@dataclass(frozen=True, kw_only=True)
class Entry:
    """What the gallery keeps of a `Reproduction`, and the `digest` of what made that."""

    name: str
    digest: str
    source: str
    title: str
    method: str
    claims: tuple[Claim, ...]

    @classmethod
    def of(cls, fields: dict[str, Any]) -> Entry:
        """Undo `dataclasses.asdict`."""
        about = {name: value for name, value in fields.items() if name != "claims"}
        return cls(claims=tuple(Claim(**each) for each in fields["claims"]), **about)


def read_entries(folder: Path) -> dict[str, Entry]:
    """Return the entries that a gallery has kept. If they cannot be read, there are none."""
    try:
        kept = json.loads((folder / _ENTRIES).read_text(encoding="utf-8"))
        return {fields["name"]: Entry.of(fields) for fields in kept}
    except (FileNotFoundError, KeyError, TypeError, ValueError):
        return {}


def write_entries(entries: dict[str, Entry], folder: Path) -> Path:
    """Keep a gallery's entries."""
    kept = [asdict(entries[name]) for name in sorted(entries)]
    return write_text(folder / _ENTRIES, json.dumps(kept, indent=1) + "\n")


def picture_of(name: str, folder: Path) -> Path:
    """Return where a gallery keeps an experiment's figure."""
    return folder / f"{name}.png"


def count_findings(done: Sequence[Reproduction | Entry]) -> collections.Counter[str]:
    """Count the papers' findings by status. Claims that test the same one count once."""
    return collections.Counter(
        status for group in _by_paper(done).values() for status in findings(_claims(group)).values()
    )


def write_page(done: Sequence[Entry], seed: int, seeds: int, folder: Path) -> Path:
    """Write a README.md that shows some entries."""
    papers = _by_paper(done)
    lines = [
        "# Figures and claims",
        "",
        *_main_findings(papers),
        "",
        "`make figures` writes this page, by running the models. Each random claim is judged on "
        f"seeds {seed} to {seed + seeds - 1}, unless it says fewer; "
        f"the figures and values are those of seed {seed}. "
        "[docs/claims.md](../docs/claims.md) says how a status is decided. All the findings, each "
        "counted once:",
        "",
        *_heading("Source", *STATUSES),
    ]
    for paper, group in papers.items():
        tally = count_findings(group)
        lines.append(f"| [{paper}](#{paper}) " + _row([str(tally[each]) for each in STATUSES]))
    for paper, group in papers.items():
        lines += ["", f"## {paper}", "", _text(group[0].source)]
        for each in group:
            lines += ["", f"### {_text(each.title)}", "", f"`spiketime reproduce {each.name}`"]
            lines += ["", f"![{_text(each.title)}]({each.name}.png)", "", _text(each.method)]
            lines += ["", *_claims_table(each.claims)]
    return write_text(folder / "README.md", "\n".join(lines) + "\n")


def _by_paper(done: Sequence[Reproduction | Entry]) -> dict[str, list[Reproduction | Entry]]:
    papers = collections.defaultdict(list)
    for each in done:
        papers[each.name.split("/")[0]].append(each)
    return papers


def _claims(group: Sequence[Reproduction | Entry]) -> list[Claim]:
    return [claim for each in group for claim in each.claims]


def _main_findings(papers: dict[str, list[Reproduction | Entry]]) -> list[str]:
    lines = _heading("Paper", "Main finding", "Does it hold?")
    for paper, group in papers.items():
        claims = _claims(group)
        main = {claim.paper for claim in claims if claim.headline}
        link = f"[{paper}](#{paper})"
        for finding, status in findings(claims).items():
            if finding in main:
                lines.append(f"| {link} " + _row([finding, status]))
                link = ""
    return lines


def _claims_table(claims: Sequence[Claim]) -> list[str]:
    lines = _heading("Claim", "Paper", "Ours", "Control", "Seeds", "Status")
    for claim in claims:
        status = f"**{claim.status}**. {_text(claim.reason)}" if claim.reason else claim.status
        cells = [claim.claim, claim.paper, claim.value, claim.control or "none", claim.seeds]
        lines.append(_row(cells) + f" {status} |")
    return lines


def _heading(*names: str) -> list[str]:
    return [_row(names), "|---" * len(names) + "|"]


def save_small(figure: Figure, path: Path) -> Path:
    """Save a figure as a picture of few colours."""
    from PIL import Image

    with atomic(path) as scratch:
        with Image.open(plot.save(figure, scratch, dpi=130)) as image:
            small = image.convert("RGB").quantize(128, Image.Quantize.FASTOCTREE)
        # Quantising leaves the background slightly grey.
        palette = small.getpalette() or []
        small.putpalette([255 if value > 250 else value for value in palette])
        small.save(scratch, optimize=True)
    return path


def _text(text: str) -> str:
    return re.sub(r"([\\|*<>$\[\]])", r"\\\1", " ".join(text.split()))


def _row(cells: Sequence[str]) -> str:
    return f"| {' | '.join(map(_text, cells))} |"
