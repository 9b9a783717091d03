"""A bank of fourth-order gammatone filters.

Each is four complex one-pole filters in a row (Holdsworth et al. 1988). Its poles lie inside the
unit circle by construction, whereas the same filter multiplied out into one polynomial turns
unstable at low centre frequencies and high rates.
"""

import numba
import numpy as np

from spiketime._checks import Floats
from spiketime.sound.sound import below_nyquist

# A decaying state is set to zero here, long before it turns subnormal and slows the processor.
NEGLIGIBLE = 1e-100
_SAMPLES_BETWEEN_FLUSHES = 64


class GammatoneBank:
    """The filters and their state. `b_hz` is the bandwidth parameter, about 1.019 ERB."""

    def __init__(self, cf_hz: Floats, b_hz: Floats, rate_hz: float) -> None:
        below_nyquist("A channel", cf_hz, rate_hz)
        radius = np.exp(-2 * np.pi * b_hz / rate_hz)
        turn = np.exp(2j * np.pi * cf_hz / rate_hz)
        # Taking the real part adds the filter's mirror image, which matters near 0 and Nyquist.
        gain_at_cf = abs((1 - radius) ** -4 + (1 - radius / turn**2) ** -4) / 2
        self._coefficients = np.array([radius * turn.real, radius * turn.imag, 1 / gain_at_cf])
        self._state = np.zeros((8, len(cf_hz)))
        self._rate_hz = rate_hz

    def power_gain(self, channel: int, frequency_hz: Floats) -> Floats:
        """Return one filter's squared gain at each frequency."""
        real, imaginary, gain = self._coefficients[:, channel]
        delay = np.exp(-2j * np.pi * frequency_hz / self._rate_hz)
        halves = ((1 - complex(real, sign * imaginary) * delay) ** -4 for sign in (1, -1))
        return abs(gain / 2 * sum(halves)) ** 2

    def process(self, samples: Floats) -> Floats:
        """Filter the next samples; the result has shape (samples, channels)."""
        output = np.empty((len(samples), self._state.shape[1]))
        _filter(np.array(samples), self._coefficients, self._state, output)
        return output


@numba.njit(cache=True, nogil=True, fastmath={"contract"})
def _filter(samples: Floats, coefficients: Floats, state: Floats, output: Floats) -> None:
    pole_re, pole_im, gain = coefficients[0], coefficients[1], coefficients[2]
    n_channels = len(gain)
    signal_im = np.empty(n_channels)
    for n in range(len(samples)):
        signal_re = output[n]
        for c in range(n_channels):
            signal_re[c] = gain[c] * samples[n]
            signal_im[c] = 0.0
        # Channels are the inner loop: they are independent, so it vectorises.
        for stage in range(4):
            state_re, state_im = state[2 * stage], state[2 * stage + 1]
            for c in range(n_channels):
                re = signal_re[c] + pole_re[c] * state_re[c] - pole_im[c] * state_im[c]
                im = signal_im[c] + pole_re[c] * state_im[c] + pole_im[c] * state_re[c]
                state_re[c] = signal_re[c] = re
                state_im[c] = signal_im[c] = im
        if n % _SAMPLES_BETWEEN_FLUSHES == 0:
            for part in range(8):
                for c in range(n_channels):
                    if abs(state[part, c]) < NEGLIGIBLE:
                        state[part, c] = 0.0
