"""What `explore`, `decide` and `fit` share: their model, their workers and their journal."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any

from typer import Context, Option

from spiketime._base.arguments import given
from spiketime.cli import models, terminal
from spiketime.cli.output import Output

Model = Annotated[
    str, Option(help="paper; or population or network: slower, and of listeners' size.")
]
Fibres = Annotated[int, Option(help="How many a gate pools; 15 for the population.")]
_NO_MATTER = ("jobs", "scheduler", "formats", "out", "as_json", "best")


def model_options(model: str, fibres: int | None) -> dict[str, Any]:
    """Return the keywords for `--model` and `--fibres`."""
    from spiketime.models.named import PAPER

    chosen = models.model_in(model, PAPER)
    if chosen == PAPER:  # it has no object, so its settings go beside the stimulus's
        return given(model=chosen, fibres=fibres)
    (listener,) = models.listeners_for([chosen], None, fibres=fibres)
    return {"model": listener.model}


@contextmanager
def resumable(context: Context, output: Output, description: str) -> Iterator[dict[str, Any]]:
    """Yield the keywords for a run that shows progress, and that goes on after an interruption.

    Each command line has its own journal, which is removed once the block has ended well.
    """
    asked = sorted((name, x) for name, x in context.params.items() if name not in _NO_MATTER)
    digest = hashlib.sha256(repr(asked).encode()).hexdigest()[:8]
    journal = output.folder / f"{context.info_name}-{digest}.journal"
    workers = {name: context.params[name] for name in ("jobs", "scheduler")}
    if journal.exists():
        terminal.say("Going on from an earlier run.")
    try:
        with terminal.progress_bar(description) as progress:
            yield {"journal": journal, "progress": progress, **workers}
    except KeyboardInterrupt:
        terminal.say("Stopped. The finished work is kept: the same command goes on from here.")
        raise
    journal.unlink(missing_ok=True)
