r"""
The construction functor of the ring with exponential coefficients, by which Sage finds a common parent
"""

from __future__ import annotations

from sage.categories.pushout import ConstructionFunctor
from sage.categories.rings import Rings
from sage.structure.parent import Parent

from ..algebra.conversions import is_polynomial_ring
from ..algebra.functor import IntDiffFunctor
from ..algebra.ring import IntDiffAlgebra, Meanings


class ExponentialFunctor(ConstructionFunctor):
    """Sends a field to its operators with exponential coefficients, with given names and points."""

    rank = IntDiffFunctor.rank

    def __init__(self, names: tuple[str, ...], points: tuple, base_point: object, meanings: Meanings) -> None:
        ConstructionFunctor.__init__(self, Rings(), Rings())
        self.names, self.points, self.base_point, self.meanings = names, points, base_point, meanings

    def _apply_functor(self, ring: Parent) -> Parent:
        if is_polynomial_ring(ring) and ring.variable_name() == self.names[0]:
            ring = ring.base_ring()
        if not ring.is_field():
            ring = ring.fraction_field()
        return IntDiffAlgebra(  # type: ignore[call-arg]
            ring, self.names, self.points, self.base_point, exponentials=True, _meanings=self.meanings
        )

    def merge(self, other: ConstructionFunctor) -> ExponentialFunctor | None:
        """Return the functor with the points of both; the other one may be that of `I_1`."""
        if not isinstance(other, (ExponentialFunctor, IntDiffFunctor)):
            return None
        meanings = {*self.meanings, *other.meanings}
        if self._key()[:2] != (other.names, str(other.base_point)) or len(dict(meanings)) < len(meanings):
            return None
        return ExponentialFunctor(self.names, self.points + other.points, self.base_point, tuple(meanings))

    def _key(self) -> tuple:
        return self.names, str(self.base_point), frozenset(map(str, self.points)), frozenset(self.meanings)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ExponentialFunctor) and self._key() == other._key()

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self._key())

    def _repr_(self) -> str:
        return f"IntDiff[{', '.join(self.names)}, exp]"
