"""The active ear's stages, compiled, on a vector of 4 or 8 channels at a time.

Each stage takes a block of samples, shape (samples, lanes), and keeps its state in registers
meanwhile. Its coefficients and its state have shape (parts, lanes); design.py names the parts.
Logarithms and powers have no state, so they take several samples abreast.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from spiketime._base.aliases import Floats, Ints
from spiketime._compute.kernel import kernel
from spiketime._compute.logarithms import exp2, log2
from spiketime._compute.simd import (
    ABREAST,
    LANES,
    abreast,
    at_least,
    at_most,
    by_sign,
    flushed,
    load,
    load_abreast,
    prefetch,
    store,
    transpose,
)
from spiketime.ear.compiled import NEGLIGIBLE

_BLOCK = 64  # output samples
_EXPONENT = 60.0  # beyond this, a soft rectifier is a hard one

_compiled = kernel(error_model="numpy")
_inlined = kernel(error_model="numpy", forceinline=True)


@_inlined
def _part(array: Floats, index: int) -> Any:
    return load(array, index * LANES)


@_inlined
def _pair(array: Floats, index: int) -> Any:
    return _part(array, index), _part(array, index + 1)


@_inlined
def _pair_abreast(array: Floats, index: int) -> Any:
    return abreast(_part(array, index)), abreast(_part(array, index + 1))


@_inlined
def _abreast(count: int) -> range:
    """Return the flat indices that cover so many samples. A block has room for the excess."""
    return range(0, count * LANES, ABREAST * LANES)


@_inlined
def _keep(state: Floats, values: Any) -> None:
    for index in range(len(values)):
        store(state, index * LANES, flushed(values[index], NEGLIGIBLE))


@_inlined
def _turned(state: Any, pole: Any, real: Any) -> Any:
    """Advance a complex one-pole filter, whose input is real."""
    return real + pole[0] * state[0] - pole[1] * state[1], pole[0] * state[1] + pole[1] * state[0]


@_inlined
def _fed(state: Any, pole: Any, before: Any) -> Any:
    """Advance a complex one-pole filter, whose input is complex."""
    real, imaginary = _turned(state, pole, before[0])
    return real, imaginary + before[1]


@_compiled
def _control(samples: Floats, coefficients: Floats, state: Floats, radii: Floats) -> None:
    """Turn the power in a broad band around the CF into the radius of the resonators' poles."""
    pole = _pair(coefficients, 0)
    gain, smoothing = _pair(coefficients, 2)
    a, b, c = _pair(state, 0), _pair(state, 2), _pair(state, 4)
    power = _part(state, 6)
    for n in range(len(samples)):
        a = _turned(a, pole, gain * samples[n])
        b = _fed(b, pole, a)
        c = _fed(c, pole, b)
        power = power + smoothing * (c[0] * c[0] + c[1] * c[1] - power)
        store(radii, n * LANES, power)
    _keep(state, (*a, *b, *c, power))

    floor, exponent = _pair_abreast(coefficients, 4)
    most_growth, log_radius = _pair_abreast(coefficients, 6)
    for at in _abreast(len(samples)):
        store(radii, at, at_most(exponent * log2(floor + load_abreast(radii, at)), most_growth))
    for at in _abreast(len(samples)):
        store(radii, at, log_radius * exp2(load_abreast(radii, at)))
    for at in _abreast(len(samples)):
        store(radii, at, exp2(load_abreast(radii, at)))


@_compiled
def _tip(samples: Floats, coefficients: Floats, state: Floats, block: Floats) -> None:
    """Replace a block of radii by the output of a high-pass and four resonators."""
    cosine, sine = _pair(coefficients, 0)
    passing, holding = _pair(coefficients, 2)
    a, b, c, d = _pair(state, 0), _pair(state, 2), _pair(state, 4), _pair(state, 6)
    held = _part(state, 8)
    for n in range(len(samples)):
        high = passing * samples[n] + held
        held = holding * high - passing * samples[n]

        radius = _part(block, n)
        pole = radius * cosine, radius * sine
        # Low frequencies pass unchanged whatever the radius, which keeps the tail linear.
        gain = (radius * radius - pole[0] * 2 + 1) / pole[1]
        a = _turned(a, pole, gain * high)
        b = _turned(b, pole, gain * a[1])
        c = _turned(c, pole, gain * b[1])
        d = _turned(d, pole, gain * c[1])
        store(block, n * LANES, d[1])
    _keep(state, (*a, *b, *c, *d, held))


@_compiled
def _add_tail(samples: Floats, coefficients: Floats, state: Floats, block: Floats) -> None:
    """Add the output of two fixed resonators."""
    pole = _pair(coefficients, 0)
    gain = _part(coefficients, 2)
    a, b = _pair(state, 0), _pair(state, 2)
    for n in range(len(samples)):
        a = _turned(a, pole, gain * samples[n])
        b = _turned(b, pole, a[1])
        store(block, n * LANES, _part(block, n) + b[1])
    _keep(state, (*a, *b))


@_compiled
def _hair_cell(count: int, coefficients: Floats, state: Floats, block: Floats) -> None:
    """Replace a block of motion by the hair cell's potential, less part of its recent mean."""
    per_pascal, asymmetry = _pair_abreast(coefficients, 0)
    per_asymmetry = abreast(_part(coefficients, 2))
    for at in _abreast(count):
        bend = load_abreast(block, at) * per_pascal
        size = log2(at_least(bend, bend * asymmetry * -1) + 1)
        store(block, at, by_sign(bend, size, size * per_asymmetry * -1))

    smoothing = _part(coefficients, 3)
    following, offset_share = _pair(coefficients, 4)
    a, b = _pair(state, 0)
    c, d = _pair(state, 2)
    e, f = _pair(state, 4)
    g, recent = _pair(state, 6)
    kept = smoothing * -1 + 1
    for n in range(count):
        a = a * kept + smoothing * _part(block, n)
        b = b * kept + smoothing * a
        c = c * kept + smoothing * b
        d = d * kept + smoothing * c
        e = e * kept + smoothing * d
        f = f * kept + smoothing * e
        g = g * kept + smoothing * f
        store(block, n * LANES, g - offset_share * recent)
        recent = recent + following * (g - recent)
    _keep(state, (a, b, c, d, e, f, g, recent))


@_compiled
def _synapse(
    count: int, coefficients: Floats, state: Floats, potentials: Floats, rates: Floats
) -> None:
    """Turn potentials into release, by a soft rectifier, and let that drain three stores."""
    slope, bias = _pair_abreast(coefficients, 0)
    for at in _abreast(count):
        opening = slope * load_abreast(potentials, at) + bias
        store(rates, at, exp2(at_most(at_least(opening, -_EXPONENT), _EXPONENT)) + 1)

    scale_hz, most_hz = _pair(coefficients, 2)
    rapid_refill, rapid_use = _pair(coefficients, 4)
    short_refill, short_use = _pair(coefficients, 6)
    slow_refill, slow_use = _pair(coefficients, 8)
    rapid, short = _pair(state, 0)
    slow = _part(state, 2)
    for n in range(count):  # the logarithm is free here, while the stores wait for each other
        release_hz = at_most(scale_hz * log2(_part(rates, n)), most_hz)
        rate_hz = (release_hz * slow) * (short * rapid)
        store(rates, n * LANES, rate_hz)
        rapid = rapid - rapid_refill * (rapid - 1) - rapid_use * rate_hz
        short = short - short_refill * (short - 1) - short_use * rate_hz
        slow = slow - slow_refill * (slow - 1) - slow_use * rate_hz
    _keep(state, (rapid, short, slow))


@_compiled
def _write(block: Floats, count: int, rows: Ints, output: Floats, start: int) -> None:
    """Put each lane of a block into its own row of `output`, from column `start`."""
    whole = count - count % LANES
    for n in range(0, whole, LANES):
        transpose(block, n * LANES)
    for lane, row in enumerate(rows):
        at = row * output.shape[1] + start
        for n in range(0, whole, LANES):
            store(output, at + n, _part(block, n + lane))
            prefetch(output, at + n + _BLOCK)  # memory fetches the next block's place meanwhile
        for n in range(whole, count):
            output[row, start + n] = block[n, lane]


@_compiled
def _average(block: Floats, count: int, factor: int) -> None:
    """Replace the first `count` samples by means of `factor` samples each."""
    for n in range(count if factor > 1 else 0):
        total = _part(block, n * factor)
        for step in range(1, factor):
            total = total + _part(block, n * factor + step)
        store(block, n * LANES, total * (1 / factor))


@_compiled
def run(
    samples: Floats,
    factor: int,
    stages: tuple[tuple[Floats, Floats], ...],
    synapses: tuple[Floats, Floats],
    rows: Ints,
    output: Floats,
    as_motion: bool,
    first: int,
    stop: int,
) -> None:
    """Run some groups of channels on samples at `factor` times the rate of `output`.

    That has shape (synapses, channels, samples), and gets the drive; or else the motion, in its
    first plane.
    """
    control, tip, tail, cell = stages
    block = np.zeros((_BLOCK * factor, LANES))
    rates = np.zeros_like(block)
    for group in range(first, stop):
        own_rows = rows[group * LANES : (group + 1) * LANES]
        for start in range(0, output.shape[2], _BLOCK):
            piece = samples[start * factor : (start + _BLOCK) * factor]
            count = len(piece) // factor
            _control(piece, control[0][group], control[1][group], block)
            _tip(piece, tip[0][group], tip[1][group], block)
            _add_tail(piece, tail[0][group], tail[1][group], block)
            if as_motion:
                for n in range(count):
                    store(rates, n * LANES, _part(block, n * factor))
                _write(rates, count, own_rows, output[0], start)
                continue
            _hair_cell(len(piece), cell[0][group], cell[1][group], block)
            for kind in range(len(output)):
                _synapse(
                    len(piece), synapses[0][kind, group], synapses[1][kind, group], block, rates
                )
                _average(rates, count, factor)
                _write(rates, count, own_rows, output[kind], start)
