"""A Markdown page of reproduced figures and their claims."""

from __future__ import annotations

import collections
import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot
from spiketime._base.files import atomic, write_text
from spiketime.experiments.kit.claims import Claim

STATUSES = ("reproduced", "partial", "differs")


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


def write_gallery(done: Sequence[Reproduction], folder: Path) -> list[Path]:
    """Write small pictures and a README.md that shows them."""
    papers = {
        paper: list(group)
        for paper, group in itertools.groupby(done, key=lambda each: each.name.split("/")[0])
    }
    lines = [
        "# Figures and claims",
        "",
        "`make figures` writes this page. Every figure and value comes from running the models, "
        f"with seed {done[0].data.attrs['seed']}; [docs/claims.md](../docs/claims.md) says how a "
        "status is decided.",
        "",
        _row(["Source", *STATUSES]),
        "|---" * 4 + "|",
    ]
    for paper, group in papers.items():
        tally = collections.Counter(claim.status for each in group for claim in each.claims)
        lines.append(f"| [{paper}](#{paper}) " + _row([str(tally[each]) for each in STATUSES]))
    files = []
    for paper, group in papers.items():
        lines += ["", f"## {paper}", "", _text(group[0].source)]
        for each in group:
            files.append(_save_small(each.figure, folder / f"{each.name}.png"))
            lines += ["", f"### {_text(each.title)}", "", f"`spiketime reproduce {each.name}`"]
            lines += ["", f"![{_text(each.title)}]({each.name}.png)", "", _text(each.method)]
            lines += ["", *_claims_table(each.claims)]
    return [write_text(folder / "README.md", "\n".join(lines) + "\n"), *files]


def _claims_table(claims: Sequence[Claim]) -> list[str]:
    lines = [_row(["Claim", "Paper", "Ours", "Status"]), "|---" * 4 + "|"]
    for claim in claims:
        status = f"**{claim.status}**. {_text(claim.reason)}" if claim.reason else claim.status
        lines.append(_row([claim.claim, claim.paper, claim.value]) + f" {status} |")
    return lines


def _save_small(figure: Figure, path: Path) -> Path:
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
