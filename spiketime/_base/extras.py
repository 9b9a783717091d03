"""Libraries that only some users need."""

from __future__ import annotations

import importlib
from typing import Any

from spiketime.errors import MissingExtraError


def extra(module: str, name: str) -> Any:
    """Import a module of the extra `name`, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"This needs {module} ({error}). In spiketime's folder, run: pip install '.[{name}]' "
            f"(the extra spiketime[{name}])."
        ) from None
