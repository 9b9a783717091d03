"""Simulate how the timing of nerve spikes becomes pitch.

The names in `__init__.pyi` and in `spiketime.plot.__all__` are the public interface. They are
imported lazily, so that the command line starts at once.
"""

from pathlib import Path

import lazy_loader

from spiketime._base.notebook import lend_pictures

__version__ = "0.1.0"

# In a checkout, `circuits` and `experiments` stand beside this folder; installed, inside it.
_CHECKOUT = Path(__file__).parent.parent
if (_CHECKOUT / "pyproject.toml").is_file() and (_CHECKOUT / "circuits").is_dir():
    __path__.append(str(_CHECKOUT))

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
lend_pictures(lambda thing: __getattr__("plot").notebook.png(thing))
