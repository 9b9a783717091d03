"""`spiketime sweep`"""

from pathlib import Path
from typing import Annotated

from typer import Argument

import spiketime as st
from spiketime.cli import terminal
from spiketime.cli.options import Jobs, Scheduler
from spiketime.cli.output import Output
from spiketime.cli.shared import saves
from spiketime.errors import InputError


@saves()
def sweep(
    output: Output,
    file: Annotated[Path, Argument(help="A sweep file, in TOML.")],
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Run a grid over any parameters.

    Finished points are kept, so after any interruption the same command goes on from there.
    """
    from spiketime.results.files import tidy
    from spiketime.sweeps.file import read_sweep
    from spiketime.sweeps.running import run_sweep

    plan = read_sweep(file)
    journal = output.folder / f"{file.stem}.journal"
    try:
        with terminal.progress_bar("Sweeping") as progress:
            data, kept = run_sweep(plan, journal, jobs, scheduler, progress)
    except KeyboardInterrupt:
        terminal.say("Stopped. The finished points are kept: the same command goes on from here.")
        raise

    points = data["error"].size
    failed = int((data["error"] != "").sum())
    with output.result(file.stem) as draft:
        draft.data(data)
        draft.table(tidy(data))
        if failed < points:
            draft.figure(st.plot.sweep_figure(data))
    if failed == points:
        raise InputError(f"No point succeeded. {output.files[1]} has the reason for each.")
    if not output.as_json:
        print(f"{points:,} points: {kept:,} kept from before, {failed:,} failed.")
    counts = {"points": points, "kept": kept, "failed": failed}
    output.report(counts | {"sizes": dict(data.sizes)})
