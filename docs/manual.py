"""The manual's pages, and the running of their examples, for the tests and the pictures."""

import re
import shlex
import sys
from collections.abc import Callable
from pathlib import Path

import spiketime as st

DOCS = Path(__file__).parent
TUTORIALS = sorted(DOCS.glob("tutorials/*.md"))
PAGES = sorted([*DOCS.glob("*.md"), *DOCS.glob("models/*.md"), *TUTORIALS])
_BLOCK = re.compile(r"^```(\S+) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def blocks_of(page: Path) -> list[tuple[str, str, str]]:
    """Return the language, any file name, and the text of each of a page's blocks."""
    return _BLOCK.findall(page.read_text(encoding="utf-8"))


def run_examples(page: Path, command: Callable[..., object]) -> None:
    """Run a page's blocks in the current folder. `command` takes the words after `spiketime`."""
    st.write_sound(st.voice([110, 160], duration_s=0.4), "voice.wav")
    names: dict[str, object] = {}
    sys.path.append(str(Path.cwd()))  # a reader's script finds the files that a page has saved
    for language, file, code in blocks_of(page):
        if file:
            Path(file).write_text(code, encoding="utf-8")
        if language == "python":
            compiled = compile(code, page.name, "exec")
            if not file:
                exec(compiled, names)
        elif language == "sh":
            for program, *words in map(shlex.split, code.splitlines()):
                assert program == "spiketime"
                command(*words)
        else:
            assert file or language in ("text", "{toctree}")


def pictures_of(page: Path) -> dict[Path, Path]:
    """Return each picture that a page's examples draw, and where the page keeps it."""
    links = re.findall(r"\]\((\S*figures/tutorials/\S+)\)", page.read_text(encoding="utf-8"))
    return {Path("results", Path(link).name): page.parent / link for link in links}
