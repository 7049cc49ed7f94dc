r"""
The construction functor, by which Sage finds a common parent
"""

from __future__ import annotations

from typing import Any

from sage.categories.fields import Fields
from sage.categories.pushout import ConstructionFunctor
from sage.categories.rings import Rings

from .conversions import is_polynomial_ring


class IntDiffFunctor(ConstructionFunctor):
    """Sends a field to its integro-differential operators with given names and points."""

    # After polynomial rings and before matrices.
    rank = 9.7

    def __init__(
        self, names: tuple[str, ...], points: tuple[Any, ...], base_point: Any, meanings: tuple = ()
    ) -> None:
        ConstructionFunctor.__init__(self, Rings(), Rings())
        self.names, self.points, self.base_point, self.meanings = names, points, base_point, meanings

    def _apply_functor(self, ring: Any) -> Any:
        from .ring import IntDiffAlgebra

        if is_polynomial_ring(ring) and ring.variable_name() == self.names[0]:
            ring = ring.base_ring()
        if ring not in Fields():
            raise TypeError(f"{ring} is no field")
        return IntDiffAlgebra(ring, self.names, self.points, self.base_point, _meanings=self.meanings)

    def merge(self, other: Any) -> IntDiffFunctor | None:
        """Return the functor with the points of both."""
        if not isinstance(other, IntDiffFunctor) or (self.names, self.base_point) != (
            other.names,
            other.base_point,
        ):
            return None
        meanings = {*self.meanings, *other.meanings}
        if len(dict(meanings)) < len(meanings):
            return None
        return IntDiffFunctor(self.names, self.points + other.points, self.base_point, tuple(meanings))

    def _key(self) -> tuple[Any, ...]:
        return self.names, frozenset(self.points), self.base_point, frozenset(self.meanings)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, IntDiffFunctor) and self._key() == other._key()

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self._key())

    def _repr_(self) -> str:
        return f"IntDiff[{', '.join(self.names)}]"
