"""Electrofishing capture probability: calibrate it, then correct catches for it.

The names in ``__all__`` are the public API. Submodules are internal and may change.
"""

from habsuit.lazy import lazy_exports

__getattr__, __dir__, __all__ = lazy_exports(__file__)
