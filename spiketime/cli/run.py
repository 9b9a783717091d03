"""`spiketime run` and `spiketime rerun`"""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Context, Option

import spiketime as st
from spiketime.cli import feeding, options, recordings, terminal
from spiketime.cli.options import RESULTS, Json, Out, Seed, Settings
from spiketime.cli.output import Output
from spiketime.cli.shared import also_takes, saves
from spiketime.errors import InputError


@saves()
@also_takes(recordings.OPTIONS | feeding.OPTIONS)
def run(
    context: Context,
    output: Output,
    circuit: Annotated[str, Argument(help="A shipped name, or a TOML file.")],
    spikes: Annotated[
        Path, Argument(help="Spike times (text, MATLAB, NWB, phy or .nc), or audio.")
    ],
    tau: Annotated[
        str | None,
        Option(metavar="FROM:TO[:STEP]", help="The swept delay.  [default: 0.5ms:15ms:10us]"),
    ] = None,
    settings: Settings = None,
    duration: Annotated[
        float | None, options.seconds("Of the record, in seconds.  [default: the file's]")
    ] = None,
    pool: Annotated[
        int | None, Option(help="Give each unit its own gate, with so many of its trials.")
    ] = None,
    by_trial: Annotated[bool, Option(help="Align an NWB file's trials.")] = True,
    engine: Annotated[str, Option(help="brian2 or event.  [default: the quicker]")] = "",
    dt: Annotated[float, options.seconds("The time step, in seconds.")] = 1e-5,
    seed: Seed = 1,
) -> None:
    """Put recorded spikes, or a sound's, through a circuit.

    A circuit of format 2 keeps a recording's trials apart. In format 1, if the file has several CFs
    and repeated trials, each unit's trials in one condition share a gate; otherwise all of a
    channel's cells do. If tau is not swept, the spikes that pass are saved too.
    """
    from spiketime.engines.wiring.layout import is_simulated
    from spiketime.results.files import tidy
    from spiketime.tasks.feeding import step_for

    loaded = st.load_circuit(circuit)
    nerve = feeding.spikes_for(loaded, spikes, context, duration_s=duration, by_trial=by_trial)
    has_cfs = len(set(nerve.columns.get("cf_hz", ()))) > 1
    is_unsorted = loaded.version == 1 and not is_simulated(nerve)
    if pool is not None or (is_unsorted and has_cfs and "trial" in nerve.columns):
        nerve = nerve.pools(pool)
        terminal.say(f"{nerve.n_channels} gates each pool {nerve.cells_per_channel} trials.")
    values = feeding.settings_of(context)
    if options.typed(context, "dt") is None:
        dt = step_for(loaded)
    if tau and "tau" in values:
        raise InputError("--tau and --set tau clash. Keep one.")
    has_own_tau = loaded.version > 1 and "tau" in loaded.defaults  # it may be a time constant
    if tau or (loaded.uses("tau") and "tau" not in values and not has_own_tau):
        values["tau"] = _delays_s(tau or "0.5ms:15ms", dt)
    single = not hasattr(values.get("tau"), "shape")
    with terminal.progress_bar("Running") as progress:
        engine = engine or loaded.quickest_engine
        shown = progress if engine == "brian2" or loaded.is_network else None
        result = st.run(
            loaded,
            nerve,
            engine=engine,
            dt_s=dt,
            record=single,
            seed=seed,
            progress=shown,
            **values,
        )

    with output.result("run", "run-passed.csv") as draft:
        draft.data(result)
        draft.table(tidy(result.counts.reset_coords(drop=True).to_dataset()))
        if single:
            st.write_spikes(result.passed(), draft.path("run-passed.csv"))
        draft.figure(st.plot.result_figure(result))

    counts = result.counts.sum([dim for dim in result.counts.dims if dim != "tau"])
    found: dict[str, object] = {"spikes": len(result.spikes), "counts": counts.values}
    if single and loaded.is_network:
        line = f"{loaded.name} heard {len(result.spikes):,} spikes, and out fired {int(counts):,}."
    elif single:
        line = f"{loaded.name} passed {int(counts):,} of {len(result.spikes):,} spikes."
    else:
        best_s = float(counts.idxmin() if loaded.read == "minimum" else counts.idxmax())
        found |= {"tau_s": counts["tau"].values, "best_tau_s": best_s}
        line = f"The unsmoothed output has its {loaded.read} at tau = {1e3 * best_s:.4g} ms."
    if not output.as_json:
        print(line)
    output.report(found)


def _delays_s(text: str, dt_s: float) -> Any:
    import numpy as np

    from spiketime._base.checks import fits_in_memory, number
    from spiketime.network.conditions import si_value

    start_s, *rest = (float(si_value("--tau", part, "s")) for part in text.split(":"))
    if not rest:
        return start_s
    if len(rest) > 2 or rest[0] <= start_s:
        raise InputError(f"Cannot read --tau {text}. Write it as in 1ms:10ms:20us.")
    step_s = number("The step of --tau", rest[1] if rest[1:] else dt_s, "s", above=0)
    steps = (rest[0] - start_s) / step_s
    fits_in_memory(f"{steps:.3g} delays", 200 * steps, "Use a longer step.")
    return start_s + step_s * np.arange(int(steps + 1e-6) + 1)


def rerun(
    file: Annotated[Path, Argument(help="A .nc file that spiketime saved.")],
    out: Out = RESULTS,
    as_json: Json = False,
) -> None:
    """Run a result again from its own file, and compare."""
    from spiketime.results.rerun import differences

    output = Output(out)
    before = st.load(file)
    with terminal.progress_bar("Running again") as progress:
        after = st.rerun(before, progress=progress)
    with output.result(f"{file.stem}-again") as draft:
        draft.data(after)
    changed = differences(before, after)
    if not as_json:
        print(f"These differ: {', '.join(changed)}." if changed else "The result is the same.")
    terminal.report(as_json, {"same": not changed, "changed": changed}, output.files)
