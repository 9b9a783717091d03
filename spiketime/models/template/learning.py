"""Harmonic templates, as they emerge in the coincidence matrix of a noise."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Unpack

import numpy as np
import xarray as xr
from scipy.ndimage import grey_opening

from spiketime._base.aliases import Floats
from spiketime._base.checks import choice, whole
from spiketime._base.notebook import shown
from spiketime._base.repeating import Saved, repeats
from spiketime._base.settings import Settings, as_setting, flattened, rebuilt, restores
from spiketime.errors import InputError
from spiketime.models.template.early import PER_OCTAVE, EarlyStage
from spiketime.models.template.matrix import MatrixOptions, coincidence_matrix, spiking_matrix
from spiketime.network.circuit import Circuit
from spiketime.network.circuit_file import load_circuit
from spiketime.sound.noise import noise

REACH = 76  # channels: a little past the eighth harmonic
NOISE_LEVEL_DB = 65.0  # assumed: about 40 dB in a channel at 400 Hz
_FUNDAMENTALS_HZ = (100, 400)  # sections are averaged where phase locking is good
_SIDE = 3  # channels from a ridge's crest to its foot
_WEAKEST_RIDGE = 0.08  # of the tallest; anything lower is not raised to full height


@dataclass(frozen=True, eq=False, repr=False)
class Template:
    """A coincidence matrix, read as a harmonic template. Get one from `learn_template`."""

    matrix: xr.DataArray

    def __post_init__(self) -> None:
        if not self._fundamentals.size:
            raise InputError(
                f"No channel between {_FUNDAMENTALS_HZ[0]} and {_FUNDAMENTALS_HZ[1]} Hz has "
                f"{REACH} channels above it. Learn from a stage with more channels."
            )

    def __repr__(self) -> str:
        return f"<Template: ridges of {self.ridges_pct.values[:5].round().tolist()} % at 2-6>"

    def _repr_html_(self) -> str:
        return shown(self)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Template) and self.matrix.identical(other.matrix)

    @cached_property
    def _fundamentals(self) -> np.ndarray:
        cf_hz = self.matrix["cf_hz"].values[:-REACH]
        return np.flatnonzero((cf_hz >= _FUNDAMENTALS_HZ[0]) & (cf_hz <= _FUNDAMENTALS_HZ[1]))

    @cached_property
    def profile(self) -> xr.DataArray:
        """The mean section through the matrix, over the `ratio` of the two CFs."""
        lower = self._fundamentals[:, None]
        apart = np.arange(REACH + 1)
        section = self.matrix.values[lower, lower + apart].mean(axis=0)
        return xr.DataArray(section, {"ratio": 2 ** (apart / PER_OCTAVE)}, name="profile")

    @cached_property
    def ridges_pct(self) -> xr.DataArray:
        """How far the profile at each `harmonic` stands above that three channels either side."""
        harmonics = np.arange(2, 9)
        apart = PER_OCTAVE * np.log2(harmonics) + np.array([[-_SIDE], [0], [_SIDE]])
        below, crest, above = np.interp(apart, np.arange(REACH + 1), self.profile)
        with np.errstate(invalid="ignore", divide="ignore"):
            ridges = 100 * (2 * crest / (below + above) - 1)
        return xr.DataArray(ridges, {"harmonic": harmonics}, name="ridges_pct")

    def weights(self, equalise: bool) -> tuple[Floats, Floats]:
        """Return distances from the fundamental in channels, and their weights from 0 to 1.

        The diagonal is only a channel's coincidence with itself, so the fundamental borrows the
        octave's ridge. `equalise` raises the ridges to nearly one height, and narrows them.
        """
        apart = np.arange(-_SIDE, REACH)
        floor = grey_opening(self.profile.values, PER_OCTAVE // 2 + 1)  # from spikes, it slopes
        ridges = (self.profile.values - floor)[:REACH]
        ridges = ridges / (ridges[PER_OCTAVE - _SIDE :].max() or 1)
        ridges = np.append(ridges[PER_OCTAVE - _SIDE : PER_OCTAVE + _SIDE + 1], ridges[_SIDE + 1 :])
        if equalise:  # these constants are fitted on complexes with a missing fundamental
            tallest = [ridges[max(k - _SIDE, 0) :].max() for k in range(len(ridges))]
            ridges = (ridges / np.maximum(tallest, _WEAKEST_RIDGE)) ** 4
            ridges *= 1 - 0.02 * np.maximum(apart, 0) / PER_OCTAVE
        return apart.astype(np.float64), ridges

    def to_dataset(self) -> xr.Dataset:
        """Return the matrix, with the settings that it was learned with."""
        return self.matrix.to_dataset(promote_attrs=True)

    @classmethod
    def from_dataset(cls, data: xr.Dataset) -> Template:
        """Undo `to_dataset`."""
        return cls(data["coincidence"])


def learn_template(
    stage: EarlyStage | None = None,
    *,
    spiking: bool = False,
    duration_s: float = 10,
    seed: int = 1,
    **options: Unpack[MatrixOptions],
) -> Template:
    """Learn a template from white noise.

    Parameters
    ----------
    stage : EarlyStage, optional
    spiking : bool
        Learn from spikes in a network of coincidence detectors.
    duration_s, seed
        Of the noise. More of it lowers the ridges' scatter, not their height.
    **options
        Those of `coincidence_matrix`, or of `spiking_matrix`.

    Examples
    --------
    >>> bool(learn_template(duration_s=2).ridges_pct.sel(harmonic=3) > 50)
    True
    """
    stage = stage or EarlyStage()
    seed = whole("seed", seed, at_least=0)
    sound = noise(level_db=NOISE_LEVEL_DB, duration_s=duration_s, rate_hz=stage.rate_hz, seed=seed)
    make: Callable[..., xr.DataArray] = spiking_matrix if spiking else coincidence_matrix
    given = {choice("option", name, _options_of(make)): x for name, x in options.items()}
    used: Settings = _options_of(make) | given | {"seed": seed}
    if spiking:  # so that the template holds the circuit itself, and not its name
        used["circuit"] = load_circuit(used["circuit"])
    matrix = make(sound, stage, **used)
    settings = {"spiking": spiking, "duration_s": duration_s, **vars(stage), **used}
    del settings["progress"]
    return Template(matrix.assign_attrs(flattened(settings)))


@as_setting.register
def _template_setting(template: Template) -> object:
    return {**template.matrix.attrs, "profile": template.profile.values}


@restores(Template)
def _learned_again(settings: Settings) -> Template:
    make = spiking_matrix if settings.get("spiking") else coincidence_matrix
    names = ["spiking", "duration_s", *_options_of(make)]
    options = {name: settings[name] for name in names if name in settings}
    options["seed"] = int(options.get("seed", 1))
    if "circuit" in options:
        options["circuit"] = rebuilt(Circuit, options["circuit"])
    return learn_template(rebuilt(EarlyStage, settings), **options)


@repeats(learn_template)
def _template_again(saved: Saved) -> Template:
    return _learned_again(saved.settings)


def _options_of(make: Callable[..., xr.DataArray]) -> Settings:
    return dict(inspect.unwrap(make).__kwdefaults__ or {})


@cache
def default_template() -> Template:
    """Learn a template once in a process, which takes about a second."""
    return learn_template()
