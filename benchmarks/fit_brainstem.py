"""Fit the three free values of the circuits `chopper` and `octopus`.

The split: the chopper is fitted to Goodman et al.'s (2018) median rate and CV at 20 dB above
threshold, and the octopus cell to Lu et al.'s (2022) median spikes a click. The level of 50 dB, the
sweeps, the modulated tones and the classes are not fitted. Both kinds of cell are nearly silent in
quiet, so values that fire more than a little there are ruled out. It takes about three minutes.
"""

import itertools

import numpy as np
from spiketime.experiments.brainstem import protocols
from spiketime.experiments.kit import on_every_core, table_in

DATA = "spiketime.experiments.brainstem"
SEEDS = (101, 102, 103)  # of the wiring and the spikes; the gallery has others
CHOPPERS = list(itertools.product([5, 6, 7, 8, 9], [0.1, 0.15, 0.2, 0.25]))  # nS, and a share
OCTOPUS_NS = np.arange(12, 30, 2)
MOST_IN_QUIET_HZ = {"chopper": 30, "octopus": 3}  # assumed


def is_restless(name: str, **values: float) -> bool:
    rates_hz = [protocols.to_tone(name, -40, 20, seed, **values).mean_rate_hz for seed in SEEDS]
    return bool(np.mean(rates_hz) > MOST_IN_QUIET_HZ[name])


def chopper(strength_ns: float, weaker: float) -> np.ndarray:
    values = {"strength": 1e-9 * strength_ns, "weaker": weaker}
    if is_restless("chopper", **values):
        return np.full(2, np.nan)
    level_db = protocols.threshold_db("chopper", SEEDS[0], **values) + 20
    responses = (protocols.to_tone("chopper", level_db, 60, seed, **values) for seed in SEEDS)
    return np.mean([protocols.steady(each) for each in responses], axis=0)


def spikes_a_click(strength_ns: float) -> float:
    def rate_hz(seed: int) -> float:
        nerve = protocols.nerve_for("octopus", protocols.schroeder(0), 5, seed)
        return protocols.cell("octopus", nerve, seed, strength=1e-9 * strength_ns).mean_rate_hz

    if is_restless("octopus", strength=1e-9 * strength_ns):
        return np.nan
    return float(np.mean([rate_hz(seed) for seed in SEEDS])) / protocols.CLICKS_HZ


def main() -> None:
    target = table_in(DATA, "goodman")[["rate_20db", "cv_20db"]].median().to_numpy()
    found = np.array(on_every_core(chopper, *zip(*CHOPPERS, strict=True)))
    best = np.nanargmin((np.log(found / target) ** 2).sum(axis=1))
    rate_hz, cv = found[best]
    print(f"chopper: {CHOPPERS[best]} give {rate_hz:.0f} and {cv:.2f}, for {target}")

    cells = table_in(DATA, "lu").query("cell_type == 'octopus'")
    wanted = (cells["rate_c0"] / cells["f0_hz"]).median()
    shares = np.array(on_every_core(spikes_a_click, OCTOPUS_NS))
    best = np.nanargmin(abs(shares - wanted))
    print(f"octopus: {OCTOPUS_NS[best]} nS gives {shares[best]:.2f}, for {wanted:.2f}")


if __name__ == "__main__":
    main()
