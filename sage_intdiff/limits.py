r"""
Limits on the size of a computation
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from .errors import LimitError

__all__ = ["limits"]


class Limits:
    r"""
    The sizes past which the package raises :class:`~sage_intdiff.errors.LimitError`.

    - ``exponent`` -- the largest exponent, order or degree of an operator
    - ``nesting`` -- the deepest nesting of brackets in a text
    - ``degree`` -- the largest degree up to which solutions are searched
    - ``size`` -- the largest estimated size of a power or of a normal form, in bytes
    - ``discretization`` -- the largest number of coefficients in one linear system of the numerical solver

    Assign to an attribute to change it for good, or call the object to change it in a ``with`` block.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: limits
        limits(exponent=100000, nesting=100, degree=100000, size=100000000, discretization=6000)
        sage: A = IntDiffAlgebra(QQ)
        sage: with limits(exponent=10^6):
        ....:     A('D^200000')
        D^200000
    """

    __slots__ = ("exponent", "nesting", "degree", "size", "discretization")

    def __init__(self) -> None:
        self.exponent = 100_000
        self.nesting = 100
        self.degree = 100_000
        self.size = 100_000_000
        self.discretization = 6000

    def __repr__(self) -> str:
        return "limits({})".format(", ".join(f"{name}={getattr(self, name)}" for name in self.__slots__))

    def __setattr__(self, name: str, value: Any) -> None:
        if name not in self.__slots__:
            raise AttributeError(f"there is no limit {name!r}; the limits are {', '.join(self.__slots__)}")
        if isinstance(value, str) or not value >= 0:
            raise ValueError(f"limits.{name} must be a nonnegative number, not {value!r}")
        super().__setattr__(name, value)

    @contextmanager
    def __call__(self, **changes: Any) -> Iterator[None]:
        before = {name: getattr(self, name) for name in self.__slots__}
        try:
            for name, value in changes.items():
                setattr(self, name, value)
            yield
        finally:
            for name, value in before.items():
                setattr(self, name, value)


#: The limits in force: see :class:`Limits`.
limits = Limits()


def check_limit(name: str, value: Any, what: str) -> None:
    """Refuse a ``value``, described as ``what``, that is past the limit ``name``."""
    bound = getattr(limits, name)
    if value > bound:
        bits = int(value).bit_length()
        shown = value if bits < 100 else f"of about {bits * 3 // 10} digits"
        raise LimitError(f"{what} {shown} exceeds limits.{name} = {bound}; raise that limit to go on")


def without_limits() -> Any:
    """Return a context with no limits, for rebuilding what already existed."""
    return limits(**dict.fromkeys(Limits.__slots__, float("inf")))
