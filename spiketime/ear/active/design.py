"""From what a scientist chooses to the coefficients of the active ear's stages."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from spiketime._base.aliases import Floats
from spiketime.ear.active.constants import (
    ABSOLUTE_REFRACTORY_S,
    RELATIVE_REFRACTORY_S,
    Constants,
    Species,
)
from spiketime.sound.sound import REFERENCE_PA

LOWEST_RATE_HZ = 16_000.0  # at which the stages run
_ORDER = 4  # the tip's resonators
_LOW_PASSES = 7  # the hair cell's
_DOUBLING_DB = 20 * np.log10(2)
_MOST_DAMPING = 0.9  # a resonator's bandwidth over its centre; beyond it there is no peak
_FITTED_CFS_HZ = (350, 12_000)  # beyond these, no trend is carried on
_THRESHOLD_DB = 10.0  # about that of a healthy fibre with a high spontaneous rate
_USUAL_SPONTANEOUS_HZ = 50.0
_LEAST_SPONTANEOUS_HZ = 1e-4


class Stage(NamedTuple):
    """A stage's coefficients and its state at rest, both of shape (parts, channels)."""

    coefficients: Floats
    resting: Floats


@dataclass(frozen=True, kw_only=True, eq=False)
class Places:
    """Places along the cochlea, whose stages run at one sample rate. Each array has one a place.

    The tip is four resonators at `centre_hz`. Near threshold their poles lie `width_hz` from the
    frequency axis; louder sounds, or the loss of outer hair cells, widen them.
    """

    cf_hz: Floats
    q10: Floats
    centre_hz: Floats
    width_hz: Floats
    loss_db: Floats
    species: Species
    constants: Constants
    rate_hz: float

    def stages(self) -> tuple[Stage, Stage, Stage, Stage]:
        """Return the control, the tip, the tail and the hair cell."""
        parts = (self._control(), 7), (self._tip(), 9), (self._tail(), 4), (self._hair_cell(), 8)
        control, tip, tail, cell = (
            Stage(np.array(np.broadcast_arrays(*rows)), np.zeros((states, len(self.cf_hz))))
            for rows, states in parts
        )
        return control, tip, tail, cell

    def response(self, hz: Floats, width_hz: Floats | None = None) -> np.ndarray:
        """Return the motion for a pascal at the eardrum, by default for a faint sound."""
        tip = self._tip_gain() * self._tip_response(hz, width_hz)
        tail = self._trend("tail") * self._resonance(hz, *self._tail_pole_hz()) ** 2
        return (tip + tail) * self._middle_ear(hz)

    def width_at(self, level_db: float | Floats, healthy: bool = False) -> Floats:
        """Return the poles' width while a tone at CF is on."""
        over_knee = abs(self._middle_ear(self.cf_hz)) * _pascals(level_db) / self._knee_pa()
        power = (1 if healthy else self._power_floor()) + over_knee**2
        return self.width_hz * 2 ** np.minimum(
            self._exponent() * np.log2(power), self._most_growth()
        )

    def group_delay_s(self, level_db: float) -> Floats:
        """Return the delay of the envelope of a tone at CF."""
        width_hz = self.width_at(level_db)
        below, above = (self.response(self.cf_hz + hz, width_hz) for hz in (-0.05, 0.05))
        return np.angle(below / above) / (2 * np.pi * 0.1)

    def _control(self) -> list[Floats | float]:
        constants = self.constants
        centre_hz = self.cf_hz + constants.control_shift * self.width_hz
        pole = self._pole(centre_hz, constants.control_width * self.width_hz)
        at_cf = abs(1 - pole * self._delay(self.cf_hz)) ** -3
        gain = np.sqrt(2) / at_cf / self._knee_pa()  # a tone at the knee gives a power of 1
        smoothing = -np.expm1(-2 * np.pi * constants.control_hz / self.rate_hz)
        log_radius = -2 * np.pi * self.width_hz / self.rate_hz / np.log(2)
        growth = self._power_floor(), self._exponent(), self._most_growth(), log_radius
        return [pole.real, pole.imag, gain, smoothing, *growth]

    def _tip(self) -> list[Floats | float]:
        turn = self._pole(self.centre_hz, 0)
        warped = self._warped_corner()
        return [turn.real, turn.imag, self._tip_gain() / (1 + warped), (1 - warped) / (1 + warped)]

    def _tail(self) -> list[Floats | float]:
        pole = self._pole(*self._tail_pole_hz())
        return [pole.real, pole.imag, self._trend("tail") * (abs(1 - pole) ** 2 / pole.imag) ** 2]

    def _hair_cell(self) -> list[Floats | float]:
        constants = self.constants
        squared = (self.cf_hz / self.species.locking_hz) ** 2
        locked = (1 + squared) ** (-_LOW_PASSES / 2)
        gain_db = (
            constants.unlocked_gain_db * (1 - locked) + self.species.gain_db - self._inner_loss_db()
        )
        roll_off = np.sqrt(1 + (self.cf_hz / self.species.highest_hz) ** 8)
        per_pascal = 1 / (_pascals(constants.bend_db - gain_db) * roll_off)
        # The pole that has the analogue low-pass's gain at the CF, whatever the sample rate.
        ratio = squared / np.sin(np.pi * self.cf_hz / self.rate_hz) ** 2
        smoothing = 2 / (1 + np.sqrt(1 + ratio))
        offset = [-np.expm1(-1 / (self.rate_hz * constants.offset_s)), constants.offset_share]
        return [per_pascal, constants.asymmetry, 1 / constants.asymmetry, smoothing, *offset]

    def _inner_loss_db(self) -> Floats:
        """Return the part of the loss that the outer hair cells leave, at threshold."""
        threshold_db = _THRESHOLD_DB - 20 * np.log10(abs(self._middle_ear(self.cf_hz)))
        healthy = self.response(self.cf_hz, self.width_at(threshold_db, healthy=True))
        impaired = self.response(self.cf_hz, self.width_at(threshold_db + self._damage_db))
        return self.loss_db - 20 * np.log10(abs(healthy / impaired))

    def _exponent(self) -> float:
        """Return the power of the control's power by which the width grows."""
        return self.constants.compression / _ORDER / 2

    def _power_floor(self) -> Floats:
        """Return the control's power in silence. Lost outer hair cells act as a steady sound."""
        outer_db = self.constants.outer_share * self._damage_db
        return 10 ** (outer_db / self.constants.compression / 10)

    @property
    def _damage_db(self) -> Floats:
        """An ear that is better than the norm has healthy outer hair cells, and no more."""
        return np.maximum(self.loss_db, 0)

    def _most_growth(self) -> Floats:
        """Return how often the width can double before the gain is spent."""
        constants = self.constants
        gain_db = constants.most_gain_db * self.cf_hz / (self.cf_hz + constants.half_gain_hz)
        room = np.log2(_MOST_DAMPING * self.centre_hz / self.width_hz)
        sharpened = constants.gain_tuning * np.log2(self._sharpness())
        return np.minimum(np.maximum(gain_db / _ORDER / _DOUBLING_DB + sharpened, 0), room)

    def _knee_pa(self) -> Floats:
        constants = self.constants
        by_cf = self._relative_cf() ** constants.knee_slope
        by_tuning = self._sharpness() ** -constants.knee_tuning
        return _pascals(constants.knee_db - self.species.gain_db) * by_cf * by_tuning

    def _sharpness(self) -> Floats:
        """Return the Q10 over the species' own, within the range of recorded fibres."""
        return np.clip(self.q10 / self.species.q10(self.cf_hz), 0.5, 2)

    def _tail_pole_hz(self) -> tuple[Floats, Floats]:
        centre_hz = self._trend("tail_centre") * self.cf_hz
        return centre_hz, self.constants.tail_damping * centre_hz

    def _tip_gain(self) -> Floats:
        return 1 / abs(self._tip_response(self.cf_hz))

    def _tip_response(self, hz: Floats, width_hz: Floats | None = None) -> np.ndarray:
        width_hz = self.width_hz if width_hz is None else width_hz
        warped = 1j * np.tan(np.pi * hz / self.rate_hz)
        high_pass = warped / (warped + self._warped_corner())
        return high_pass * self._resonance(hz, self.centre_hz, width_hz) ** _ORDER

    def _warped_corner(self) -> Floats:
        return self._trend("high_pass") * np.tan(np.pi * self.cf_hz / self.rate_hz)

    def _resonance(self, hz: Floats, centre_hz: Floats, width_hz: Floats) -> np.ndarray:
        """Return the response of a resonator that passes 0 Hz unchanged."""
        pole = self._pole(centre_hz, width_hz)
        delay = self._delay(hz)
        return abs(1 - pole) ** 2 * delay / ((1 - pole * delay) * (1 - pole.conj() * delay))

    def _middle_ear(self, hz: Floats) -> np.ndarray:
        return 1j * hz / (1j * hz + self.species.middle_ear_hz)

    def _pole(self, centre_hz: Floats, width_hz: Floats | float) -> np.ndarray:
        return np.exp(2 * np.pi * (1j * centre_hz - width_hz) / self.rate_hz)

    def _delay(self, hz: Floats) -> np.ndarray:
        return np.exp(-2j * np.pi * hz / self.rate_hz)

    def _trend(self, name: str) -> Floats:
        value, slope = (getattr(self.constants, each) for each in (name, f"{name}_slope"))
        return value * self._relative_cf() ** slope

    def _relative_cf(self) -> Floats:
        return self.cf_hz.clip(*_FITTED_CFS_HZ) / 2000


def tuned(places: Places) -> Places:
    """Move the tip's poles until the whole response peaks at the CF, with its Q10."""
    q10 = places.q10
    wanted_hz = places.cf_hz / q10
    steps = np.linspace(-1, 1, 41)[:, None]
    hz = places.cf_hz * np.exp(steps * np.minimum(1.5 / q10, 3) * np.where(steps < 0, 1, 0.5))
    beside_hz = places.cf_hz + np.array([[-0.01], [0.01]]) * wanted_hz
    width_hz = np.minimum(wanted_hz / 1.8, 0.5 * places.cf_hz)
    places = replace(places, centre_hz=np.hypot(places.cf_hz, width_hz), width_hz=width_hz)
    for _ in range(8):
        gain_db = 20 * np.log10(abs(places.response(np.vstack([hz, beside_hz]))))
        below, above = np.split(gain_db[:-2] - gain_db[len(hz) // 2], [len(hz) // 2 + 1])
        low_hz = _crossing(below[::-1], hz[: len(below)][::-1])
        high_hz = _crossing(np.vstack([below[-1], above]), hz[len(below) - 1 :])
        width_hz = places.width_hz * (wanted_hz / (high_hz - low_hz)) ** 0.9

        # Near its top the response is a parabola, whose slope at the CF says how far off that is.
        slope = (gain_db[-1] - gain_db[-2]) / (0.02 * wanted_hz)
        off_hz = slope * places.width_hz**2 / (_ORDER * 20 / np.log(10))
        centre_hz = np.clip(places.centre_hz - off_hz, 0.8 * places.cf_hz, 1.6 * places.cf_hz)
        width_hz = np.minimum(width_hz, _MOST_DAMPING * centre_hz)
        places = replace(places, centre_hz=centre_hz, width_hz=width_hz)
    return places


def synapse(spontaneous_hz: Floats, constants: Constants, rate_hz: float) -> Stage:
    """Return the synapses of fibres that fire at these rates in silence, once refractory."""
    spontaneous_hz = np.maximum(spontaneous_hz, _LEAST_SPONTANEOUS_HZ)
    resting_hz = resting_drive_hz(spontaneous_hz)
    saturated_hz = constants.saturated_hz + resting_hz
    refill_s = np.array([[constants.rapid_s], [constants.short_s], [constants.slow_s]])
    drained_per_hz = np.array([[constants.rapid_share], [1], [constants.slow_share]]) / saturated_hz
    stores = 1 - drained_per_hz * resting_hz
    refill = -np.expm1(-1 / (rate_hz * refill_s)) * np.ones_like(stores)
    use = refill * drained_per_hz

    # No store may be overdrawn in one step, at any sample rate.
    most_hz = 0.5 * LOWEST_RATE_HZ / (drained_per_hz / refill_s).max(axis=0)
    relative = np.maximum(spontaneous_hz, 0.1) / _USUAL_SPONTANEOUS_HZ
    scale_hz = constants.release_hz * relative**constants.release_power
    bias = np.log2(np.expm1(np.log(2) * resting_hz / stores.prod(axis=0) / scale_hz))
    slope = constants.sensitivity * relative**constants.sensitivity_power
    rectifier = np.broadcast_arrays(slope, bias, scale_hz, most_hz)
    by_store = np.stack([refill, use], axis=1).reshape(-1, len(spontaneous_hz))
    return Stage(np.vstack([*rectifier, by_store]), stores)


def resting_drive_hz(spontaneous_hz: Floats) -> Floats:
    """Return the steady drive at which a refractory fibre fires at that rate."""
    return spontaneous_hz / (1 - spontaneous_hz * (ABSOLUTE_REFRACTORY_S + RELATIVE_REFRACTORY_S))


def _crossing(gain_db: Floats, hz: Floats) -> Floats:
    """Return where each column first falls to -10 dB, or else its last frequency."""
    fallen = gain_db < -10
    after = np.where(fallen.any(axis=0), fallen.argmax(axis=0), len(hz) - 1)
    columns = np.arange(hz.shape[1])
    outer, inner = gain_db[after, columns], gain_db[after - 1, columns]
    share = np.clip((inner + 10) / (inner - outer), 0, 1)
    return hz[after - 1, columns] * (1 - share) + hz[after, columns] * share


def _pascals(level_db: float | Floats) -> Floats:
    return REFERENCE_PA * 10 ** (np.asarray(level_db) / 20)
