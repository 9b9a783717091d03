import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from spiketime.harness import gallery
from spiketime.harness.catalogue import OUR_OWN, PAPERS, list_experiments
from spiketime.harness.sources import reached_from

ROOT = Path(__file__).parents[2]
SPINET_FIGURE = "spiketime.experiments.cohen1995.fig3"


def test_an_experiment_reaches_what_it_uses_and_no_more():
    reached = reached_from([SPINET_FIGURE])
    assert {"spiketime.models.low_pitch.spinet", "spiketime.plot.look"} <= reached
    assert not {"spiketime.models.artstream.model", "spiketime.plot.networks"} & reached
    by_name = "spiketime.experiments.listeners.darwin"
    assert by_name in reached_from(["spiketime.harness.board"])


@pytest.mark.long
def test_the_digest_follows_code_and_data_but_not_comments(tmp_path):
    for folder in ("spiketime", "experiments", "circuits"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pyc*"))
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    modules = [SPINET_FIGURE, "spiketime.experiments.physiology.rates"]
    code = f"from spiketime.harness.sources import digest_of; print(digest_of({modules}))"
    table = next(
        x for x in (tmp_path / "experiments/physiology/data").iterdir() if x.suffix != ".md"
    )

    def digest_after(file, addition):
        with (tmp_path / file).open("a", encoding="utf-8") as opened:
            opened.write(addition)
        return subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path)

    first = digest_after("spiketime/models/low_pitch/spinet.py", "")
    assert digest_after("spiketime/models/low_pitch/spinet.py", "\n# A remark\n") == first
    assert digest_after("spiketime/models/artstream/model.py", "MORE = 1\n") == first
    changed = [
        digest_after("spiketime/models/low_pitch/spinet.py", "MORE = 1\n"),
        digest_after("circuits/cancellation.toml", "cells = 2\n"),
        digest_after(table, "\n"),
    ]
    assert len({first, *changed}) == 4


@pytest.mark.long
def test_a_gallery_redoes_only_what_is_out_of_date(cli):
    names = ["cohen1995/fig2", "cohen1995/fig3"]
    pictures = [gallery.picture_of(name, Path("results")) for name in names]

    def made(*options):
        cli("reproduce", *names, "--gallery", *options)
        page = Path("results/README.md").read_text(encoding="utf-8")
        return page, *(each.stat().st_mtime_ns for each in pictures)

    page, first, second = made()
    assert made() == (page, first, second)
    pictures[1].unlink()
    assert made()[:2] == (page, first)
    assert made("--seed", 2)[1] > first


def test_the_committed_page_shows_the_committed_claims(tmp_path):
    entries = gallery.read_entries(ROOT / "figures")
    shown = [entries[name] for name in list_experiments(*PAPERS, *OUR_OWN)]
    page = gallery.write_page(shown, 1, gallery.FEWEST_SEEDS, tmp_path)
    assert page.read_bytes() == (ROOT / "figures/README.md").read_bytes()
