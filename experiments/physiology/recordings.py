"""The published recordings, each with a column `fitted`: whether the active ear was fitted to it.

The splits go by position or by name, and were fixed before any fit.
"""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..kit import Outcome, table_in
from ..listeners.scoring import published

_FITTED_MASKERS_DB = (10, 30, 60)
_FITTED_SERIES = ("A6-U31-R1", "A3-U8-R1")


def johnson() -> pd.DataFrame:
    """Return the cat's highest vector strength against frequency."""
    return _alternate(table_in(__package__, "johnson1980"))


def palmer() -> pd.DataFrame:
    """Return single guinea-pig fibres' vector strengths against frequency."""
    return _alternate(published("palmer1986"))


def peterson() -> pd.DataFrame:
    """Return seven cat fibres' vector strengths against level."""
    table = table_in(__package__, "peterson2020")
    return table.assign(fitted=table["series"].isin(_FITTED_SERIES))


def harris() -> pd.DataFrame:
    """Return the chinchilla's response to a probe after a masker."""
    table = table_in(__package__, "harris1979")
    return table.assign(fitted=table["masker_db_above_threshold"].isin(_FITTED_MASKERS_DB))


def chinchillas(hearing: str) -> pd.DataFrame:
    """Return the thresholds and Q10s of "normal" or "noise_exposed" fibres, by rising CF."""
    table = table_in(__package__, "chinchilla_population")
    return _alternate(table[table["hearing"] == hearing]).dropna(subset=["q10", "threshold_db_spl"])


def rate_levels() -> pd.DataFrame:
    """Return chinchilla fibres' rates against level."""
    return table_in(__package__, "chinchilla_rate_level").assign(fitted=False)


def tuning_curves() -> pd.DataFrame:
    """Return three chinchilla fibres' thresholds against frequency."""
    return table_in(__package__, "chinchilla_tuning").assign(fitted=False)


def within(most: float, errors: ArrayLike) -> Outcome:
    """Judge a model's errors by their RMS."""
    rms = np.sqrt(np.mean(np.square(errors)))
    return Outcome(f"an RMS error of {rms:.3f}", rms < most, partly=rms < 1.5 * most)


def _alternate(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(fitted=np.arange(len(table)) % 2 == 0)
