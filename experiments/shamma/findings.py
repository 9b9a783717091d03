"""The paper's statements that more than one figure tests, and our departures from it."""

import numpy as np
import xarray as xr

from ..kit import Outcome, listed

TEMPLATES = "Coincidences in noise leave templates at exactly harmonic intervals."
PHASE_LOCKING = "Less phase locking gradually abolishes the templates."
STRIPES = "Sounds with a slow, deep envelope leave a stripe beside the diagonal."
SEPARATES = "A sieve at the computed pitch separates simultaneous sources."

OUR_READING = "our reading of the formula"
ADDED_LATENCY = "our added latency"
OUR_MODEL = "our reading of the formula, and three fitted changes to the model"

RIDGE_PCT = 5


def has_ridges(ridges_pct: xr.DataArray) -> Outcome:
    return Outcome(listed(ridges_pct, 0, "%"), ridges_pct > RIDGE_PCT)


def has_no_ridge(ridges_pct: xr.DataArray) -> Outcome:
    return Outcome(listed(ridges_pct, 0, "%"), ridges_pct < RIDGE_PCT)


def has_stripes(stripe: xr.DataArray) -> Outcome:
    found = np.isfinite(stripe.values)
    return Outcome(f"for {found.sum()} of {found.size}", found)
