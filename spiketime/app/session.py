"""One listener's run of the experiment, saved after every step."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from pathlib import Path

import numpy as np
import xarray as xr

import spiketime as st


@dataclass(frozen=True, kw_only=True)
class Session:
    """The experiment, who is listening and how loudly, and their matches so far."""

    folder: Path
    experiment: st.PitchMatching
    listener: str
    volume_db: float
    match_hz: tuple[float, ...] = ()  # NaN where the partial was not heard
    volumes_db: tuple[float, ...] = ()  # of each of those matches

    @classmethod
    def read(cls, folder: Path) -> Session:
        """Return the session as it was last saved."""
        data = st.load(folder / "matches.nc")
        try:
            settings = {field.name: data.attrs[field.name] for field in fields(st.PitchMatching)}
            settings["mistuning_pct"] = np.atleast_1d(settings["mistuning_pct"])
            settings["seed"] = int(settings["seed"])
            answered = data.attrs["answered"]
            first_db = float(data.attrs["volume_db"])
            volumes_db = data.get("trial_volume_db", xr.full_like(data["match_hz"], first_db))
            return cls(
                folder=folder,
                experiment=st.PitchMatching(**settings),
                listener=data.attrs["listener"],
                volume_db=float(data.attrs.get("next_volume_db", first_db)),
                match_hz=tuple(data["match_hz"].values[:answered].tolist()),
                volumes_db=tuple(volumes_db.values[:answered].tolist()),
            )
        except (AttributeError, KeyError):
            raise st.InputError(f"{folder} holds no listener's matches. Choose another.") from None

    @property
    def is_finished(self) -> bool:
        """Whether every trial has its answer."""
        return len(self.match_hz) == len(self.experiment)

    @property
    def points_file(self) -> Path:
        """Where a finished session's points are."""
        return self.folder / "points.csv"

    def points(self) -> xr.Dataset:
        """Return a finished session's mean shifts."""
        return self.experiment.points(self.match_hz)

    def trials(self) -> xr.Dataset:
        """Return the trials, with the matches that have been made."""
        to_come = [np.nan] * (len(self.experiment) - len(self.match_hz))
        return self.experiment.trials().assign(
            match_hz=("trial", [*self.match_hz, *to_come]),
            trial_volume_db=("trial", [*self.volumes_db, *to_come]),
        )

    def begun(self, volume_db: float) -> Session:
        """Save the volume of the trials to come, beside any matches that another window made."""
        latest = Session.read(self.folder) if (self.folder / "matches.nc").exists() else self
        return latest if latest.is_finished else replace(latest, volume_db=volume_db).saved()

    def answered(self, match_hz: float) -> Session:
        """Save one more match. If another window has gone on meanwhile, return where that is."""
        saved = Session.read(self.folder)
        if len(saved.match_hz) != len(self.match_hz):
            return saved
        volumes_db = (*self.volumes_db, self.volume_db)
        return replace(self, match_hz=(*self.match_hz, match_hz), volumes_db=volumes_db).saved()

    def saved(self) -> Session:
        """Write the session, and return it. Its `volume_db` is that of the first match."""
        first_db = self.volumes_db[0] if self.volumes_db else self.volume_db
        about = {"listener": self.listener, "calibrated": 0}
        about |= {"volume_db": first_db, "next_volume_db": self.volume_db}
        about |= {"answered": len(self.match_hz), **vars(self.experiment)}
        try:
            if self.is_finished and (points := self.points()).sizes["point"]:
                st.write_points(points, self.points_file)
            st.save(self.trials().assign_attrs(about), self.folder / "matches.nc")
        except OSError as error:
            raise st.InputError(
                f"Cannot write in {self.folder}: {error.strerror}. Mend that, and answer again."
            ) from None
        return self
