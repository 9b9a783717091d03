"""The manual's and the docstrings' examples run, and its links lead somewhere."""

import doctest
import importlib
import re
from pathlib import Path

import brian2
import manual
import matplotlib as mpl
import pytest

import spiketime as st
from spiketime.cli import app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *manual.PAGES]
LONG_PAGES = {"extending", "network", "sweeps", "threshold", "circuit", "raster", "searching"}


def text_of(page):
    return page.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(x, marks=[pytest.mark.long] * (x.stem in LONG_PAGES))
        for x in PAGES
        if "```sh" in text_of(x) or "```py" in text_of(x)
    ],
    ids=lambda x: x.stem,
)
def test_a_pages_examples_run(page, cli, monkeypatch):
    mpl.use("agg")
    monkeypatch.setitem(brian2.prefs, "codegen.target", "auto")  # so that a page's choice is undone
    manual.run_examples(page, cli)
    assert all(drawn.is_file() for drawn in manual.pictures_of(page))


@pytest.mark.parametrize("page", [*PAGES, ROOT / "figures" / "README.md"], ids=lambda x: x.stem)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text_of(page)):
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(path), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_the_api_page_lists_every_public_name_and_command():
    listed = set(re.findall(r"`(\w+)`", text_of(ROOT / "docs" / "api.md").replace("-", "_")))
    commands = [command.callback.__name__ for command in app.registered_commands]
    assert {*st.__all__, *st.plot.__all__, *commands} <= listed


def test_every_name_that_the_api_page_leads_with_has_an_example():
    lead = text_of(ROOT / "docs" / "api.md").partition("## The three")[2].partition("\n## ")[0]
    own, plots = (re.findall(r"`(\w+)`", x)[1:] for x in lead.split("| Job |")[1:])
    things = [*(getattr(st, x) for x in own), *(getattr(st.plot, x) for x in plots)]
    assert len(things) > 20
    assert not [each.__name__ for each in things if ">>>" not in each.__doc__]


def test_the_manual_outside_the_reference_stays_short():
    reference = text_of(ROOT / "docs" / "index.md").partition(":caption: Reference")[2].split()
    words = sum(len(text_of(page).split()) for page in PAGES if page.stem not in reference)
    assert 10_000 < words < 24_000  # with its tables and examples


@pytest.mark.parametrize(
    "module",
    [
        ".".join(path.relative_to(ROOT).with_suffix("").parts)
        for path in sorted((ROOT / "spiketime").rglob("*.py"))
        if ">>>" in text_of(path)
    ],
)
def test_a_modules_examples_give_what_they_show(module, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = doctest.testmod(importlib.import_module(module))
    assert outcome.attempted
    assert not outcome.failed
