"""Abundance and survival from encounter histories: the Barker robust design and its special cases.

The names in ``__all__`` are public. Submodules are internal and may change.
"""

from habsuit.lazy import lazy_exports

__getattr__, __dir__, __all__ = lazy_exports(__file__)
