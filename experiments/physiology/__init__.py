"""The active nerve against recordings from cats, chinchillas and guinea pigs.

Each figure shows the recordings, the linear and the active ear, and the nerve of Bruce, Zilany and
Carney if its extra is installed. Our rates are those of countless fibres, and theirs of 60 trials.
The active ear was fitted to part of these data, so its claims are at best partial. They are judged
on the other part.
"""

FIGURES = ("compression", "tuning", "suppression", "rates", "masking", "locking", "levels", "loss")
