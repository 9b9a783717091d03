"""Importing Brian2 from any thread."""

from __future__ import annotations

import importlib
import logging
import signal
import sys
import threading
import warnings
from typing import Any


def import_brian2() -> None:
    """Import Brian2. Outside the main thread it goes without its handler for Ctrl-C.

    Its import sets that handler, which Python allows in the main thread alone. Without it, Ctrl-C
    stops a run at once, and not at the end of a step. Its import also takes over all warnings, and
    reports any uncaught error as its own; both are given back.
    """
    set_handler = signal.signal
    importer = threading.current_thread()

    def unless_importer(number: int, handler: Any) -> Any:
        if threading.current_thread() is importer:
            return signal.getsignal(number)
        return set_handler(number, handler)

    if importer is not threading.main_thread():
        signal.signal = unless_importer  # type: ignore[assignment]
    show_warning, report_error = warnings.showwarning, sys.excepthook
    try:
        importlib.import_module("brian2")
    finally:
        signal.signal = set_handler
        if warnings.showwarning is not show_warning:
            logging.captureWarnings(False)
        warnings.showwarning, sys.excepthook = show_warning, report_error
