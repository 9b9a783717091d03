"""Large arrays on recycled memory.

The system clears every page that it hands out, which takes longer than the ear needs to fill it.
So the last large block to be let go is kept for the next array of about its size.
"""

import math
import weakref
from collections import deque

import numpy as np

from spiketime._base.aliases import Floats

_LEAST_BYTES = 2**22
_MOST_BYTES = 2**28
_LINE = 64  # bytes in a cache line
_spare: deque[np.ndarray] = deque(maxlen=1)


def empty(*shape: int) -> Floats:
    """Like `np.empty`, and aligned with the cache's lines if large."""
    size = 8 * math.prod(shape)
    if not _LEAST_BYTES <= size <= _MOST_BYTES:
        return np.empty(shape)
    try:
        block = _spare.pop()
    except IndexError:
        block = np.empty(0, np.uint8)
    if not size + _LINE <= len(block) <= 2 * size:
        block = np.empty(size + _LINE, np.uint8)
    # Behind a memoryview, this array and not the block is the base of every view made from it.
    owner = np.frombuffer(block.data, np.float64, size // 8, -block.ctypes.data % _LINE)
    weakref.finalize(owner, _spare.append, block).atexit = False
    return owner.reshape(shape)
