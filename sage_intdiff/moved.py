r"""
Earlier names of modules

Programs import documented classes from these paths, and pickles of errors and of symbolic roots name them.
"""

from __future__ import annotations

import sys
from importlib import import_module

_NEW_NAMES = {
    "boundary": "boundary.problem",
    "errors": "errors",
    "green": "boundary.green",
    "lists": "notation.lists",
    "roots": "notation.roots",
    "series": "equations.exact.series.solutions",
}


def keep_earlier_names() -> None:
    """Make the modules that were in ``sage_intdiff.equations`` importable from there."""
    equations = import_module(f"{__package__}.equations")
    for name, path in _NEW_NAMES.items():
        module = sys.modules[f"{equations.__name__}.{name}"] = import_module(f"{__package__}.{path}")
        setattr(equations, name, module)
