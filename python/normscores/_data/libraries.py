"""Tells other libraries' objects apart without importing them: a caller who holds one already has."""

import sys


def belongs(x: object, library: str, *classes: str) -> bool:
    module = sys.modules.get(library)
    return module is not None and isinstance(x, tuple([getattr(module, name, ()) for name in classes]))
