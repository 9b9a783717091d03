"""One trial of a shift curve, spike by spike."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import xarray as xr

from spiketime._base.checks import number
from spiketime._base.repeating import Saved, repeats
from spiketime._base.settings import RERUNNABLE
from spiketime.errors import InputError
from spiketime.models.listener import Listener
from spiketime.models.named import listener_in
from spiketime.spikes.spikes import Spikes
from spiketime.tasks.mistuned import curve_again

_KEPT_FIBRES = 100


def close_up(curve: xr.Dataset, mistuning_pct: float = 4) -> xr.Dataset:
    """Run a shift curve's first trial again, to see which spikes the circuit passed and vetoed.

    The circuit is run at the delay that the model read as the partial's period, or at the true
    period if it read none. `plot.close_up_figure` draws the result.

    Parameters
    ----------
    curve : Dataset
        From `mistuned`, with the paper's model or the population.
    mistuning_pct : float
        One of the curve's.

    Returns
    -------
    Dataset
        Over `tau`, the smoothed `output` in spikes; `true_period_s` and `read_period_s`; and over
        `spike`, the `time_s` and `fibre` of each input spike, and whether it `passed`. The spikes
        are the first 100 fibres'. If the population did not find the partial, all are empty.

    Examples
    --------
    >>> from spiketime import mistuned
    >>> trial = close_up(mistuned(mistuning_pct=[4], engine="event", compare=False))
    >>> bool(trial.read_period_s < trial.true_period_s)
    True
    """
    if not isinstance(curve, xr.Dataset) or "trial_shift_pct" not in curve:
        raise InputError("This is no shift curve. Give a result of mistuned.")
    if not curve.attrs.get(RERUNNABLE, True):
        raise InputError(
            "The curve does not hold your own nerve or model. Use run with record=True."
        )
    mistuning_pct = number("mistuning_pct", mistuning_pct)
    listener = listener_in(curve)
    check_close_up(listener, mistuning_pct, curve["mistuning_pct"].values.tolist())
    look = listener.look(curve, mistuning_pct)

    nothing = Spikes([], [], 1, 1.0)
    passed = look.gate.passed() if look.gate else nothing
    vetoed = look.gate.vetoed() if look.gate else nothing
    spikes = xr.Dataset(
        {
            "time_s": ("spike", look.start_s + np.append(passed.times_s, vetoed.times_s)),
            "fibre": ("spike", np.append(passed.cells, vetoed.cells)),
            "passed": ("spike", np.repeat([True, False], [len(passed), len(vetoed)])),
        }
    )
    data = spikes.isel(spike=spikes["fibre"].values < _KEPT_FIBRES).assign(
        output=xr.DataArray(look.output, {"tau": look.taus_s}),
        true_period_s=look.true_s,
        read_period_s=look.read_s,
        mistuning_pct=mistuning_pct,
        curve_mistuning_pct=curve["mistuning_pct"].values,
    )
    return data.assign_attrs(
        curve.attrs | {"made_by": "close_up", "curve_made_by": curve.attrs["made_by"]}
    )


def check_close_up(listener: Listener, mistuning_pct: float, curves_pct: list[float]) -> None:
    """Refuse a trial that the curve does not have."""
    listener.check_look()
    if mistuning_pct not in curves_pct:
        listed = ", ".join(f"{pct:g}" for pct in curves_pct)
        raise InputError(f"The curve has no point at {mistuning_pct:g} %. Choose from {listed}.")


@repeats(close_up)
def _close_up_again(saved: Saved) -> xr.Dataset:
    data = saved.result
    outline = xr.Dataset({"mistuning_pct": data["curve_mistuning_pct"].values}, attrs=data.attrs)
    curve = curve_again(replace(saved, result=outline))
    return close_up(curve, data["mistuning_pct"].item())
