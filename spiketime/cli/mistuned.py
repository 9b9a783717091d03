"""`spiketime mistuned`"""

from typing import TYPE_CHECKING, Annotated

from typer import Option

import spiketime as st
from spiketime.cli import options, terminal
from spiketime.cli.options import RESULTS, Formats, Json, Listeners, Out, Seed, Settings
from spiketime.cli.output import Output

if TYPE_CHECKING:
    from xarray import Dataset

_HEADINGS = {
    "mistuning_pct": "mistuning",
    "shift_pct": "shift",
    "sem_pct": "s.e.",
    "shift_over_k_pct": "shift / k",
    "sem_over_k_pct": "s.e. / k",
    "spinet_shift_pct": "SPINET",
    "low_pitch_shift_pct": "low pitch",
    "low_pitch_sem_pct": "its s.e.",
}


def mistuned(
    partial: Annotated[int, Option(help="The harmonic that is mistuned.")] = 5,
    f0: Annotated[float, options.hertz("The fundamental, in Hz.")] = 200,
    mistuning: Annotated[
        str, Option(metavar="LIST", help="In per cent, as in --mistuning=-4,4.")
    ] = "-8,-4,-2,-1,-0.5,0,0.5,1,2,4,8",
    level: Annotated[float, options.decibels("Of each partial, in dB SPL.")] = 40,
    partials: Annotated[int, Option(help="How many harmonics the complex has.")] = 16,
    duration: Annotated[float, options.seconds("Of the sound, in seconds.")] = 0.1,
    circuit: Annotated[str, Option(help="A shipped name, or a TOML file.")] = "three-pathway",
    settings: Settings = None,
    engine: Annotated[str, Option(help="brian2, event or expected.")] = "brian2",
    target: Annotated[str, Option(help="For brian2: numpy, cython or cpp_standalone.")] = "numpy",
    fibres: Annotated[int, Option(help="How many are pooled.")] = 100,
    nerve: Annotated[str, Option(help=options.NERVE_HELP)] = "meddis",
    cf: Annotated[float | None, options.hertz("In Hz.  [default: the partial's, in tune]")] = None,
    dt: Annotated[float, options.seconds("The longest time step, in seconds.")] = 1e-5,
    valley: Annotated[int, Option(help="Read the pitch at this multiple of the period.")] = 1,
    k: Annotated[float, Option("--k", help="Divisor of the shift; the paper fitted 8.")] = 8,
    estimate_t0: Annotated[
        bool, Option("--estimate-t0", help="Take T0 from the spikes, not from --f0.")
    ] = False,
    trials: Annotated[int, Option(help="For each mistuning.")] = 10,
    listeners: Listeners = None,
    seed: Seed = 1,
    formats: Formats = "png",
    out: Out = RESULTS,
    as_json: Json = False,
) -> None:
    """Measure the pitch shift of a mistuned partial."""

    output = Output(out, formats)
    points = st.read_points(listeners) if listeners else None
    with terminal.progress_bar(f"Running on {engine}") as progress:
        data = st.mistuned(
            circuit,
            mistuning_pct=options.percentages_in("--mistuning", mistuning),
            trials=trials,
            seed=seed,
            engine=engine,
            target=target,
            parameters=options.settings_in(settings),
            k=k,
            estimate_t0=estimate_t0,
            progress=progress,
            partial=partial,
            f0_hz=f0,
            n_partials=partials,
            level_db=level,
            duration_s=duration,
            fibres=fibres,
            nerve=nerve,
            cf_hz=cf,
            dt_s=dt,
            valley=valley,
        )
    if points is not None:
        data = st.fit_k(data, points)
    columns = {name: data[name].values.tolist() for name in _HEADINGS}
    if not as_json:
        _print(data, columns)
    with output.result("mistuned") as draft:
        draft.table(columns)
        draft.data(data)
        draft.figure(st.plot.mistuned_figure(data))
    terminal.report(as_json, {**columns, "settings": data.attrs}, output.files)


def _print(data: "Dataset", columns: dict[str, list[float]]) -> None:
    about = data.attrs
    trials = "no noise" if about["engine"] == "expected" else f"{about['trials']} trials"
    terminal.print_table(
        f"Partial {about['partial']} of {about['f0_hz']:g} Hz; circuit {about['circuit']}; "
        f"{trials}. In % of {about['partial'] * about['f0_hz']:g} Hz:",
        {_HEADINGS[name]: values for name, values in columns.items()},
    )
    fit = "a fitted divisor"
    if "listener_rms_pct" in about:
        fit = f"fitted to your listeners, with an RMS error of {about['listener_rms_pct']:.2f} %"
    print(f"k = {about['k']:.3g} is {fit}. SPINET's shift is relative to the tone alone.")
    if data.sizes["low_pitch_trial"]:
        print(f"The low pitch is the whole spiking nerve's, shifted in % of {about['f0_hz']:g} Hz.")
    windows_us = [f"{1e6 * data['window_s'].sel(pathway=x).max():.4g}" for x in data["pathway"]]
    if set(windows_us) != {"0"}:
        step_us = 1e6 * about["step_s"]
        print(f"Steps of {step_us:.4g} us gave windows of {', '.join(windows_us)} us.")
