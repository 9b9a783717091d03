"""Writing a figure to a file, in any format that a journal may ask for."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

from matplotlib import font_manager, rc_context
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from spiketime._base.checks import choice
from spiketime._base.files import FIGURE_FORMATS, PathLike, buffered
from spiketime.errors import SpiketimeWarning
from spiketime.plot.look import style

_UNDATED: dict[str, dict[str, Any]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


def save(figure: Figure, path: PathLike, *, dpi: float = 300) -> Path:
    """Save a figure as PNG, SVG, PDF, EPS or TIFF. In the vector formats, text stays text.

    Characters that the figure's font lacks are taken from any installed font that has them.

    Examples
    --------
    >>> import spiketime as st
    >>> save(st.plot.circuit_figure(st.load_circuit("cancellation")), "circuit.svg").name
    'circuit.svg'
    """
    kind = choice("figure format", Path(path).suffix[1:].lower(), FIGURE_FORMATS)
    with buffered(path) as file:
        write(figure, file, kind, dpi)
    return Path(path)


def write(figure: Figure, file: io.BytesIO, kind: str, dpi: float) -> None:
    """Write a figure to memory."""
    if (missing := _add_fallback_fonts(figure)) and kind != "svg":
        warnings.warn(
            f"No installed font has {missing!r}, so the figure shows boxes. Install one, such as "
            "Noto Sans CJK, or save it as SVG.",
            SpiketimeWarning,
            stacklevel=3,
        )
    if missing:
        warnings.filterwarnings("ignore", "Glyph .* missing")  # Matplotlib's, for each character
    with style():
        if kind in ("tif", "tiff"):
            _write_tiff(figure, file, dpi)
        elif kind == "eps":
            # Matplotlib can embed no OpenType font whole, and a fallback is usually one.
            has_fallback = any(len(text.get_fontfamily()) > 1 for text in figure.findobj(Text))
            outlines: dict[Any, Any] = {"ps.fonttype": 3} if has_fallback else {}
            with _images_on_their_background(figure), rc_context(outlines):
                figure.savefig(eps := io.BytesIO(), format=kind, dpi=dpi)
            file.write(re.sub(rb"%%CreationDate:.*\n", b"", eps.getvalue(), count=1))
        else:
            figure.savefig(file, format=kind, dpi=dpi, metadata=_UNDATED.get(kind))


def _write_tiff(figure: Figure, file: io.BytesIO, dpi: float) -> None:
    """Journals ask for lossless compression, and no alpha channel."""
    from PIL import Image

    figure.savefig(png := io.BytesIO(), format="png", dpi=dpi)
    with Image.open(png) as image:
        image.convert("RGB").save(file, "TIFF", compression="tiff_lzw", dpi=(dpi, dpi))


@contextmanager
def _images_on_their_background(figure: Figure) -> Iterator[None]:
    """EPS has no transparency, so a translucent image would come out solid."""
    before = {ax: ax.get_rasterization_zorder() for ax in figure.axes if ax.images}
    try:
        for ax in before:
            ax.set_rasterization_zorder(0.5)
        yield
    finally:
        for ax, zorder in before.items():
            ax.set_rasterization_zorder(zorder)


def _add_fallback_fonts(figure: Figure) -> str:
    """Give each text the fonts that its characters need; return those that no font has."""
    missing: dict[str, None] = {}
    for text in figure.findobj(Text):
        if text.get_text().isascii():
            continue
        own = font_manager.get_font(font_manager.findfont(text.get_fontproperties()))
        for character in filter(str.isprintable, text.get_text()):
            if own.get_char_index(ord(character)):
                continue
            if (family := _family_with(character)) is None:
                missing[character] = None
            elif family not in text.get_fontfamily():
                text.set_fontfamily([*text.get_fontfamily(), family])
    return "".join(missing)


@cache
def _family_with(character: str) -> str | None:
    return next((name for name, font in _fonts() if font.get_char_index(ord(character))), None)


@cache
def _fonts() -> list[tuple[str, FT2Font]]:
    """Return a regular font of each family, the sans serif ones first."""
    manager = font_manager.fontManager
    # Matplotlib keeps its list on disk, and never looks for fonts that were installed since.
    for path in set(font_manager.findSystemFonts()) - {entry.fname for entry in manager.ttflist}:
        with suppress(OSError, RuntimeError, ValueError, NotImplementedError):
            manager.addfont(path)
    fonts = {}
    for entry in sorted(manager.ttflist, key=lambda x: ("Sans" not in x.name, x.name)):
        is_regular = entry.style == "normal" and entry.weight in (400, "normal", "regular")
        if is_regular and entry.name not in fonts and "Last" not in entry.name:  # Last Resort
            with suppress(OSError, RuntimeError):
                fonts[entry.name] = FT2Font(entry.fname)
    return list(fonts.items())
