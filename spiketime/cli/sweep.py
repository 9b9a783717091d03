"""`spiketime sweep`"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from spiketime.cli import common
from spiketime.cli.common import RESULTS, Formats, Json, Out
from spiketime.errors import InputError


def sweep(
    file: Annotated[Path, Argument(help="A sweep file, in TOML.")],
    jobs: Annotated[int | None, Option(help="Local processes.  [default: one a core]")] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
    ] = None,
    formats: Formats = "png",
    out: Out = RESULTS,
    as_json: Json = False,
) -> None:
    """Run a grid over any parameters.

    Finished points are kept, so after any interruption the same command goes on from there.
    """
    import spiketime as st
    from spiketime._tables import write_csv
    from spiketime.lab.results import tidy
    from spiketime.lab.sweep.file import read_sweep
    from spiketime.lab.sweep.running import run_sweep

    kinds, plan = common.formats_in(formats), read_sweep(file)
    stem = common.writable(out) / file.stem
    try:
        with common.progress_bar("Sweeping") as progress:
            data, kept = run_sweep(plan, f"{stem}.journal", jobs, scheduler, progress)
    except KeyboardInterrupt:
        common.say("Stopped. The finished points are kept: the same command goes on from here.")
        raise

    files = [st.save(data, f"{stem}.nc"), write_csv(f"{stem}.csv", tidy(data))]
    points, failed = data["error"].size, int((data["error"] != "").sum())
    if failed == points:
        raise InputError(f"No point succeeded. {files[1]} has the reason for each.")
    files += common.save_figure(st.plot.sweep_figure(data), stem, kinds)
    if not as_json:
        print(f"{points:,} points: {kept:,} kept from before, {failed:,} failed.")
    counts = {"points": points, "kept": kept, "failed": failed}
    common.report(as_json, counts | {"sizes": dict(data.sizes)}, files)
