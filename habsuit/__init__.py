"""Suitable habitat and population size of fish in tidal creeks.

The public API is the names in ``__all__`` here, in ``habsuit.markrecap`` and in
``habsuit.capture``. All other modules are internal and may change.
"""

from habsuit.lazy import lazy_exports

__getattr__, __dir__, __all__ = lazy_exports(__file__)
