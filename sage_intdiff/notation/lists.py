r"""
Lists of equations that print as people write them
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from sage.structure.sage_object import SageObject

from ..storage import stored
from .line_breaks import aligned
from .printing import written
from .symbolic import plain, to_symbolic
from .syntax import Sides, deep_recursion, flatten, unflatten

__all__ = ["Equations"]


class Equations(SageObject, Sequence):  # type: ignore[type-arg]
    r"""
    A list of symbolic equations that prints with primes, in text that the package reads back.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: E = IntDiffSystem("u'(t) = f(t), u(t) = g(t)", 'u', 't').compatibility_conditions(); E
        [g'(t) = f(t)]
        sage: len(E), E[0]
        (1, diff(g(t), t) == f(t))
        sage: latex(E)
        \begin{aligned} g'(t) &= f(t) \end{aligned}
    """

    def __init__(self, sides: Iterable[Sides], functions: Mapping[str, Any] | None = None) -> None:
        self._sides, self._functions = tuple(sides), dict(functions or {})

    def __len__(self) -> int:
        return len(self._sides)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return Equations(self._sides[index], self._functions)
        with deep_recursion():
            left, right = (to_symbolic(side, self._functions) for side in self._sides[index])
        return left == right

    def __add__(self, other: Iterable[Any]) -> Any:
        if isinstance(other, Equations):
            return Equations(self._sides + other._sides, {**other._functions, **self._functions})
        return [*self, *other]

    def __radd__(self, other: Iterable[Any]) -> list[Any]:
        return [*other, *self]

    def __contains__(self, equation: Any) -> bool:
        return any(str(own) == str(equation) for own in self)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, (Equations, list, tuple)):
            return NotImplemented
        return list(map(str, self)) == list(map(str, other))

    def __hash__(self) -> int:
        return hash(len(self))

    def lines(self) -> list[str]:
        r"""
        Return the text of each equation.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffSystem("u' == u, u(0) == 1", 'u', 't').equations().lines()
            ["u'(t) = u(t)", 'u(0) = 1']
        """
        with deep_recursion():
            return [f"{written(left)} = {written(right)}" for left, right in self._sides]

    def _repr_(self) -> str:
        lines = self.lines()
        return "[" + (",\n " if sum(map(len, lines)) > 70 else ", ").join(lines) + "]"

    def _latex_(self) -> str:
        with deep_recursion():
            lines = [f"{written(left, True)} &= {written(right, True)}" for left, right in self._sides]
        return aligned(lines) if lines else r"\emptyset"

    def __reduce__(self) -> tuple[Any, ...]:
        with deep_recursion():
            return stored("equations", [[flatten(plain(side)) for side in sides] for sides in self._sides])

    @classmethod
    def _from_stored(cls, equations: Any) -> Equations:
        return cls((unflatten(left), unflatten(right)) for left, right in equations)
