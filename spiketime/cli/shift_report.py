"""What `spiketime mistuned` prints and saves, for one curve or several."""

from typing import TYPE_CHECKING, Any

import spiketime as st
from spiketime.cli import terminal
from spiketime.cli.output import Draft, Output, file_stem

if TYPE_CHECKING:
    from xarray import Dataset

Results = dict[tuple[str, int], "Dataset"]  # by model and partial

_HEADINGS = {
    "mistuning_pct": "mistuning",
    "shift_pct": "shift",
    "sem_pct": "s.e.",
    "shift_over_k_pct": "shift / k",
    "sem_over_k_pct": "s.e. / k",
    "found_pct": "trials found (%)",
    "spinet_shift_pct": "SPINET",
    "low_pitch_shift_pct": "low pitch",
    "low_pitch_sem_pct": "its s.e.",
}


def with_listeners(results: Results, points: "Dataset") -> Results:
    """Lay the listeners' points beside each curve that has any, and fit the paper's k to them."""
    from spiketime.tasks.points import with_points

    ranks = {rank for _, rank in results}
    if "partial" in points:  # if none has points, each is refused for it
        ranks = ranks & set(points["partial"].values) or ranks
    return {
        (name, rank): with_points(data, points) if rank in ranks else data
        for (name, rank), data in results.items()
    }


def report(results: Results, output: Output, save_audio: bool, close_up_pct: float | None) -> None:
    """Print and save the curves. In the JSON, the first stands at the top too."""
    curves = [
        {"model": name, "partial": rank, **_columns(data), "settings": data.attrs}
        for (name, rank), data in results.items()
    ]
    if not output.as_json:
        for (name, _), data in results.items():
            _print(data, name)
    with output.result("mistuned", "mistuned-*.nc", "mistuned-audio/*.wav", "close-up*") as draft:
        draft.table(_table(results))
        for (name, rank), data in results.items():
            own = f"{file_stem(name)}-{rank}"
            draft.data(data, f"mistuned-{own}" if len(results) > 1 else "")
            if close_up_pct is not None:
                trial = st.close_up(data, close_up_pct)
                stem = f"close-up-{own}" if len(results) > 1 else "close-up"
                draft.data(trial, stem)
                draft.figure(st.plot.close_up_figure(trial, {name: data}), stem)
            if save_audio:
                _save_audio(data, draft, f"mistuned-audio/{file_stem(name)}-partial{rank}")
        is_one_partial = len({rank for _, rank in results}) == 1
        draw = st.plot.mistuned_figure if is_one_partial else st.plot.shifts_figure
        draft.figure(draw(list(results.values())))
    output.report(curves[0] | {"curves": curves})


def _columns(data: "Dataset") -> dict[str, list[float]]:
    return {name: data[name].values.tolist() for name in _HEADINGS if name in data}


def _table(results: Results) -> dict[str, list[Any]]:
    """Return one curve's columns, or all the curves' under one another."""
    if len(results) == 1:
        return _columns(*results.values())
    rows = [
        {"model": name, "partial": rank, **dict(zip(columns, values, strict=True))}
        for (name, rank), data in results.items()
        for columns in [_columns(data)]
        for values in zip(*columns.values(), strict=True)
    ]
    names = [name for name in ("model", "partial", *_HEADINGS) if any(name in row for row in rows)]
    return {name: [row.get(name, "") for row in rows] for name in names}


def _save_audio(data: "Dataset", draft: Draft, stem: str) -> None:
    from spiketime.sound.mistuned import draw_of, stimulus_in

    tones = stimulus_in(data)
    for pct in data["mistuning_pct"].values:
        for trial in range(data.attrs["trials"] if tones.is_random else 1):
            sound = tones.sound(pct, seed=draw_of(int(data.attrs["seed"]), trial))
            which = f"-trial{trial + 1}" if tones.is_random else ""
            st.write_sound(sound, draft.path(f"{stem}{pct:+z}pct{which}.wav"))


def _print(data: "Dataset", model: str) -> None:
    from spiketime.sound.mistuned import stimulus_in

    about = data.attrs
    trials = "no noise" if about.get("engine") == "expected" else f"{about['trials']} trials"
    circuit = f"circuit {about['circuit']}" if "circuit" in about else f"the {model} model"
    terminal.print_table(
        f"Partial {about['partial']} of {about['f0_hz']:g} Hz; {circuit}; {trials}. "
        f"In % of {stimulus_in(data).nominal_hz:g} Hz:",
        {_HEADINGS[name]: values for name, values in _columns(data).items()},
    )
    error = ""
    if "listener_rms_pct" in about:
        error = f"an RMS error of {about['listener_rms_pct']:.2f} %"
    if "k" in about:
        fit = f"fitted to your listeners, with {error}" if error else "a fitted divisor"
        scale = f"k = {about['k']:.3g} is {fit}."
    else:
        scale = "The size follows from the fibres in a pool and the window"
        scale += f", and your listeners give {error}." if error else "."
    print(f"{scale} SPINET's shift is relative to the tone alone.")
    if data["low_pitch_shift_pct"].notnull().any():
        print(f"The low pitch is the whole sound's, shifted in % of {about['f0_hz']:g} Hz.")
    if "window_s" in data and data["window_s"].any():
        widest_us = [f"{1e6 * data['window_s'].sel(pathway=x).max():.4g}" for x in data["pathway"]]
        print(f"Steps of {1e6 * about['step_s']:.4g} us gave windows of {', '.join(widest_us)} us.")
    print()
