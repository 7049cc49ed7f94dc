r"""
Refusals of the numerical methods

They rest on floating-point evidence, so none of them is a :class:`~sage_intdiff.errors.NoSolutionError`.
"""

from __future__ import annotations

from ...errors import UnsupportedError


class InconsistentError(UnsupportedError):
    """The equations contradict each other, as far as the working precision shows."""


class IllPosedError(UnsupportedError):
    """The solution does not depend continuously on the data."""


class SingularError(UnsupportedError):
    """The interval has a pole or a singular point, or an integral diverges."""


class UnresolvedError(UnsupportedError):
    """Refinement does not converge."""
