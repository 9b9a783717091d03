"""`spiketime reproduce`"""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import spiketime as st
from spiketime.cli import terminal
from spiketime.cli.options import RESULTS, Formats, Json, Listeners, Out, Seed
from spiketime.cli.output import Output
from spiketime.errors import InputError

_COLUMNS = (
    "experiment",
    "claim",
    "paper",
    "value",
    "status",
    "reason",
    "control",
    "seeds",
    "departure",
)


def reproduce(
    names: Annotated[
        list[str] | None, Argument(help="Papers, or paper/figure.  [default: all papers]")
    ] = None,
    only_list: Annotated[bool, Option("--list", help="List the experiments and stop.")] = False,
    listeners: Listeners = None,
    voice: Annotated[
        list[Path] | None, Option(metavar="FILE", help="Twice: your voices, for shamma/fig5.")
    ] = None,
    gallery: Annotated[
        bool,
        Option("--gallery", help="Write small pictures and a README.md; redo only what changed."),
    ] = False,
    seed: Seed = 1,
    seeds: Annotated[
        int | None, Option(help="Judge each claim on this many.  [default: 1; 5 for --gallery]")
    ] = None,
    formats: Formats = "png",
    out: Out = RESULTS,
    as_json: Json = False,
) -> None:
    """Reproduce a paper's figures, and test its claims."""
    from spiketime.experiments.kit.claims import STATUSES
    from spiketime.harness import catalogue
    from spiketime.harness.gallery import FEWEST_SEEDS, count_findings
    from spiketime.harness.updating import update_gallery

    if only_list:
        found = st.list_experiments(*(names or [*catalogue.PAPERS, *catalogue.OUR_OWN]))
        if not as_json:
            print("\n".join(found))
        return terminal.report(as_json, {"experiments": found}, [])
    found = st.list_experiments(*(names or []))
    points = st.read_points(listeners) if listeners else None
    if listeners and not any(map(catalogue.takes_points, found)):
        raise InputError("--listeners has no figure to go in. Add cheveigne1999/fig5 or fig6.")
    voices = [st.read_sound(path) for path in voice or ()]
    if voices and (len(voices) != 2 or not any(map(catalogue.takes_voices, found))):
        raise InputError("--voice needs two files and a figure. Give it twice, with shamma/fig5.")
    if seeds is None:
        seeds = FEWEST_SEEDS if gallery else 1
    if seeds < (fewest := FEWEST_SEEDS if gallery else 1):
        raise InputError(f"--seeds {seeds} is too few. Give {fewest} or more.")
    output = Output(out, formats)

    done: list[Any] = []
    with terminal.progress_bar("Reproducing") as progress:
        if gallery:
            done, files, redone = update_gallery(found, out, seed, seeds, points, voices, progress)
        else:
            for name in found:
                progress(len(done) / len(found))
                done.append(catalogue.with_own_input(name, seed, seeds, points, voices))
                with output.result(name) as draft:
                    draft.figure(done[-1].figure, dpi=200)
                    draft.data(done[-1].data)
        progress(1)

    claims = [{"experiment": each.name, **asdict(claim)} for each in done for claim in each.claims]
    if gallery:
        terminal.say(f"Ran {redone} of {len(found)} experiments. The others have not changed.")
    else:
        with output.result("claims") as draft:
            draft.table({name: [claim[name] for claim in claims] for name in _COLUMNS})
        files = [output.files[-1], *output.files[:-1]]
    if not as_json:
        for each in done:
            print(f"{each.name}  {each.title}")
            for claim in each.claims:
                print(f"  {claim.status:10}  {claim.claim}")
                details = {
                    "paper": claim.paper,
                    "ours": claim.value,
                    "control": claim.control,
                    "seeds": claim.seeds if seeds > 1 else "",
                    "why": claim.reason,
                }
                print("".join(f"{key:>19}: {x}\n" for key, x in details.items() if x), end="")
        tally = count_findings(done)
        print("\nFindings: " + ", ".join(f"{tally[status]} {status}" for status in STATUSES))
    terminal.report(as_json, {"claims": claims}, files)
