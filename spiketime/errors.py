"""The errors and the warning that spiketime raises."""


class SpiketimeError(Exception):
    """The root of every error that spiketime raises on purpose."""


class InputError(SpiketimeError, ValueError):
    """An argument or a file cannot be used. The message names the value and the way out."""


class CircuitError(InputError):
    """A circuit is faulty, or cannot run with the given parameters or engine."""


class SpiketimeWarning(UserWarning):
    """The job runs, but not quite as it was asked for."""


class MissingExtraError(SpiketimeError, ImportError):
    """An optional library is not installed. The message gives the command that installs it."""
