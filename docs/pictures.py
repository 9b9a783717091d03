"""Renew those of the manual's pictures whose code has changed, other than the gallery's.

    python docs/pictures.py [NAME...]

`figures/pictures.json` has the digest of what made each.
"""

import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import chdir
from functools import partial
from pathlib import Path
from typing import NamedTuple

from manual import DOCS, TUTORIALS, blocks_of, pictures_of, run_examples

from spiketime._base.files import write_text
from spiketime._base.limits import cores
from spiketime.harness.sources import digest_of

ROOT = DOCS.resolve().parent
FIGURES = ROOT / "figures"
DIGESTS = FIGURES / "pictures.json"
SCREENSHOT = ROOT / "benchmarks/screenshot.py"
COMMANDS = ["spiketime.cli.menu"]  # which reaches them all


class Picture(NamedTuple):
    """How to make some pictures, and the digest of all that goes into them."""

    make: Callable[[], None]
    digest: str
    uses_every_core: bool = False


def spiketime(*words: str) -> None:
    """Run a command as a reader would."""
    subprocess.run([sys.executable, "-m", "spiketime", *words], check=True)


def _demo() -> None:
    with tempfile.TemporaryDirectory() as folder:
        spiketime("mistuned", "--model", "paper,network", "--out", folder)
        shutil.copyfile(Path(folder, "mistuned.png"), FIGURES / "demo.png")


def _page() -> None:
    subprocess.run([sys.executable, SCREENSHOT], check=True)


def _tutorial(page: Path) -> None:
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        run_examples(page, spiketime)
        for drawn, kept in pictures_of(page).items():
            kept.resolve().parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(drawn, kept)


def _scoreboard(models: str, kept: Path) -> Picture:
    digest = digest_of(["spiketime.harness.board"], ["spiketime.cli.scoreboard"], models)
    return Picture(partial(_score, models, digest, kept), digest, uses_every_core=True)


def _score(models: str, digest: str, kept: Path) -> None:
    folder = ROOT / "results" / "pictures" / digest  # whose journal lets a stopped run go on
    spiketime("listeners", "--model", models, "--out", str(folder))
    for drawn in (folder / "listeners").glob("*.png"):
        if drawn.stem != "palmer1986" or kept.name == "listeners":  # it has no model in it
            shutil.copyfile(drawn, kept / drawn.name)
    print("Check the tables of docs/listeners.md against these scores.")


def pictures() -> dict[str, Picture]:
    """Return all the pictures, by name."""
    older = "cancellation,coincidence,sacf,spinet,template,sieve"
    return {
        "demo": Picture(_demo, digest_of(["spiketime.cli.mistuned"])),
        "page": Picture(_page, digest_of(["spiketime.app.server"], extra=SCREENSHOT.read_bytes())),
        **{
            page.stem: Picture(partial(_tutorial, page), digest_of(COMMANDS, extra=blocks_of(page)))
            for page in map(Path.resolve, TUTORIALS)
        },
        "listeners": _scoreboard(older, FIGURES / "listeners"),
        "observer": _scoreboard("network,population,rate", FIGURES / "listeners/observer"),
    }


def _kept() -> dict[str, str]:
    return json.loads(DIGESTS.read_text(encoding="utf-8")) if DIGESTS.exists() else {}


def _keep(name: str, digest: str) -> None:
    write_text(DIGESTS, json.dumps(_kept() | {name: digest}, indent=1, sort_keys=True) + "\n")


def main(names: list[str]) -> None:
    """Renew these pictures, or all."""
    known = pictures()
    if unknown := set(names) - known.keys():
        sys.exit(f"There is no picture {min(unknown)!r}. Choose from: {', '.join(known)}.")
    stale = {x: known[x] for x in names or known if _kept().get(x) != known[x].digest}
    with ProcessPoolExecutor(cores()) as pool:
        quick = {name: pool.submit(x.make) for name, x in stale.items() if not x.uses_every_core}
        for name, picture in stale.items():
            if name in quick:
                quick[name].result()
            else:
                picture.make()
            _keep(name, picture.digest)
    print(f"Renewed: {', '.join(stale) or 'nothing, since nothing has changed'}.")


if __name__ == "__main__":
    main(sys.argv[1:])
